"""The waiting that is still ahead of a lot, as one last operation of its job.

Waits between the operations would stall the engine's fixed sequences: a machine would stand idle
for one late lot while others queue. At the end of the job they hold up nobody else.
"""

from math import exp, log1p, sqrt
from statistics import NormalDist
from typing import NamedTuple

from app.learning.jobs import Loaded
from app.learning.steps import lognormal
from app.learning.times import learnt_wait, standard_wait
from app.model.learnt import Calibration, Learnt
from app.model.plant import WAITING
from app.model.schedule import Link, Operation

Z90 = NormalDist().inv_cdf(0.9)
# The skew of a spread that comes from the correction alone, as a lognormal's sigma.
USUAL_SIGMA = 0.5
# However the outcomes look, a correction keeps this much of the lead time and of the spread.
LEAST_KEPT = 0.25


class Allowance(NamedTuple):
    """Times are in seconds, and named as in a claim."""

    operation: Operation | None
    expected: float
    queued: float
    shift: float
    widening: float


def allowance(loaded: Loaded, learnt: Learnt, calibration: Calibration) -> Allowance:
    unit = loaded.steps[0].ways[0].clock.unit_seconds
    mean, sd, standard = (unit * time for time in _waiting(loaded, learnt))
    planned = max(loaded.finish - loaded.release, 0)
    queued = min(max(loaded.finish - loaded.unhindered_finish, 0), planned)
    expected = max(planned - standard, 0) + mean

    sigma = sqrt(log1p((sd / mean) ** 2)) if mean else 0
    median = mean * exp(-(sigma**2) / 2)
    width = median * (exp(Z90 * sigma) - 1)
    shift = calibration.shift * expected + calibration.queue_shift * queued
    shift = max(shift, (LEAST_KEPT - 1) * (expected - mean + median))
    widening = max(calibration.widening * expected**2, (LEAST_KEPT**2 - 1) * width**2)
    # The routing's own waits stay in the job, so only the difference from them is added.
    median, width = median - standard + shift, sqrt(width**2 + widening)
    is_finished = all(
        s.operation.progress and s.operation.progress.finished is not None for s in loaded.steps
    )
    if is_finished or max(abs(median), width) < 1:
        return Allowance(None, expected, queued, 0, 0)
    operation = _operation(loaded, median / unit, width / unit, max(sigma, USUAL_SIGMA))
    return Allowance(operation, expected, queued, shift, widening)


def _waiting(loaded: Loaded, learnt: Learnt) -> tuple[float, float, float]:
    """The mean and standard deviation of the waits ahead, and the routing's figure for them."""
    lot = loaded.lot
    ahead = {step.operation.id for step in loaded.steps if step.operation.progress is None}
    positions = [k for k, operation in enumerate(lot.operations) if operation.id in ahead]
    waits = [learnt_wait(learnt, lot.product, lot.operations, k) for k in positions]
    sds = [wait.mean * wait.variation for wait in waits]
    together = learnt.wait_correlation
    variance = (1 - together) * sum(sd**2 for sd in sds) + together * sum(sds) ** 2
    standard = sum(standard_wait(lot.operations, k) for k in positions)
    return sum(wait.mean for wait in waits), sqrt(variance), standard


def _operation(loaded: Loaded, median: float, width: float, most_sigma: float) -> Operation:
    """A lognormal with this median and p90 - p50, moved back if it would be too skewed."""
    sigma = min(log1p(width / median) / Z90, most_sigma) if median > 0 else most_sigma
    scale = width / (exp(Z90 * sigma) - 1) if sigma else median
    lag = round(median - scale, 9)
    after = [Link(operation=name, lag=lag) for name in _last_operations(loaded)]
    mean, variation = scale * exp(sigma**2 / 2), sqrt(exp(sigma**2) - 1)
    clock = max(loaded.bookings.values(), key=lambda booking: booking.end).way.clock
    if len(clock.calendars) != 1:
        return Operation(id=WAITING, after=[*after], wait=lognormal(mean, variation))
    # Counted in working time, it ends when somebody is there to finish the job.
    working = lognormal(mean * clock.open_share * clock.unit_seconds / clock.work_unit, variation)
    return Operation(id=WAITING, after=[*after], duration=working, calendar=clock.calendars[0].id)


def _last_operations(loaded: Loaded) -> list[str]:
    operations = [step.operation for step in loaded.steps]
    if any(operation.after is not None for operation in operations):
        return [operation.id for operation in operations]
    return [operation.id for operation in operations[:-1] if operation.progress] + [
        operations[-1].id
    ]

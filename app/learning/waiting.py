"""The waiting that is still ahead of a lot, as one last operation of its job.

Waits between the operations would stall the engine's fixed sequences: a machine would stand idle
for one late lot while others queue. At the end of the job they hold up nobody else.
"""

from math import exp, expm1, log1p, sqrt
from typing import NamedTuple

from app.learning.calibration import Z90
from app.learning.jobs import Loaded
from app.learning.steps import lognormal
from app.learning.times import learnt_wait, standard_wait
from app.model.learnt import Calibration, Learnt
from app.model.plant import WAITING
from app.model.schedule import Link, Operation

# As a lognormal's sigma: the skew of a spread that comes from the correction alone, and the most.
USUAL_SIGMA, LARGEST_SIGMA = 0.5, 1.5
# However the outcomes look, a correction keeps this much of the lead time and of the spread.
LEAST_KEPT = 0.25


class Allowance(NamedTuple):
    """Times are in seconds, and named as in a claim."""

    operation: Operation | None
    expected: float
    shift: float
    widening: float


def allowance(loaded: Loaded, learnt: Learnt, calibration: Calibration) -> Allowance:
    planned = max(loaded.finish - loaded.release, 0)
    mean, sd, counted = _waiting(loaded, learnt)
    expected = max(planned - counted, 0) + mean

    # As a lognormal's median, and the distance from there to its 90% point.
    sigma = sqrt(log1p((sd / mean) ** 2)) if mean else 0
    median = mean * exp(-(sigma**2) / 2)
    width = median * expm1(Z90 * sigma)
    shift = max(calibration.shift * expected, (LEAST_KEPT - 1) * (expected - mean + median))
    widening = max(calibration.widening * expected**2, (LEAST_KEPT**2 - 1) * width**2)
    median, width = median - counted + shift, sqrt(width**2 + widening)

    progress = (step.operation.progress for step in loaded.steps)
    if all(p and p.finished is not None for p in progress) or max(abs(median), width) < 1:
        return Allowance(None, expected, 0, 0)
    lag = _lag(median, width, max(sigma, USUAL_SIGMA), planned)
    return Allowance(
        _operation(loaded, lag, max(median - lag, 1), width), expected, shift, widening
    )


def _waiting(loaded: Loaded, learnt: Learnt) -> tuple[float, float, float]:
    """The mean and standard deviation of the waits ahead, and how much the booking has counted.

    It has counted the routing's own waits, and the queues that shrink while the lot waits upstream.
    """
    lot, unit = loaded.lot, loaded.unit_seconds
    positions = {operation.id: k for k, operation in enumerate(lot.operations)}
    mean, behind, sds = 0.0, 0.0, []
    for number, (operation, _) in enumerate(loaded.steps):
        if operation.progress is None:
            position = positions[operation.id]
            wait = learnt_wait(learnt, lot.product, lot.operations, position, loaded.quantity)
            standard = standard_wait(lot.operations, position)
            queue = loaded.bookings[operation.id].start - loaded.ready(number)
            behind += unit * (wait.mean - standard) - min(queue, max(behind, 0))
            mean += unit * wait.mean
            sds.append(unit * wait.mean * wait.variation)
    together = learnt.wait_correlation
    variance = (1 - together) * sum(sd**2 for sd in sds) + together * sum(sds) ** 2
    return mean, sqrt(variance), mean - behind


def _lag(median: float, width: float, sigma: float, planned: float) -> float:
    """How far back a lognormal must begin to have this median and width, and no more skew."""
    return max(min(median - width / expm1(Z90 * sigma), 0), -planned)


def _operation(loaded: Loaded, lag: float, median: float, width: float) -> Operation:
    """Begins `lag` after the lot's work ends, and takes a lognormal time."""
    sigma, unit = min(log1p(width / median) / Z90, LARGEST_SIGMA), loaded.unit_seconds
    # Where the skew is capped, it is the 90% point that stays.
    mean = (median + width) * exp(sigma**2 / 2 - Z90 * sigma)
    variation = sqrt(expm1(sigma**2))
    after = [Link(operation=name, lag=round(lag / unit, 9)) for name in _last_operations(loaded)]
    clock = max(loaded.bookings.values(), key=lambda booking: booking.end).way.clock
    if len(clock.calendars) != 1:
        return Operation(id=WAITING, after=[*after], wait=lognormal(mean / unit, variation))
    # Counted in working time, it ends when somebody is there to finish the job.
    working = lognormal(mean * clock.open_share / clock.work_unit, variation)
    return Operation(id=WAITING, after=[*after], duration=working, calendar=clock.calendars[0].id)


def _last_operations(loaded: Loaded) -> list[str]:
    operations = [step.operation for step in loaded.steps]
    if any(operation.after is not None for operation in operations):
        return [operation.id for operation in operations]
    return [operation.id for operation in operations[:-1] if operation.progress] + [
        operations[-1].id
    ]

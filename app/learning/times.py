"""The times of an operation: the routing's standard, and what has been learnt on top of it."""

from collections.abc import Sequence
from math import sqrt
from typing import NamedTuple

from app.learning.moments import moments
from app.model.learnt import Estimate, Learnt, Waits
from app.model.schedule import Alternative, Operation


class Work(NamedTuple):
    setup: float
    run: float
    fixed: float
    """The part of setup and run that does not grow with the quantity."""
    variation: float
    estimate: Estimate | None = None

    @property
    def mean(self) -> float:
        return self.setup + self.run


NO_WORK = Work(0, 0, 0, 0)


class Wait(NamedTuple):
    mean: float
    variation: float
    estimate: Estimate | None = None


def on_alternative(operation: Operation, alternative: Alternative) -> Operation:
    times = {name: value for name, value in alternative if value is not None}
    if alternative.duration is not None or alternative.per_unit is not None:
        times |= {"duration": alternative.duration, "per_unit": alternative.per_unit}
    return operation.model_copy(update={**times, "alternatives": []})


def standard_work(operation: Operation, quantity: float) -> Work | None:
    if operation.setup is None and operation.duration is None and operation.per_unit is None:
        return None
    setup, whole, piece = map(moments, (operation.setup, operation.duration, operation.per_unit))
    run = whole[0] + quantity * piece[0]
    sd = sqrt(setup[1] + whole[1] + quantity**2 * piece[1])
    return Work(
        setup[0], run, setup[0] + whole[0], sd / (setup[0] + run) if sd and setup[0] + run else 0
    )


def standard_wait(operations: Sequence[Operation], position: int) -> float:
    """The wait that the routing puts before an operation."""
    after = operations[position].after
    if after is None:
        return moments(operations[position - 1].wait)[0] if position else 0
    waits = {operation.id: moments(operation.wait)[0] for operation in operations[:position]}
    lagged = (waits[a] if isinstance(a, str) else waits[a.operation] + a.lag for a in after)
    return max([0, *lagged])


def learnt_work(
    learnt: Learnt, product: str | None, operation: Operation, quantity: float
) -> Work | None:
    """None if neither the routing nor the history has anything to go by."""
    standard = standard_work(operation, quantity)
    if standard is None:
        estimate = learnt.work_times.finest(product, operation.id)
        # An operation that only waits is not given the plant's usual work.
        if operation.wait is not None and (estimate is None or estimate.level == "plant"):
            return NO_WORK
        if estimate is None and learnt.observations:  # A log that gives ends alone.
            return NO_WORK
        sizes = 1.0, quantity, 0.0
    else:
        estimate = learnt.work_factors.finest(product, operation.id) if standard.mean else None
        sizes = standard.setup, standard.run, standard.fixed - standard.setup
    if estimate is None:
        return standard
    setup, pace = estimate.parts[0] * sizes[0], estimate.parts[1]
    return Work(setup, pace * sizes[1], setup + pace * sizes[2], estimate.variation, estimate)


def learnt_wait(
    learnt: Learnt,
    product: str | None,
    operations: Sequence[Operation],
    position: int,
    quantity: float,
) -> Wait:
    """Return the wait before an operation, the routing's own included, beyond the queue."""
    operation, standard = operations[position], standard_wait(operations, position)
    is_first = position == 0 or operation.after == []
    waits = learnt.first_waits if is_first else learnt.later_waits
    return _wait(waits, product, operation.id, standard, quantity / learnt.typical_quantity)


def learnt_breaks(learnt: Learnt, product: str | None, last: Operation, quantity: float) -> Wait:
    """Return the time that a lot lies idle after its last operation has begun."""
    return _wait(learnt.breaks, product, last.id, 0, quantity / learnt.typical_quantity)


def _wait(waits: Waits, product: str | None, operation: str, standard: float, size: float) -> Wait:
    estimate = waits.table.finest(product, operation)
    if estimate is None:
        return Wait(standard, 0)
    factor, extra = estimate.parts
    mean = waits.recent_factor * (factor * standard + extra * size**waits.size_exponent)
    return Wait(mean, estimate.variation, estimate)

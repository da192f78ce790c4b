"""The times of an operation: the routing's standard, and what has been learnt on top of it."""

from collections.abc import Sequence
from math import sqrt
from typing import NamedTuple

from app.learning.moments import moments
from app.model.learnt import Estimate, Learnt, Waits
from app.model.pieces import cycles
from app.model.schedule import Alternative, Operation


class Work(NamedTuple):
    setup: float
    run: float
    fixed: float
    """The part of setup and run that does not grow with the quantity."""
    variation: float
    estimate: Estimate | None = None
    per_cycle: float = 0
    cycles: float = 0
    """So many times `per_cycle` are part of the run."""

    @property
    def mean(self) -> float:
        return self.setup + self.run

    @property
    def by_piece(self) -> float:
        """The part of the run that grows with each piece."""
        part = self.mean - self.fixed - self.per_cycle * self.cycles
        return part if part > 1e-9 * self.mean else 0


NO_WORK = Work(0, 0, 0, 0)


class Wait(NamedTuple):
    mean: float
    variation: float
    estimate: Estimate | None = None


def on_alternative(operation: Operation, alternative: Alternative) -> Operation:
    times = {name: value for name, value in alternative if value is not None}
    if alternative.has_own_run:
        times = dict.fromkeys(("duration", "per_unit", "per_cycle")) | times
        if alternative.per_cycle is None:
            times["cycle_quantity"] = None
    return operation.model_copy(update={**times, "alternatives": []})


def standard_work(operation: Operation, quantity: float) -> Work | None:
    times = operation.setup, operation.duration, operation.per_unit, operation.per_cycle
    if times[0] is times[1] is times[2] is times[3] is None:
        return None
    setup, whole, piece, cycle = map(moments, times)
    loads = cycles(quantity, operation.cycle_quantity)
    run = whole[0] + quantity * piece[0] + loads * cycle[0]
    sd = sqrt(setup[1] + whole[1] + quantity**2 * piece[1] + loads**2 * cycle[1])
    variation = sd / (setup[0] + run) if sd and setup[0] + run else 0
    return Work(setup[0], run, setup[0] + whole[0], variation, None, cycle[0], loads)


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
    loads = (pace * standard.per_cycle, standard.cycles) if standard else (0, 0)
    run, fixed = pace * sizes[1], setup + pace * sizes[2]
    return Work(setup, run, fixed, estimate.variation, estimate, *loads)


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

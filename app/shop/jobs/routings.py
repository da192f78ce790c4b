"""A routing with learnt times, which all lots of one product and about one size share."""

from collections.abc import Sequence
from typing import Any, NamedTuple

from app.learning.clocks import Clock
from app.learning.lots import Lot
from app.learning.moments import moments
from app.learning.times import (
    Wait,
    Work,
    learnt_breaks,
    learnt_wait,
    learnt_work,
    on_alternative,
    standard_wait,
)
from app.model.durations import Duration
from app.model.errors import QuoteFailedError
from app.model.pieces import cycles
from app.model.schedule import Alternative, Operation
from app.shop.jobs.times import by_quantity, lognormal
from app.shop.jobs.waits import NO_WAIT, Waits, rounded
from app.shop.plant import FARTHEST
from app.shop.state import PlantState

_TIMES = ("setup", "duration", "per_unit", "per_cycle", "wait")


class Visit(NamedTuple):
    """What an operation takes on mean times, in seconds."""

    holds: tuple[str, ...]
    """Its resource, then what else it needs."""
    alternatives: tuple[str, ...]
    clock: Clock
    fixed: float
    per_piece: float
    wait: float
    per_cycle: float
    cycle_quantity: float | None

    def work(self, quantity: float) -> float:
        in_cycles = self.per_cycle and self.per_cycle * cycles(quantity, self.cycle_quantity)
        return self.fixed + self.per_piece * quantity + in_cycles


class Routing(NamedTuple):
    operations: list[Operation]
    """For the engine, as if none of them had begun."""
    visits: list[Visit]
    wait_factor: Duration | None
    waits: Waits


class Routings:
    """Its methods raise QuoteFailedError for a lot that the plant cannot make."""

    def __init__(self, state: PlantState) -> None:
        self._state, self._learnt, self._clocks = state, state.learnt, state.clocks
        self._resources = {resource.id for resource in state.plant.resources}
        self._calendars = {None, *(calendar.id for calendar in state.plant.calendars)}
        self._has_learnt = bool(self._learnt.lots)
        # Each entry keeps its lot's operations alive, so that their id is not used again.
        self._known: dict[tuple[object, ...], tuple[Routing, object]] = {}
        self._waited_for: dict[tuple[int, float], Operation] = {}

    def quantity(self, lot: Lot) -> float:
        return lot.quantity or self._learnt.typical_quantity

    def of(self, lot: Lot) -> Routing:
        size = rounded(self.quantity(lot)) if self._has_learnt else 1.0
        key = id(lot.operations), lot.product, size
        if key not in self._known:
            self._known[key] = self._routing(lot, size), lot.operations
        return self._known[key][0]

    def work(self, lot: Lot, operation: Operation, quantity: float) -> Work:
        """Return the time of an operation on its own resource."""
        work = learnt_work(self._learnt, lot.product, operation, quantity)
        if work is None:
            raise _cannot(lot, operation, "has no time, and none has been learnt")
        return work

    def after_waiting(self, lot: Lot, position: int, lasted: float) -> Operation:
        """Return an operation that has not begun, and has been waited for so many time units."""
        routing = self.of(lot)
        operation, lasted = routing.operations[position], rounded(lasted)
        if not routing.waits.before[position].mean or not lasted:
            return operation
        key = id(operation), lasted
        if key not in self._waited_for:
            wait = routing.waits.ahead_of(position, routing.visits[position].clock, lasted)
            self._waited_for[key] = operation.model_copy(update={"wait_before": wait})
        return self._waited_for[key]

    def _routing(self, lot: Lot, quantity: float) -> Routing:
        learnt = self._learnt
        before = [self._wait_before(lot, k, quantity) for k in range(len(lot.operations))]
        breaks = learnt_breaks(learnt, lot.product, lot.operations[-1], quantity)
        if _only_waits(lot):
            before, breaks = [NO_WAIT], NO_WAIT
        waits = Waits.of(before, breaks, learnt.wait_correlation)
        operations, visits = [], []
        for position, standard in enumerate(lot.operations):
            operation, visit = self._operation(lot, standard, quantity)
            if all(getattr(operation, name) is None for name in _TIMES):
                operation = operation.model_copy(update={"duration": 0.0})
            if wait := waits.ahead_of(position, visit.clock):
                operation = operation.model_copy(update={"wait_before": wait})
            operations.append(operation)
            visits.append(visit)
        factor = lognormal(1, waits.common) if waits.common else None
        return Routing(operations, visits, factor, waits)

    def _wait_before(self, lot: Lot, position: int, quantity: float) -> Wait:
        """Return the waiting that was learnt beyond what the routing states."""
        if not self._has_learnt:
            return NO_WAIT
        wait = learnt_wait(self._learnt, lot.product, lot.operations, position, quantity)
        return wait._replace(mean=max(wait.mean - standard_wait(lot.operations, position), 0))

    def _operation(self, lot: Lot, standard: Operation, quantity: float) -> tuple[Operation, Visit]:
        modes = self._open_modes(lot, standard)
        works = [self.work(lot, mode, quantity) for mode in modes]
        operation = standard
        if len(modes) <= len(standard.alternatives) or any(work.estimate for work in works):
            own, *others = (
                mode.model_copy(update=by_quantity(work, quantity)) if work.estimate else mode
                for mode, work in zip(modes, works, strict=True)
            )
            operation = own.model_copy(update={"alternatives": list(map(_alternative, others))})
        clock, work = self._clocks.of(operation), works[0]
        return operation, Visit(
            holds=holds_of(operation),
            alternatives=tuple(each.resource for each in operation.alternatives),
            clock=clock,
            fixed=work.fixed * clock.work_unit,
            per_piece=work.by_piece / quantity * clock.work_unit,
            wait=moments(operation.wait)[0] * clock.unit_seconds,
            per_cycle=work.per_cycle * clock.work_unit,
            cycle_quantity=operation.cycle_quantity,
        )

    def _open_modes(self, lot: Lot, standard: Operation) -> Sequence[Operation]:
        """Return the operation on each of its resources whose calendars still open."""
        modes = [standard, *(on_alternative(standard, each) for each in standard.alternatives)]
        for mode in modes:
            gone = [name for name in holds_of(mode) if name not in self._resources]
            if gone or mode.calendar not in self._calendars:
                name = gone[0] if gone else mode.calendar
                raise _cannot(lot, mode, f"needs '{name}', which the plant does not have")
        farthest = FARTHEST.total_seconds()
        if usable := [mode for mode in modes if self._clocks.of(mode).finish(0, 1) < farthest]:
            return usable
        raise _cannot(lot, standard, "has no open time left", "calendar_exhausted")


def _only_waits(lot: Lot) -> bool:
    """Whether a lot stands for other lines and has no work, so that it lies in no queue."""
    first, *others = lot.operations
    has_no_time = first.duration == 0 and not (first.setup or first.per_unit or first.per_cycle)
    return has_no_time and not (others or holds_of(first))


def holds_of(operation: Operation) -> tuple[str, ...]:
    """Return the resources that an operation holds: its own, then what else it needs."""
    return (*filter(None, [operation.resource]), *operation.needs)


def _alternative(mode: Operation) -> Alternative:
    """Every time is stated, so that none is taken from the operation."""
    times: dict[str, Any] = {name: getattr(mode, name) for name in _TIMES}
    stated = {name: time or 0.0 for name, time in times.items()}
    stated |= {"per_cycle": mode.per_cycle, "cycle_quantity": mode.cycle_quantity}
    return Alternative(resource=mode.resource or "", **stated)


def _cannot(
    lot: Lot, operation: Operation, cause: str, code: str = "invalid_input"
) -> QuoteFailedError:
    return QuoteFailedError(code, f"operation '{operation.id}' of '{lot.id}' {cause}")

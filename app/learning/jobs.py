"""Turns lots into the engine's jobs, and books them in order of priority."""

from collections.abc import Container, Mapping, Sequence
from dataclasses import dataclass
from datetime import datetime
from typing import Any

from app.learning.clocks import Clocks
from app.learning.implied import implied_finishes
from app.learning.loading import Booker, Booking
from app.learning.lots import Lot, Reported
from app.learning.steps import Step, Steps
from app.model.learnt import Learnt
from app.model.plant import Plant
from app.model.schedule import Job, Operation, Progress

# Work that has overrun its mean is planned to need this share of it still.
LEAST_REMAINING = 0.25
_NOTHING = Reported()


@dataclass(slots=True)
class Loaded:
    """A lot as booked. Moments are seconds from now."""

    lot: Lot
    quantity: float
    release: float
    steps: list[Step]
    bookings: dict[str, Booking]

    @property
    def finish(self) -> float:
        return max(booking.end + booking.way.wait for booking in self.bookings.values())

    @property
    def unit_seconds(self) -> int:
        return self.steps[0].ways[0].clock.unit_seconds

    @property
    def is_plain(self) -> bool:
        """Whether naming a resource is enough to tell which of its operations is meant."""
        held = [name for booking in self.bookings.values() for name in booking.way.holds]
        return len(set(held)) == len(held)

    def ready(self, position: int) -> float:
        """Never before a predecessor's start, so that no sequence can contradict a routing."""
        operation, (own, *_) = self.steps[position]
        after = operation.after
        if after is None:
            after = [self.steps[position - 1].operation.id] if position else []
        ready = self.release
        for link in after:
            start, end, way = self.bookings[link if isinstance(link, str) else link.operation]
            moment = end + way.wait
            if not isinstance(link, str):
                moment = start if link.type[0] == "S" else moment
                moment += link.lag * own.clock.unit_seconds
                moment -= own.work(self.quantity) if link.type[1] == "F" else 0
            ready = max(ready, start, moment)
        return ready

    def job(self, waiting: Operation | None) -> Job:
        operations = [
            operation if operation.progress else self.bookings[operation.id].way.operation
            for operation, _ in self.steps
        ]
        return Job(
            id=self.lot.id,
            quantity=self.quantity,
            operations=[*operations, waiting] if waiting else operations,
            release=self.release / self.unit_seconds or None,
        )


class Loader:
    def __init__(
        self, plant: Plant, learnt: Learnt, now: datetime, down: Mapping[str, datetime]
    ) -> None:
        self.clocks = Clocks(plant, now)
        available = {resource: self.clocks.seconds(up) for resource, up in down.items()}
        self.booker = Booker(plant.resources, available)
        self._steps = Steps(plant, learnt, self.clocks)
        self._typical_quantity = learnt.typical_quantity

    def load(self, lots: Sequence[Lot], quoted: Container[str]) -> list[Loaded]:
        # Running work keeps its machine whatever its priority, so all of it is booked first.
        loaded = [self._resumed(lot, lot.id in quoted) for lot in lots]
        for each in loaded:
            job, quantity, bookings = each.lot.id, each.quantity, each.bookings
            for position, (operation, ways) in enumerate(each.steps):
                if (name := operation.id) not in bookings:
                    ready = each.ready(position)
                    bookings[name] = self.booker.book(job, name, ready, ways, quantity)
        return loaded

    def _resumed(self, lot: Lot, is_quoted: bool) -> Loaded:
        quantity = lot.quantity or self._typical_quantity
        make = self._steps.own if is_quoted else self._steps.shared
        steps, bookings = [], {}
        over = implied_finishes(lot.operations, lot.reported)
        reported = {**{name: Reported(finished=at) for name, at in over.items()}, **lot.reported}
        for operation in _remaining(lot):
            report = reported.get(operation.id, _NOTHING)
            if report.started or report.finished:
                step = self._steps.own(lot, self._as_reported(operation, report), quantity)
                step, bookings[operation.id] = self._begun(step, report, quantity)
            else:
                step = make(lot, operation, quantity)
            steps.append(step)
        release = max(self.clocks.seconds(lot.release), 0) if lot.release else 0
        return Loaded(lot, quantity, release, steps, bookings)

    def _as_reported(self, operation: Operation, report: Reported) -> Operation:
        """The floor may use a resource that the routing does not foresee."""
        foreseen = {*operation.needs, *(each.resource for each in operation.alternatives)}
        if report.resource in foreseen or report.resource not in self.booker.available:
            return operation
        return operation.model_copy(update={"resource": report.resource})

    def _begun(self, step: Step, report: Reported, quantity: float) -> tuple[Step, Booking]:
        way = next((w for w in step.ways if w.operation.resource == report.resource), step.ways[0])
        operation, unit = way.operation, self.clocks.unit_seconds
        if report.finished:
            end = min(self.clocks.seconds(report.finished), 0)
            progress = Progress(finished=end / unit)
            finished = operation.model_copy(update={"progress": progress})
            return Step(finished, [way]), Booking(end, end, way)
        elapsed, work = self._elapsed(report), way.work(quantity)
        done = min(report.quantity_done, quantity) if report.quantity_done else None
        left = max(work - elapsed * way.clock.open_share, work * LEAST_REMAINING)
        left = work * (1 - done / quantity) if done else left
        booking = self.booker.resume(way, left)
        if booking is None:
            # Reports show more work running than there are machines: let it finish alongside.
            calendar = next((hours.id for hours in way.clock.calendars), None)
            free: dict[str, Any] = {"resource": None, "needs": [], "calendar": calendar}
            operation = operation.model_copy(update=free)
            booking = Booking(0, way.clock.finish(0, left), way)
        progress = Progress(started=-elapsed / unit, quantity_done=done)
        return Step(operation.model_copy(update={"progress": progress}), [way]), booking

    def _elapsed(self, report: Reported) -> float:
        """How long running work has taken so far, without the breaks that are known."""
        seconds = self.clocks.seconds
        lengths = ((seconds(end) if end else 0) - seconds(start) for start, end, _ in report.work)
        return max(sum(lengths), 0)


def _remaining(lot: Lot) -> Sequence[Operation]:
    """In a plain routing, what lies before begun work and is not running is done or left out."""
    operations, reported = lot.operations, lot.reported
    if not reported or any(operation.after is not None for operation in operations):
        return operations
    reports = [reported.get(operation.id, _NOTHING) for operation in operations]
    last = max((k for k, r in enumerate(reports) if r.started or r.finished), default=0)
    running = [operations[k] for k, r in enumerate(reports[:last]) if r.started and not r.finished]
    is_past = reports[last].finished and operations[last].wait is None
    return [*running, *operations[last + bool(is_past) :]] or operations[last:]

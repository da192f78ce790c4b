"""Turns lots into the engine's jobs, with learnt times, and books them in order of priority."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from datetime import datetime
from typing import Any, NamedTuple

from app.learning.clocks import Clocks
from app.learning.loading import Booking, Shop, Way
from app.learning.lots import Lot, Reported
from app.learning.moments import moments
from app.learning.times import learnt_work, on_alternative
from app.model.durations import LARGEST_SD_PER_MEAN, Duration, MeanAndSd
from app.model.errors import InvalidInputError
from app.model.learnt import Learnt
from app.model.plant import Plant
from app.model.schedule import Alternative, Job, Link, Operation, Progress

# Work that has overrun its mean is planned to need this share of it still.
LEAST_REMAINING = 0.25


class Step(NamedTuple):
    operation: Operation
    ways: Sequence[Way]


@dataclass(slots=True)
class Loaded:
    """A lot as booked. Moments are seconds from now."""

    lot: Lot
    job: Job
    release: float
    steps: list[Step]
    bookings: dict[str, Booking]

    @property
    def finish(self) -> float:
        return max(booking.end + booking.way.wait for booking in self.bookings.values())

    @property
    def unhindered_finish(self) -> float:
        """When it would finish if it had the plant to itself."""
        alone: dict[str, Booking] = {}
        for position, (operation, _) in enumerate(self.steps):
            booking = self.bookings[operation.id]
            if operation.progress is None:
                start = _ready(self, position, alone, booking.way.clock.unit_seconds)
                end = booking.way.clock.finish(start, booking.way.work)
                booking = Booking(start, end, booking.way)
            alone[operation.id] = booking
        return max(booking.end + booking.way.wait for booking in alone.values())


def lognormal(mean: float, variation: float) -> Duration:
    return MeanAndSd(type="lognormal", mean=mean, sd=mean * min(variation, LARGEST_SD_PER_MEAN))


class Loader:
    def __init__(
        self, plant: Plant, learnt: Learnt, now: datetime, down: Mapping[str, datetime]
    ) -> None:
        self.clocks = Clocks(plant, now)
        self.available = {name: self.clocks.seconds(up) for name, up in down.items()}
        self.shop = Shop(plant.resources, self.available)
        self._learnt = learnt
        self._resources = {resource.id for resource in plant.resources}
        self._calendars = {calendar.id for calendar in plant.calendars}
        self._steps: dict[tuple[int, str | None, float], Step] = {}

    def load(self, lots: Sequence[Lot]) -> list[Loaded]:
        # Running work keeps its machine whatever its priority, so all of it is booked first.
        loaded = [self._resumed(lot) for lot in lots]
        for each in loaded:
            for position, (operation, ways) in enumerate(each.steps):
                if operation.progress is None:
                    ready = _ready(each, position, each.bookings, self.clocks.unit_seconds)
                    booking = self.shop.book(each.job.id, operation.id, ready, ways)
                    each.bookings[operation.id] = booking
        return loaded

    def _resumed(self, lot: Lot) -> Loaded:
        quantity = lot.quantity or self._learnt.typical_quantity
        steps, bookings = [], {}
        for operation in _remaining(lot):
            key = (id(operation), lot.product, quantity)
            if key not in self._steps:
                self._steps[key] = self._step(lot, operation, quantity)
            step, report = self._steps[key], lot.reported.get(operation.id)
            if report and (report.started or report.finished):
                step, bookings[operation.id] = self._begun(step, report, quantity)
            steps.append(step)
        release = max(self.clocks.seconds(lot.release), 0) if lot.release else 0
        job = Job(
            id=lot.id,
            quantity=quantity,
            operations=[step.operation for step in steps],
            release=release / self.clocks.unit_seconds or None,
        )
        return Loaded(lot, job, release, steps, bookings)

    def _step(self, lot: Lot, standard: Operation, quantity: float) -> Step:
        modes = [standard, *(on_alternative(standard, a) for a in standard.alternatives)]
        ways, times = zip(*(self._way(lot, mode, quantity) for mode in modes), strict=True)
        alternatives: list[Alternative] = [
            alternative.model_copy(update=own)
            for alternative, own in zip(standard.alternatives, times[1:], strict=True)
        ]
        return Step(standard.model_copy(update={**times[0], "alternatives": alternatives}), ways)

    def _way(self, lot: Lot, mode: Operation, quantity: float) -> tuple[Way, dict[str, Any]]:
        """With the times that replace the standard's."""
        work = learnt_work(self._learnt, lot.product, mode, quantity)
        holds = tuple(filter(None, (mode.resource, *mode.needs)))
        name = f"operation '{mode.id}' of '{lot.id}'"
        if work is None:
            raise InvalidInputError.at("", f"{name} has no time, and none has been learnt")
        if gone := set(holds) - self._resources or {mode.calendar} - self._calendars - {None}:
            raise InvalidInputError.at("", f"{name} needs '{gone.pop()}', which the plant lacks")
        times: dict[str, Any] = {}
        if work.estimate:
            # Reports time setup and run together, so one draw stands for both.
            times = {"setup": None, "per_unit": None}
            times["duration"] = lognormal(work.mean, work.variation)
        clock = self.clocks.of(mode)
        wait = moments(mode.wait)[0] * self.clocks.unit_seconds
        return Way(holds, clock, work.mean * clock.work_unit, wait), times

    def _begun(self, step: Step, report: Reported, quantity: float) -> tuple[Step, Booking]:
        operation, unit = step.operation, self.clocks.unit_seconds
        offered = [operation.resource, *(a.resource for a in operation.alternatives)]
        chosen = offered.index(report.resource) if report.resource in offered else 0
        way, resource = step.ways[chosen], offered[chosen] if chosen else None
        if report.finished:
            end = min(self.clocks.seconds(report.finished), 0)
            progress = Progress(finished=end / unit, resource=resource)
            finished = operation.model_copy(update={"progress": progress})
            return Step(finished, [way]), Booking(end, end, way)
        elapsed = self._elapsed(report)
        done = min(report.quantity_done, quantity) if report.quantity_done else None
        left = way.work - elapsed * way.clock.open_share
        left = way.work * (1 - done / quantity) if done else max(left, way.work * LEAST_REMAINING)
        way = way._replace(work=left)
        booking = self.shop.resume(way)
        if booking is None:
            # Reports show more work running than there are machines: let it finish alongside.
            if chosen:
                operation = on_alternative(operation, operation.alternatives[chosen - 1])
            calendar = next((hours.id for hours in way.clock.calendars), None)
            free: dict[str, Any] = {
                "resource": None,
                "needs": [],
                "alternatives": [],
                "calendar": calendar,
            }
            operation, resource = operation.model_copy(update=free), None
            booking = Booking(0, way.clock.finish(0, left), way)
        progress = Progress(started=-elapsed / unit, quantity_done=done, resource=resource)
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
    reports = [reported.get(operation.id) or Reported() for operation in operations]
    last = max((k for k, r in enumerate(reports) if r.started or r.finished), default=0)
    running = (operations[k] for k, r in enumerate(reports[:last]) if r.started and not r.finished)
    return [*running, *operations[last:]]


def _ready(loaded: Loaded, position: int, bookings: Mapping[str, Booking], unit: int) -> float:
    """Never before a predecessor's start, so that the sequences cannot contradict a routing."""
    operation, ways = loaded.steps[position]
    after = operation.after
    if after is None:
        after = [loaded.steps[position - 1].operation.id] if position else []
    ready = loaded.release
    for link in after:
        start, end, way = bookings[link.operation if isinstance(link, Link) else link]
        moment = end + way.wait
        if isinstance(link, Link):
            moment = (start if link.type[0] == "S" else moment) + link.lag * unit
            moment -= ways[0].work if link.type[1] == "F" else 0
        ready = max(ready, start, moment)
    return ready

"""What the floor did on each operation, in seconds after an origin."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from datetime import datetime
from typing import Literal

from app.learning.clocks import Clock, Clocks
from app.learning.lots import Lot
from app.learning.times import Work, on_alternative, standard_work
from app.learning.yields import per_good_piece
from app.model.opening import Window, merged
from app.model.plant import Plant
from app.model.schedule import Operation


@dataclass(slots=True)
class Activity:
    """One operation of one lot. The estimators fill in what they believe of it."""

    lot: int
    position: int
    name: str
    resource: str | None
    clock: Clock
    standard: Work | None
    spells: list[tuple[float, float, str | None]]
    """As reported, each with its resource. Empty if no start was reported."""
    begun: float
    ended: float
    """Or when the record stops, if it is not finished."""
    finished: bool
    implied: bool = False
    reported: float = 0
    """The working seconds that its spells cover."""
    work: float = 0
    """Those of them that are believed to have been work."""
    doubt: str | None = None
    """The reason why its time teaches nothing."""

    @property
    def windows(self) -> list[Window]:
        if len(self.spells) == 1:
            return [self.spells[0][:2]]
        return merged(spell[:2] for spell in self.spells)

    @property
    def worked(self) -> list[Window]:
        """When the believed work was done, taking it to have come first."""
        if self.work >= self.reported:
            return self.windows
        kept: list[Window] = []
        left = self.work
        for begin, end in self.windows:
            if (length := self.clock.between(begin, end)) >= left:
                return [*kept, (begin, min(self.clock.finish(begin, left), end))]
            kept.append((begin, end))
            left -= length
        return kept


Kind = Literal["first", "between", "breaks"]


@dataclass(slots=True)
class Idle:
    """The time that a lot lay idle before an operation or, as "breaks", after its last began."""

    activity: Activity
    kind: Kind
    windows: list[Window]
    censored: bool
    """It had not ended yet."""
    ready: float
    """When the lot could have been taken up."""
    waited: float = 0
    """Without the queueing, in the plant's unit. Closed hours count in their usual proportion."""


def read_activities(
    plant: Plant, lots: Sequence[Lot], clocks: Clocks, now: datetime
) -> list[list[Activity]]:
    """Return each lot's reported operations by their start, as far as they were known at `now`."""
    reader = _Reader(plant, clocks, now)
    return [sorted(reader.read(n, lot), key=lambda a: a.begun) for n, lot in enumerate(lots)]


class _Reader:
    def __init__(self, plant: Plant, clocks: Clocks, now: datetime) -> None:
        self._clocks, self._now = clocks, now
        # Floors also name machines and people that the master data do not list.
        self._known: dict[str | None, str] = {r.id: r.id for r in plant.resources}
        self._namesakes: dict[str, list[Operation]] = {}
        for product in plant.products:
            for operation in per_good_piece(product.operations):
                self._namesakes.setdefault(operation.id, []).append(operation)

    def read(self, number: int, lot: Lot) -> Iterator[Activity]:
        seconds = self._clocks.seconds
        horizon = seconds(min(lot.until or self._now, self._now))
        for position, operation in enumerate(lot.operations):
            report = lot.reported.get(operation.id)
            first = report and (report.started or report.finished)
            if not report or not first or (begun := seconds(first)) > horizon:
                continue
            resource = self._known.get(report.resource) or operation.resource
            spells = []
            for start, end, holder in report.work:
                begin, stop = seconds(start), min(seconds(end), horizon) if end else horizon
                if begin <= stop:
                    spells.append((begin, stop, self._known.get(holder) or resource))
            ended = seconds(report.finished) if report.finished else horizon
            finished = report.finished is not None and ended <= horizon
            clock, standard = self._clocks.of(operation, resource), self._standard(lot, operation)
            place = number, position, operation.id, resource, clock, standard
            found = Activity(*place, spells, begun, min(ended, horizon), finished, report.implied)
            windows = found.windows
            # Work wholly outside the calendar was overtime, not work that took no time.
            found.reported = sum(clock.between(*window) for window in windows)
            found.work = found.reported = found.reported or sum(e - b for b, e in windows)
            yield found

    def _standard(self, lot: Lot, operation: Operation) -> Work | None:
        resource = lot.reported[operation.id].resource
        standard = _standard_on(resource, operation, lot.quantity)
        if standard is None and lot.product is None and operation.id in self._namesakes:
            # A log without products still tells of a standard that all products share.
            shared = (
                _standard_on(resource, o, lot.quantity) for o in self._namesakes[operation.id]
            )
            first = next(shared)
            standard = first if first and all(other == first for other in shared) else None
        return standard if standard and standard.mean else None


def _standard_on(resource: str | None, operation: Operation, quantity: float | None) -> Work | None:
    for alternative in operation.alternatives:
        if alternative.resource == resource:
            operation = on_alternative(operation, alternative)
    if quantity is None and not (operation.per_unit is operation.per_cycle is None):
        return None
    return standard_work(operation, quantity or 1)

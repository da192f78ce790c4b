"""Whether there was time for work that the floor has not reported.

Standard times are often wrong, so each judgement leaves a wide margin in favour of the floor.

A line that brought its promise along, or has reports from before it came in, is taken to have been
on the floor already.
"""

from collections.abc import Iterator, Sequence
from datetime import datetime, timedelta
from math import inf
from typing import NamedTuple

from app.learning.times import NO_WORK, on_alternative, standard_work
from app.learning.yields import per_good_piece
from app.model.instants import SECONDS_PER
from app.model.pieces import efficiency_of
from app.model.plant import Plant
from app.model.schedule import Operation
from app.shop.reports.matching import LineVersion
from app.shop.reports.precedence import Precedence
from app.shop.reports.tracks import Track

# Work can be done in this share of its standard time.
QUICKEST = 0.5
# On a calendar, elapsed time holds nights and a long weekend, and a day of work is one shift.
CLOSED_FACTOR, LONG_WEEKEND, SHIFT = 3, timedelta(days=3), timedelta(hours=8)


class Earliest(NamedTuple):
    """The soonest that an operation can have begun and ended, in POSIX seconds."""

    start: float
    finish: float


class Plausibility:
    def __init__(self, plant: Plant, operations: Sequence[Operation], order: Precedence) -> None:
        self._operations, self._order = per_good_piece(operations), order
        self._paced = [resource for resource in plant.resources if resource.efficiency]
        self._unit = SECONDS_PER[plant.time_unit]
        self._on_calendar = {resource.id for resource in plant.resources if resource.calendar}

    def least_seconds(self, position: int, quantity: float) -> float:
        """Return the shortest time in which an operation can have been done."""
        operation = self._operations[position]
        unit: float = self._unit
        if self._has_calendar(operation):
            unit = min(unit, SHIFT.total_seconds())
        return QUICKEST * unit * min(self._standards(operation, quantity))

    def is_silent(
        self, position: int, track: Track, quantity: float, moment: datetime, standards: float
    ) -> bool:
        """Whether running work has had no count, and no report for so many standard times."""
        operation = self._operations[position]
        longest = standards * self._unit * max(self._standards(operation, quantity))
        if not (longest and track.is_running and track.last_heard) or track.good:
            return False
        if self._has_calendar(operation):
            longest = CLOSED_FACTOR * longest + LONG_WEEKEND.total_seconds()
        return (moment - track.last_heard).total_seconds() > longest

    def earliest(
        self,
        tracks: Sequence[Track],
        line: LineVersion,
        released: datetime | None,
        vouched: set[int],
    ) -> list[Earliest]:
        """Return the soonest times of all operations, given what is known so far.

        Nothing began before `released`, if that is known. Those `vouched` for count as done.
        """
        found: list[Earliest] = []
        for k, track in enumerate(tracks):
            start, finish = released.timestamp() if released else -inf, -inf
            for p, kind, overlaps in self._order.predecessors[k]:
                if kind[1] == "S":
                    start = max(start, found[p][kind[0] == "F" and not overlaps])
                if kind[0] == "F":
                    finish = max(finish, found[p].finish)
            if k in vouched or self._operations[k].id not in line.operations:
                found.append(Earliest(-inf, -inf))
            elif track.finished and track.is_over(line.quantity):
                end = track.finished.timestamp() if track.finished_by == "report" else -inf
                found.append(Earliest(-inf, end))
            elif track.is_begun:
                found.append(Earliest(-inf, max(finish, self._rest(k, track, line))))
            else:
                least = self.least_seconds(k, line.quantity - track.covered)
                found.append(Earliest(start, max(finish, start + least)))
        return found

    def _rest(self, position: int, track: Track, line: LineVersion) -> float:
        """Return the soonest end of work that has begun."""
        assert track.last_heard is not None
        since, whole = track.last_heard, self.least_seconds(position, line.quantity)
        if track.finished:  # Its line has grown since.
            since = max(since, line.since or since)
        if track.handled:
            left = whole * (1 - track.handled / line.quantity)
        else:
            left = whole - track.seconds_worked(since)
        return since.timestamp() + left if left > 0 else -inf

    def _has_calendar(self, operation: Operation) -> bool:
        held = {operation.resource, *operation.needs}
        return operation.calendar is not None or not held.isdisjoint(self._on_calendar)

    def _standards(self, operation: Operation, quantity: float) -> Iterator[float]:
        """Yield its mean run on each resource that can do it, in the plant's unit."""
        for mode in (operation, *(on_alternative(operation, a) for a in operation.alternatives)):
            work, held = standard_work(mode, quantity) or NO_WORK, (mode.resource, *mode.needs)
            yield work.run / efficiency_of(each for each in self._paced if each.id in held)

"""Working time on the plant's calendars. Moments are seconds after an origin."""

from bisect import bisect_left, bisect_right
from collections.abc import Sequence
from datetime import datetime
from itertools import accumulate

from app.model.calendars import DAY_SECONDS
from app.model.instants import HORIZON, SECONDS_PER
from app.model.opening import OpeningHours, common_windows
from app.model.pieces import efficiency_of
from app.model.plant import Plant
from app.model.schedule import Operation, Resource

_FIRST_SPAN = 56 * DAY_SECONDS


class Clock:
    """Runs while all of its calendars are open, and always if it has none."""

    def __init__(
        self, calendars: Sequence[OpeningHours], unit_seconds: int, efficiency: float = 1
    ) -> None:
        self.calendars = calendars
        self.unit_seconds = unit_seconds
        self.open_unit: float = unit_seconds
        """The seconds in one time unit of open time."""
        if calendars and unit_seconds == DAY_SECONDS:
            self.open_unit = 3600 * min(calendar.hours_per_day for calendar in calendars)
        self.work_unit = self.open_unit / efficiency
        """The seconds that one time unit of work takes. So learnt times are at efficiency 1."""
        self._lay_out(_FIRST_SPAN)
        self.open_share = self.reading(_FIRST_SPAN) / _FIRST_SPAN or 1.0

    def reading(self, moment: float) -> float:
        """The working seconds from the origin to `moment`."""
        if not self.calendars:
            return moment
        while moment > self._span:
            self._lay_out(2 * self._span)
        i = bisect_right(self._opens, moment) - 1
        return min(self._worked[i] + moment - self._opens[i], self._worked[i + 1]) if i >= 0 else 0

    def between(self, begin: float, end: float) -> float:
        return self.reading(end) - self.reading(begin)

    def finish(self, start: float, work: float) -> float:
        """When `work` seconds are done. The engine reports a calendar that never gets there."""
        if not self.calendars or not work:
            return start + work
        goal = self.reading(min(start, HORIZON.total_seconds())) + work
        while goal > self._worked[-1]:
            if self._span > HORIZON.total_seconds():
                return max(start, self._span) + work
            self._lay_out(2 * self._span)
        i = max(bisect_left(self._worked, goal) - 1, 0)
        return max(self._opens[i] + goal - self._worked[i], start)

    def _lay_out(self, span: float) -> None:
        windows = common_windows(self.calendars, 0, span)
        self._span = span
        self._opens = [begin for begin, _ in windows]
        self._worked = [0.0, *accumulate(end - begin for begin, end in windows)]


class Clocks:
    def __init__(self, plant: Plant, origin: datetime) -> None:
        timeline = plant.timeline(origin)
        self.unit_seconds = SECONDS_PER[plant.time_unit]
        self._origin = origin.timestamp()
        self._hours = {c.id: OpeningHours(c, timeline) for c in plant.calendars}
        self._calendar_of: dict[str | None, str | None] = {
            resource.id: resource.calendar for resource in plant.resources
        }
        self._paced: dict[str | None, Resource] = {r.id: r for r in plant.resources if r.efficiency}
        self._clocks: dict[tuple[frozenset[str], float], Clock] = {}
        self._by_footing: dict[tuple[str | None, ...], Clock] = {}

    def seconds(self, moment: datetime) -> float:
        return moment.timestamp() - self._origin

    def of(self, operation: Operation, resource: str | None = None) -> Clock:
        """The clock that an operation works by, on `resource` or else on its own."""
        return self.on(operation.calendar, resource or operation.resource, *operation.needs)

    def on(self, calendar: str | None, *resources: str | None) -> Clock:
        key = (calendar, *resources)
        if key not in self._by_footing:
            named = (calendar, *map(self._calendar_of.get, resources))
            ids = frozenset(name for name in named if name in self._hours)
            pace = efficiency_of(self._paced[name] for name in resources if name in self._paced)
            if (ids, pace) not in self._clocks:
                hours = [self._hours[name] for name in sorted(ids)]
                self._clocks[ids, pace] = Clock(hours, self.unit_seconds, pace)
            self._by_footing[key] = self._clocks[ids, pace]
        return self._by_footing[key]

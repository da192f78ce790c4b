"""A calendar laid out as open windows, in seconds after the schedule's start.

A shift's `from` or `to` that a clock change skips moves on with it (02:30 becomes 03:30), and one
that it repeats is the first occurrence. Overlapping shifts count once. Work that ends as a shift
ends is finished then, and work of no length needs no open time.
"""

from collections.abc import Iterable, Iterator
from datetime import date, datetime, time, timedelta
from zoneinfo import ZoneInfo

from app.model.calendars import DAY_SECONDS, WEEKDAYS, Calendar, Period
from app.model.instants import HORIZON, Timeline, from_timestamp
from app.model.public_holidays import days_off

Window = tuple[float, float]
_ONE_DAY = timedelta(days=1)


def merged(windows: Iterable[Window]) -> list[Window]:
    """Sort windows, and join those that touch or overlap."""
    joined: list[Window] = []
    for begin, end in sorted(windows):
        if joined and begin <= joined[-1][1]:
            joined[-1] = (joined[-1][0], max(joined[-1][1], end))
        elif begin < end:
            joined.append((begin, end))
    return joined


def overlap(first: list[Window], second: list[Window]) -> list[Window]:
    """The time that two merged lists of windows have in common."""
    common = []
    i = j = 0
    while i < len(first) and j < len(second):
        begin, end = max(first[i][0], second[j][0]), min(first[i][1], second[j][1])
        if begin < end:
            common.append((begin, end))
        if first[i][1] < second[j][1]:
            i += 1
        else:
            j += 1
    return common


def period_window(period: Period, timeline: Timeline) -> Window:
    """Raises ValueError if the period names no stretch of time."""
    begin, end = timeline.offset(period.begin), timeline.offset(period.end, end_of_day=True)
    if end <= begin:
        raise ValueError(f"'to' ({period.end}) must be later than 'from' ({period.begin})")
    return round(begin * timeline.unit_seconds, 3), round(end * timeline.unit_seconds, 3)


def own_timeline(calendar: Calendar, timeline: Timeline) -> Timeline:
    """The schedule's timeline, reading local times in the calendar's zone."""
    zone = ZoneInfo(calendar.time_zone) if calendar.time_zone else timeline.zone
    return Timeline(timeline.start, zone, timeline.unit)


class OpeningHours:
    def __init__(self, calendar: Calendar, timeline: Timeline) -> None:
        self.id = calendar.id
        # Calendars that differ only in their id are one and the same to the engine.
        self.definition = calendar.model_dump_json(exclude={"id", "hours_per_day"})
        timeline = own_timeline(calendar, timeline)
        self._zone = timeline.zone
        self._origin = timeline.start.timestamp()
        self._shifts = [
            merged(shift.seconds for shift in calendar.shifts if weekday in shift.days)
            for weekday in WEEKDAYS
        ]
        self._holidays = set(calendar.holidays)
        self._public_holidays = days_off(calendar.public_holidays)
        self._overtime = merged(period_window(period, timeline) for period in calendar.overtime)
        closed = merged(period_window(period, timeline) for period in calendar.closed)
        edges = [-float("inf"), *(edge for window in closed for edge in window), float("inf")]
        self._not_closed = list(zip(edges[::2], edges[1::2], strict=True))
        longest_day = max(sum(end - begin for begin, end in day) for day in self._shifts)
        self.hours_per_day = calendar.hours_per_day or min(longest_day / 3600, 24) or 24

    def windows(self, begin: float, end: float) -> list[Window]:
        """When it is open between `begin` and `end`."""
        shifts = (w for day in self._days(begin, end) for w in self._shift_windows(day))
        return overlap(self._without_closures([*shifts, *self._overtime]), [(begin, end)])

    def ship_day(self, ready: float) -> date | None:
        """The first day that closes at or after `ready`, if one does within the horizon."""
        for day in self._days(ready, HORIZON.total_seconds()):
            shifts = self._shift_windows(day)
            overtime = overlap(self._overtime, [(self._at(day, 0), self._at(day, DAY_SECONDS))])
            windows = self._without_closures([*shifts, *overtime])
            if windows and windows[-1][1] >= ready:
                return day
        return None

    def _without_closures(self, windows: list[Window]) -> list[Window]:
        return overlap(merged(windows), self._not_closed)

    def _days(self, begin: float, end: float) -> Iterator[date]:
        """From the day before `begin`, whose night shift may still be running."""
        day, last = (
            from_timestamp(self._origin + seconds, self._zone).date() for seconds in (begin, end)
        )
        day -= _ONE_DAY
        while day <= last:
            yield day
            day += _ONE_DAY

    def _shift_windows(self, day: date) -> list[Window]:
        shifts = self._shifts[day.weekday()]
        if not shifts or day in self._holidays or day in self._public_holidays:
            return []
        return [(self._at(day, begin), self._at(day, end)) for begin, end in shifts]

    def _at(self, day: date, wall_seconds: float) -> float:
        """A repeated wall time is its first occurrence; a skipped one moves with the clock."""
        wall = datetime.combine(day, time(), self._zone) + timedelta(seconds=wall_seconds)
        return wall.timestamp() - self._origin


def common_windows(calendars: Iterable[OpeningHours], begin: float, end: float) -> list[Window]:
    """When all the calendars are open at once."""
    common = [(begin, end)]
    for calendar in calendars:
        common = overlap(common, calendar.windows(begin, end))
    return common

"""Calendar arithmetic by walking from one open stretch to the next. Times are in seconds."""

import math
from datetime import date, datetime, timedelta
from itertools import count, pairwise
from zoneinfo import ZoneInfo

import holidays

DAY = 86400
# The start of a schedule that names none.
MONDAY = "2027-01-04T08:00"
WEEKDAYS = ["mon", "tue", "wed", "thu", "fri", "sat", "sun"]
# Less than this is rounding, and must not carry work over the end of a shift.
ROUNDING = 1e-5


class Clock:
    """Reads a schedule's instants as seconds after its start."""

    def __init__(self, schedule):
        self.zone = ZoneInfo(schedule.get("time_zone", "UTC"))
        self.unit = {"minutes": 60, "hours": 3600, "days": DAY}[schedule.get("time_unit", "hours")]
        self.origin = _timestamp(schedule.get("start", MONDAY), self.zone)

    def read(self, instant, zone=None, end_of_day=False):
        if not isinstance(instant, str):
            return instant * self.unit
        if end_of_day and "T" not in instant:
            instant = str(date.fromisoformat(instant) + timedelta(days=1))
        return _timestamp(instant, zone or self.zone) - self.origin


class Calendar:
    def __init__(self, spec, clock):
        self.spec, self.clock = spec, clock
        self.zone = ZoneInfo(spec["time_zone"]) if "time_zone" in spec else clock.zone
        self.closed = [self._period(period) for period in spec.get("closed", [])]
        self.overtime = [self._period(period) for period in spec.get("overtime", [])]
        country, _, region = spec.get("public_holidays", "").partition("-")
        self.public = holidays.country_holidays(country, subdiv=region or None) if country else ()

    @property
    def hours_per_day(self):
        minutes = [
            {minute for begin, end in self._shift_minutes(weekday) for minute in range(begin, end)}
            for weekday in WEEKDAYS
        ]
        return self.spec.get("hours_per_day", max(map(len, minutes)) / 60)

    def shifts_near(self, moment):
        today = datetime.fromtimestamp(self.clock.origin + moment, self.zone).date()
        days = [today + timedelta(days=ahead) for ahead in (-1, 0, 1, 2)]
        return [
            (self._wall_clock(day, begin), self._wall_clock(day, end))
            for day in days
            if str(day) not in self.spec.get("holidays", []) and day not in self.public
            for begin, end in self._shift_minutes(WEEKDAYS[day.weekday()])
        ]

    def _shift_minutes(self, weekday):
        for shift in self.spec["shifts"]:
            if weekday in shift["days"]:
                begin, end = (int(shift[k][:2]) * 60 + int(shift[k][3:]) for k in ("from", "to"))
                yield begin, end if end > begin else end + 24 * 60

    def _wall_clock(self, day, minutes):
        wall = datetime.fromisoformat(str(day)) + timedelta(minutes=minutes)
        return self.clock.read(wall.isoformat(), self.zone)

    def _period(self, period):
        read = self.clock.read
        return read(period["from"], self.zone), read(period["to"], self.zone, end_of_day=True)


class WorkingTime:
    """The time in which all of some calendars are open. With none, that is all time."""

    def __init__(self, calendars, clock):
        self.calendars = calendars
        in_days = calendars and clock.unit == DAY
        self.unit = calendars[0].hours_per_day * 3600 if in_days else clock.unit
        self._days = {}

    def next_open(self, moment):
        return next(begin for begin, end in self._from(moment) if end - begin > ROUNDING)

    def after(self, moment, work):
        """When `work` is done if it may begin at `moment`."""
        if work == 0:
            return moment
        for begin, end in self._from(moment):
            if work <= end - begin + ROUNDING:
                return begin + work
            work -= end - begin
        raise AssertionError("time has no end")

    def before(self, moment, work):
        """The latest beginning from which `work` is done by `moment`, or 0 if that is earlier."""
        if work == 0:
            return moment
        for begin, end in reversed(list(self._between(0, moment))):
            if work <= end - begin + ROUNDING:
                return end - work
            work -= end - begin
        return 0

    def open_time(self, first, last):
        return sum(end - begin for begin, end in self._between(first, last))

    def _between(self, first, last):
        for begin, end in self._from(first):
            if begin >= last:
                return
            yield begin, min(end, last)

    def _from(self, moment):
        if not self.calendars:
            yield moment, math.inf
            return
        for day in count(math.floor(moment / DAY)):
            if day not in self._days:
                self._days[day] = list(self._open_stretches(day * DAY, (day + 1) * DAY))
            yield from ((max(b, moment), e) for b, e in self._days[day] if e > moment)

    def _open_stretches(self, first, last):
        """Cut the time wherever anything begins or ends, and test the middle of each piece."""
        rules = [(c.shifts_near(first) + c.overtime, c.closed) for c in self.calendars]
        cuts = {cut for worked, closed in rules for period in worked + closed for cut in period}
        for begin, end in pairwise([first, *sorted(c for c in cuts if first < c < last), last]):
            middle = (begin + end) / 2
            if all(_in(worked, middle) and not _in(closed, middle) for worked, closed in rules):
                yield begin, end


def _in(periods, moment):
    return any(begin < moment < end for begin, end in periods)


def _timestamp(text, zone):
    moment = datetime.fromisoformat(text)
    return moment.replace(tzinfo=moment.tzinfo or zone).timestamp()

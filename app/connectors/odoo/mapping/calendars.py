"""Maps a work centre's working hours and leaves to a calendar of its own."""

from collections.abc import Iterator
from datetime import date, datetime, time, timedelta
from math import ceil
from typing import NamedTuple

from app.connectors.calling import Document
from app.connectors.odoo.api import Row
from app.connectors.odoo.mapping.records import Records, UnmappableError, iso, year_before
from app.model.calendars import DAY_SECONDS, WEEKDAYS

# Hours that come only every other week are listed day by day: a year back, and two ahead.
_LISTED_DAYS = 3 * 366


class Hours(NamedTuple):
    weekday: int
    begin: int
    end: int
    """In seconds after midnight."""


_ALL_WEEK = {Hours(day, 0, DAY_SECONDS) for day in range(7)}


def calendar_of(records: Records, centre: Row) -> Document:
    """Return the calendar. A work centre without working hours is always open."""
    number = centre["resource_calendar_id"]
    calendar = records.one("calendars", number) if number else None
    weeks = _weeks(records, calendar) if calendar else (_ALL_WEEK, _ALL_WEEK)
    if calendar and not any(weeks):
        raise UnmappableError(
            f"the working hours '{calendar['name']}' of work centre '{centre['name']}' have no "
            "working time; add some"
        )
    return {
        "id": records.resource_id(centre["id"]),
        "time_zone": calendar["tz"] if calendar else "UTC",
        "shifts": _shifts(weeks[0] & weeks[1]),
        "overtime": list(_alternating(weeks, year_before(records.now))),
        "closed": list(_leaves(records, centre)),
    }


def _weeks(records: Records, calendar: Row) -> tuple[set[Hours], set[Hours]]:
    """Return the hours of the weeks of Odoo's types 0 and 1."""
    if calendar["flexible_hours"]:
        return _flexible(calendar), _flexible(calendar)
    weeks = set[Hours](), set[Hours]()
    for row in records.where("attendances", "calendar_id", calendar["id"]):
        hours = Hours(int(row["dayofweek"]), _seconds(row["hour_from"]), _seconds(row["hour_to"]))
        if hours.begin < hours.end and row["day_period"] != "lunch" and not row["display_type"]:
            for week in [int(row["week_type"])] if calendar["two_weeks_calendar"] else [0, 1]:
                weeks[week].add(hours)
    return weeks


def _flexible(calendar: Row) -> set[Hours]:
    """Odoo centres a flexible day on noon. The week's hours are taken to be worked from Monday."""
    daily, weekly = calendar["hours_per_day"], calendar["full_time_required_hours"]
    days = min(ceil(weekly / daily), 7) if daily > 0 else 0
    lengths = (min(daily, weekly - day * daily) for day in range(days))
    return {Hours(day, _seconds(12 - h / 2), _seconds(12 + h / 2)) for day, h in enumerate(lengths)}


def _shifts(week: set[Hours]) -> list[Document]:
    days: dict[tuple[int, int], list[str]] = {}
    for weekday, begin, end in sorted(week):
        days.setdefault((begin, end), []).append(WEEKDAYS[weekday])
    return [
        {"days": on, "from": _clock(begin), "to": _clock(end)} for (begin, end), on in days.items()
    ]


def _alternating(weeks: tuple[set[Hours], set[Hours]], first: date) -> Iterator[Document]:
    own = sorted(weeks[0] - weeks[1]), sorted(weeks[1] - weeks[0])
    for day in (first + timedelta(days) for days in range(_LISTED_DAYS if any(own) else 0)):
        midnight = datetime.combine(day, time())
        for weekday, *seconds in own[(day.toordinal() - 1) // 7 % 2]:
            if weekday == day.weekday():
                begin, end = (midnight + timedelta(seconds=each) for each in seconds)
                yield {"from": begin.isoformat(), "to": end.isoformat()}


def _leaves(records: Records, centre: Row) -> Iterator[Document]:
    for leave in records["leaves"].values():
        if leave["resource_id"]:
            applies = leave["resource_id"] == centre["resource_id"]
        else:
            applies = not centre["company_id"] or leave["company_id"] in (
                False,
                centre["company_id"],
            )
        on_its_calendar = leave["calendar_id"] in (False, centre["resource_calendar_id"])
        if applies and on_its_calendar and leave["date_from"] < leave["date_to"]:
            yield {"from": iso(leave["date_from"]), "to": iso(leave["date_to"])}


def _seconds(hours: float) -> int:
    """Odoo keeps a time of day in hours, to the minute."""
    return min(max(round(hours * 60) * 60, 0), DAY_SECONDS)


def _clock(seconds: int) -> str:
    return f"{seconds // 3600:02}:{seconds // 60 % 60:02}"

"""Reads the rows of shifts and holidays, for schedules and plants alike."""

import re
from datetime import datetime

from app.formats.tables.columns import key
from app.formats.tables.grid import quoted
from app.formats.tables.groups import Document, picked
from app.formats.tables.table import Row, Table
from app.model.calendars import WEEKDAYS
from app.model.errors import some_of

CALENDAR_FIELDS = ("time_zone", "public_holidays", "hours_per_day")
_DAY_NAMES = (
    *("monday montag", "tuesday dienstag", "wednesday mittwoch", "thursday donnerstag"),
    *("friday freitag", "saturday samstag", "sunday sonntag"),
)
_DAYS = {
    name[:length]: day
    for day, names in enumerate(_DAY_NAMES)
    for name in names.split()
    for length in range(2, len(name) + 1)
}
_SHIFT_LABELS = ("shift", "shiftname", "shiftno", "schicht")
_SPANS = {"daily": "mon-sun", "weekdays": "mon-fri", "weekend": "sat-sun", "weekends": "sat-sun"}


def name_calendars(table: Table, default: str = "shifts") -> None:
    """Give the shifts a calendar if none of them names one."""
    # A column that we do not know may say which shifts are whose.
    others = [title for title in table.ignored_columns if key(title) not in _SHIFT_LABELS]
    if others and "calendar" not in table.sources:
        detail = f"no column gives 'calendar' among {some_of(others)}"
        table.fault(
            table.header_row, None, f"{detail}; set the option column calendars.calendar=HEADER"
        )
    unnamed = [row for row in table.rows if "calendar" not in row.values]
    for row in unnamed:
        if len(unnamed) == len(table.rows):
            row.values["calendar"] = default
        else:
            table.fault(row.number, "calendar", "is empty, but every row needs its calendar")


def shift_of(table: Table, row: Row) -> Document:
    text = row.values.get("days", "")
    try:
        days = _weekdays(text)
    except KeyError:
        days = []
    if not days:
        table.fault(row.number, "days", f"{quoted(text)} is not days such as Mon-Fri or Sat, Sun")
    return picked(row, ("from", "to")) | {"days": days or list(WEEKDAYS)}


def period_of(row: Row) -> Document | str:
    """Return a period, or the day alone if the row has no end."""
    period = picked(row, ("from", "to"))
    if "to" in period:
        return period
    day: str = period["from"]
    return day.removesuffix("T00:00:00") if isinstance(row.values["from"], datetime) else day


def _weekdays(text: str) -> list[str]:
    days: set[int] = set()
    ranges = re.sub(r" ?(?:-|\u2013|\.\.|\bto\b) ?", "-", " ".join(text.lower().split()))
    for part in re.findall(r"[^ ,;/+&.]+", ranges):
        begin, _, end = _SPANS.get(part, part).partition("-")
        first, last = _DAYS[begin], _DAYS[end or begin]
        days.update((first + step) % 7 for step in range((last - first) % 7 + 1))
    return [WEEKDAYS[day] for day in sorted(days)]

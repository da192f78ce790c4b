"""From the further sheets of a workbook to resources and calendars."""

import re
from datetime import datetime

from app.formats.schedules.origins import Origins
from app.formats.schedules.predecessors import listed
from app.formats.tables.columns import key
from app.formats.tables.grid import Allowance, quoted
from app.formats.tables.groups import Document, grouped, picked
from app.formats.tables.table import Row, Table
from app.model.calendars import WEEKDAYS
from app.model.errors import some_of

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


def resources_of(
    operations: Table, sheet: Table | None, changeovers: Table | None, origins: Origins
) -> list[Document]:
    """Those of their own sheet; without it, one machine for each that the operations name."""
    if sheet:
        resources = [_resource(row) for row in sheet.rows]
        for r, row in enumerate(sheet.rows):
            origins.add(f"/schedule/resources/{r}", sheet, row, "resource")
    else:
        resources = [{"id": name} for name in _named_resources(operations)]
    index = {resource["id"]: r for r, resource in enumerate(resources)}
    placed = [row for row in operations.rows if "position" in row.values]
    for name, rows in grouped(placed, "resource").items():
        if name in index:
            rows.sort(key=lambda row: row.values["position"])
            resources[index[name]]["sequence"] = [picked(r, ("job", "operation")) for r in rows]
            pointer = f"/schedule/resources/{index[name]}/sequence"
            for position, row in enumerate(rows):
                origins.add(f"{pointer}/{position}", operations, row, "position")
    if changeovers:
        for row in changeovers.rows:
            name = row.values["resource"]
            if name in index:
                own = resources[index[name]].setdefault("changeovers", [])
                pointer = f"/schedule/resources/{index[name]}/changeovers/{len(own)}"
                origins.add(pointer, changeovers, row)
                own.append(picked(row, ("from", "to", "duration")))
            elif not (sheet or operations).unread_rows:
                changeovers.fault(row.number, "resource", f"unknown resource {quoted(name)}")
    return resources


def _resource(row: Row) -> Document:
    resource = picked(row, ("machines", "efficiency", "calendar", "available_from"))
    breakdowns = picked(row, ("mean_time_between", "repair"))
    return resource | {"id": row.values["resource"], "breakdowns": breakdowns or None}


def _named_resources(operations: Table) -> list[str]:
    names: dict[str, None] = {}
    for row in operations.rows:
        names |= dict.fromkeys(picked(row, ["resource"]).values())
        names |= dict.fromkeys(listed(row.values.get("needs", ""), ()))
    return list(names)


def calendars_of(
    shifts: Table | None, holidays: Table | None, origins: Origins, allowance: Allowance
) -> list[Document]:
    calendars = _from_shifts(shifts, origins) if shifts else []
    if holidays and not (shifts and shifts.unread_rows):
        _add_holidays(holidays, calendars, origins, allowance)
    return calendars


def assign_calendars(
    resources: list[Document], calendars: list[Document], notes: list[str]
) -> bool:
    """A lone calendar that no resource names is for all. Returns whether any calendar is used."""
    if len(calendars) == 1 and not any("calendar" in resource for resource in resources):
        notes.append("no resource names a calendar, so all work to the one there is")
        for resource in resources:
            resource["calendar"] = calendars[0]["id"]
    used = {resource.get("calendar") for resource in resources}
    if unused := [calendar["id"] for calendar in calendars if calendar["id"] not in used]:
        notes.append(f"no resource works to calendar {some_of(unused)}")
    return any(used)


def _from_shifts(table: Table, origins: Origins) -> list[Document]:
    # A column that we do not know may say which shifts are whose.
    others = [title for title in table.ignored_columns if key(title) not in _SHIFT_LABELS]
    if others and "calendar" not in table.sources:
        detail = f"no column gives 'calendar' among {some_of(others)}"
        table.fault(
            table.header_row, None, f"{detail}; set the option column calendars.calendar=HEADER"
        )
    for row in table.rows:
        if "calendar" not in table.sources:
            row.values["calendar"] = "shifts"
        elif "calendar" not in row.values:
            table.fault(row.number, "calendar", "is empty, but every row needs its calendar")
    calendars = []
    for c, (name, rows) in enumerate(grouped(table.rows, "calendar").items()):
        pointer = f"/schedule/calendars/{c}"
        origins.add(pointer, table, rows[0], "calendar")
        for position, row in enumerate(rows):
            origins.add(f"{pointer}/shifts/{position}", table, row)
        own = origins.shared(pointer, table, rows, "time_zone", "public_holidays", "hours_per_day")
        calendars.append(own | {"id": name, "shifts": [_shift(table, row) for row in rows]})
    return calendars


def _shift(table: Table, row: Row) -> Document:
    text = row.values["days"]
    try:
        days = _weekdays(text)
    except KeyError:
        table.fault(row.number, "days", f"{quoted(text)} is not days such as Mon-Fri or Sat, Sun")
        days = list(WEEKDAYS)
    return picked(row, ("from", "to")) | {"days": days}


def _weekdays(text: str) -> list[str]:
    days: set[int] = set()
    ranges = re.sub(r" ?(?:-|\u2013|\.\.|\bto\b) ?", "-", " ".join(text.lower().split()))
    for part in re.findall(r"[^ ,;/+&.]+", ranges):
        begin, _, end = _SPANS.get(part, part).partition("-")
        first, last = _DAYS[begin], _DAYS[end or begin]
        days.update((first + step) % 7 for step in range((last - first) % 7 + 1))
    return [WEEKDAYS[day] for day in sorted(days)]


def _add_holidays(
    table: Table, calendars: list[Document], origins: Origins, allowance: Allowance
) -> None:
    """A date alone is a holiday, and a period is closed. With no calendar named, for all."""
    index = {calendar["id"]: c for c, calendar in enumerate(calendars)}
    for row in table.rows:
        name = row.values.get("calendar")
        if not index or (name and name not in index):
            known = some_of(list(index)[:6]) or "none"
            table.fault(
                row.number, "calendar", f"needs a calendar; the sheet Calendars has {known}"
            )
            continue
        period, begin = picked(row, ("from", "to")), row.values["from"]
        if "to" not in period and isinstance(begin, datetime):
            period["from"] = period["from"].removesuffix("T00:00:00")
        kind, entry = ("closed", period) if "to" in period else ("holidays", period["from"])
        for c in [index[name]] if name else index.values():
            allowance.spend_on_objects(1)
            entries = calendars[c].setdefault(kind, [])
            origins.add(f"/schedule/calendars/{c}/{kind}/{len(entries)}", table, row, "from")
            entries.append(entry)

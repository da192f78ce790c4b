"""From the further sheets of a workbook to resources and calendars."""

from app.formats.calendars import CALENDAR_FIELDS, name_calendars, period_of, shift_of
from app.formats.schedules.predecessors import listed
from app.formats.tables.grid import Allowance, quoted
from app.formats.tables.groups import Document, grouped, picked
from app.formats.tables.origins import Origins
from app.formats.tables.table import Row, Table
from app.model.errors import some_of


def resources_of(
    operations: Table, sheet: Table | None, changeovers: Table | None, origins: Origins
) -> list[Document]:
    """Those of their own sheet; without it, one machine for each that the operations name."""
    if sheet:
        resources = [_resource(row) for row in sheet.rows]
        for r, row in enumerate(sheet.rows):
            origins.add(f"/resources/{r}", sheet, row, "resource")
    else:
        resources = [{"id": name} for name in _named_resources(operations)]
    index = {resource["id"]: r for r, resource in enumerate(resources)}
    placed = [
        row
        for row in operations.rows
        if "position" in row.values and row.number not in operations.closed
    ]
    for name, rows in grouped(placed, "resource").items():
        if name in index:
            rows.sort(key=lambda row: row.values["position"])
            resources[index[name]]["sequence"] = [picked(r, ("job", "operation")) for r in rows]
            pointer = f"/resources/{index[name]}/sequence"
            for position, row in enumerate(rows):
                origins.add(f"{pointer}/{position}", operations, row, "position")
    if changeovers:
        for row in changeovers.rows:
            name = row.values["resource"]
            if name in index:
                own = resources[index[name]].setdefault("changeovers", [])
                pointer = f"/resources/{index[name]}/changeovers/{len(own)}"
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


def assign_calendars(schedule: Document, shifts: Table | None, notes: list[str]) -> bool:
    """Give calendars that nothing names to the work they are meant for. Return if any is used."""
    names, resources = [each["id"] for each in schedule["calendars"]], schedule["resources"]
    operations = [operation for job in schedule["jobs"] for operation in job["operations"]]
    used = {each.get("calendar") for each in (*resources, *operations)} - {None}
    unnamed = set(names) - used
    for resource in resources:
        if resource["id"] in unnamed and "calendar" not in resource:
            resource["calendar"] = resource["id"]
            used.add(resource["id"])
    if len(names) == 1 and not used:
        notes.append("no resource names a calendar, so all work to the one there is")
        for each in resources or operations:
            each["calendar"] = names[0]
        return True
    if shifts and names and not used:
        detail = (
            f"nothing works to the calendars {some_of(names)}; name each resource's in a column "
            "calendar of the sheet Resources"
        )
        shifts.fault(shifts.header_row, None, detail)
    elif unused := [name for name in names if name not in used]:
        notes.append(f"no resource works to calendar {some_of(unused)}")
    return bool(used)


def _from_shifts(table: Table, origins: Origins) -> list[Document]:
    name_calendars(table)
    calendars = []
    for c, (name, rows) in enumerate(grouped(table.rows, "calendar").items()):
        pointer = f"/calendars/{c}"
        origins.add(pointer, table, rows[0], "calendar")
        for position, row in enumerate(rows):
            origins.add(f"{pointer}/shifts/{position}", table, row)
        own = origins.shared(pointer, table, rows, *CALENDAR_FIELDS)
        calendars.append(own | {"id": name, "shifts": [shift_of(table, row) for row in rows]})
    return calendars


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
        entry = period_of(row)
        kind = "closed" if isinstance(entry, dict) else "holidays"
        for c in [index[name]] if name else index.values():
            allowance.spend_on_objects(1)
            entries = calendars[c].setdefault(kind, [])
            origins.add(f"/calendars/{c}/{kind}/{len(entries)}", table, row, "from")
            entries.append(entry)

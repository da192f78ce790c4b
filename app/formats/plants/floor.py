"""Reads the sheets of resources, changeovers, shifts, holidays and overtime."""

from collections.abc import Iterable
from datetime import date

from app.formats.calendars import CALENDAR_FIELDS, name_calendars, period_of, shift_of
from app.formats.plants.columns import ALWAYS_OPEN
from app.formats.plants.draft import Draft, put_cells, refuse_unknown, unique_rows
from app.formats.tables.grid import Allowance
from app.formats.tables.groups import Document, grouped, picked
from app.formats.tables.table import Table
from app.model.instants import read_iso


def read_resources(draft: Draft, table: Table) -> None:
    draft.list_only("resources", (row.values["resource"] for row in table.rows))
    for row in unique_rows(table, "resource"):
        resource = draft.resources[name := row.values["resource"]]
        draft.origins.add(draft.pointer("resources", name), table, row, "resource")
        put_cells(resource, table, row, ("machines", "calendar", "efficiency"))
        if resource.get("calendar") == ALWAYS_OPEN and ALWAYS_OPEN not in draft.calendars:
            resource["calendar"] = None
        breakdowns = resource.pop("breakdowns", {})
        put_cells(breakdowns, table, row, ("mean_time_between", "repair"))
        resource["breakdowns"] = breakdowns or None


def read_changeovers(draft: Draft, table: Table) -> None:
    draft.clear(draft.resources, "changeovers")
    for name, rows in grouped(table.rows, "resource").items():
        if name not in draft.resources:
            refuse_unknown(table, rows[0], "resource", draft.resources)
            continue
        draft.resources[name]["changeovers"] = [picked(r, ("from", "to", "duration")) for r in rows]
        for c, row in enumerate(rows):
            draft.origins.add(f"{draft.pointer('resources', name)}/changeovers/{c}", table, row)


def read_shifts(draft: Draft, table: Table) -> None:
    name_calendars(table, next(iter(draft.calendars)) if len(draft.calendars) == 1 else "shifts")
    groups = grouped(table.rows, "calendar")
    draft.list_only("calendars", groups)
    for name, rows in groups.items():
        calendar, pointer = draft.calendars[name], draft.pointer("calendars", name)
        draft.origins.add(pointer, table, rows[0], "calendar")
        for field in table.sources.keys() & CALENDAR_FIELDS:
            calendar.pop(field, None)
        calendar |= draft.origins.shared(pointer, table, rows, *CALENDAR_FIELDS)
        rows = [row for row in rows if row.values.keys() & {"days", "from", "to"}]
        calendar["shifts"] = [shift_of(table, row) for row in rows]
        for s, row in enumerate(rows):
            draft.origins.add(f"{pointer}/shifts/{s}", table, row)


def read_periods(draft: Draft, table: Table, kind: str, allowance: Allowance) -> None:
    """Add holidays and closed periods, or else overtime. A row without a calendar is for all."""
    fields = ("overtime",) if kind == "overtime" else ("holidays", "closed")
    draft.clear(draft.calendars, *fields)
    calendars = draft.calendars
    stored = {(n, _meaning(e)) for n, c in calendars.items() for f in fields for e in c.get(f, ())}
    for row in table.rows:
        name, entry = row.values.get("calendar"), period_of(row)
        if name and name not in calendars:
            refuse_unknown(table, row, "calendar", calendars)
            continue
        if not calendars:
            table.fault(row.number, None, "needs a calendar; list its hours in a sheet Shifts")
        field = kind if isinstance(entry, dict) else "holidays"
        for each in [name] if name else calendars:
            allowance.spend_on_objects(1)
            if (each, _meaning(entry)) not in stored:
                entries = calendars[each].setdefault(field, [])
                pointer = f"{draft.pointer('calendars', each)}/{field}/{len(entries)}"
                draft.origins.add(pointer, table, row, "from")
                entries.append(entry)


def _meaning(entry: Document | str) -> tuple[date, ...]:
    return tuple(map(read_iso, [entry] if isinstance(entry, str) else entry.values()))


def assign_calendars(draft: Draft, used_otherwise: Iterable[str | None]) -> list[str]:
    """Give a lone calendar that nothing names to all resources. Return notes."""
    resources, others = draft.resources.values(), set(used_otherwise)
    unused = draft.calendars.keys() - others - {each.get("calendar") for each in resources}
    is_lone = len(draft.calendars) == len(unused - {ALWAYS_OPEN}) == 1
    if is_lone and resources and not any("calendar" in each for each in resources):
        for resource in resources:
            resource["calendar"] = next(iter(unused))
        return ["no resource names a calendar, so all work to the one there is"]
    return [f"nothing works to calendar '{name}'" for name in sorted(unused)[:5]]

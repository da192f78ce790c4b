"""Signs that a schedule, though each cell can be read, means something else than it says."""

import re
from collections.abc import Iterator, Sequence

from app.formats.options import ScheduleOptions
from app.formats.schedules.estimates import ESTIMATES
from app.formats.tables.columns import key
from app.formats.tables.grid import column_letters, quoted
from app.formats.tables.groups import grouped
from app.formats.tables.numbers import DAY, SECONDS_OF_UNIT
from app.formats.tables.table import Table
from app.model.errors import InvalidInputError, some_of

_BY_QUANTITY = {"per_unit", "per_cycle"}
_LIST_MARK = re.compile(r" ?[,;/|+] ?| or ")
_UNIT_IN_TITLE = re.compile(
    r"(?:^|\bin |units?:? |[(\[])(seconds|minutes|mins|hours|days)(?:$|[.,;)\]])"
)


def check_columns(table: Table, options: ScheduleOptions) -> None:
    place, unread = table.place(table.header_row), some_of(table.ignored_columns, 20)
    among = unread and f" among {unread}"
    if table.sources.keys().isdisjoint((*ESTIMATES, "per_unit", "per_cycle")):
        raise InvalidInputError.at(
            place,
            "no column gives 'duration', or min, mode and max, or mean and sd"
            f"{among}; set the option column duration=HEADER",
        )
    said = table.sources.keys() | options.mapping.keys()
    if unread and said.isdisjoint(("resource", "predecessors")):
        raise InvalidInputError.at(
            place,
            f"no column gives 'resource'{among}; set the option column resource=HEADER, "
            "or resource= if the work needs none",
        )
    if table.sources.keys() & _BY_QUANTITY and "quantity" not in said:
        raise InvalidInputError.at(
            place,
            f"a time per piece needs a quantity, but no column gives one{among}; "
            "set the option column quantity=HEADER, or quantity= for one piece a job",
        )
    if not table.rows and not table.faults:
        raise InvalidInputError.at(place, "there are no operations below the header")
    if "predecessors" not in said and options.mapping.get("resource") != "":
        unplaced = [
            row.number
            for row in table.rows
            if "resource" not in row.values and row.number not in table.closed
        ]
        table.note(unplaced, "no resource, so this work waits for no machine")
    source = table.sources.get("duration")
    if source and "run" in source.title.lower() and "quantity" in said and "per_unit" not in said:
        table.notes.append(f"{table.place(None, 'duration')}: read as the time for the whole lot")


def note_assumptions(operations: Table, resources: Table | None) -> None:
    counted = {row.values["job"] for row in operations.rows if "quantity" in row.values}
    piecework = (row for row in operations.rows if row.values.keys() & _BY_QUANTITY)
    uncounted = [row.number for row in piecework if row.values["job"] not in counted]
    operations.note(uncounted, "the job has no quantity, so it is taken to be one piece")
    if not resources:
        named = grouped(operations.rows, "resource")
        lists = (name for name in named if named.keys() & set(_LIST_MARK.split(name)) - {name})
        rows = sorted(row.number for name in lists for row in named[name])
        operations.note(rows, "read as one further resource, not as a choice between resources")
    elif (source := resources.sources.get("machines")) and key(source.title) == "capacity":
        resources.notes.append(f"{resources.place(None, 'machines')}: read as a number of machines")


def check_units(
    tables: Sequence[Table], options: ScheduleOptions, *, has_calendars: bool, is_stated: bool
) -> None:
    unit = options.unit_seconds
    columns = [(table, name, units) for table in tables for name, units in table.units.items()]
    # Times per piece are in seconds, and waits in days, whatever the other columns are in.
    titled = [
        table.sources[name]
        for table, name, _ in columns
        if name in (*ESTIMATES, "setup") and table.sources[name].unit not in (None, unit)
    ]
    for table, name, units in columns:
        if None in units and titled and not is_stated:
            detail = (
                f"names no unit, while '{titled[0].title}' does; add the unit to this header, "
                "or set the option time_unit"
            )
            table.fault(table.header_row, name, detail)
        elif (
            has_calendars
            and name not in ("wait", "lead_time")
            and any((u == DAY) != (unit == DAY) for u in units if u)
        ):
            detail = (
                "a day of work on a calendar does not have 24 hours, so days and hours cannot be "
                "mixed; give all work in one of them, and set the option time_unit to it"
            )
            table.fault(table.header_row, name, detail)
        elif not has_calendars and name in ESTIMATES and DAY in units and unit != DAY:
            table.notes.append(
                f"{table.place(None, name)}: with no calendar, a day is 24 h of work"
            )


def check_units_elsewhere(table: Table, options: ScheduleOptions) -> None:
    """Some lists give the unit in a title or a column. Ignoring it would turn minutes to hours."""
    if not any(None in units for units in table.units.values()):
        return
    for place, unit in (*_units_above_header(table), *_units_in_columns(table)):
        if SECONDS_OF_UNIT[unit] != options.unit_seconds:
            detail = (
                f"{place} names the unit {quoted(unit)}, but times are read in "
                f"{options.time_unit or 'hours'}; put the unit in their headers or cells, or set "
                "the option time_unit"
            )
            table.fault(table.header_row, None, detail)


def _units_above_header(table: Table) -> Iterator[tuple[str, str]]:
    for number, cells in table.sheet.rows:
        if number >= table.header_row:
            return
        titles = filter(None, (_UNIT_IN_TITLE.search(str(cell).lower()) for cell in cells))
        yield from ((f"row {number}", title[1]) for title in titles)


def _units_in_columns(table: Table) -> Iterator[tuple[str, str]]:
    body = [cells for number, cells in table.sheet.rows if number > table.header_row]
    read = {source.index for source in table.sources.values()}
    for index in set(range(max(map(len, body), default=0))) - read:
        words = {str(cells[index]).lower() for cells in body if index < len(cells)} - {""}
        if words <= SECONDS_OF_UNIT.keys():
            # One letter may as well be metres or a status.
            yield from ((f"column {column_letters(index)}", w) for w in sorted(words) if len(w) > 1)

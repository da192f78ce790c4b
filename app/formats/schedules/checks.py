"""Signs that a schedule, though each cell can be read, means something else than it says."""

from collections.abc import Sequence

from app.formats.options import ScheduleOptions
from app.formats.schedules.estimates import ESTIMATES
from app.formats.tables.grid import column_letters, quoted
from app.formats.tables.numbers import DAY, SECONDS_OF_UNIT
from app.formats.tables.reader import Table
from app.model.errors import InvalidInputError, some_of


def check_columns(table: Table, options: ScheduleOptions) -> None:
    place, unread = table.place(table.header_row), some_of(table.ignored_columns, 20)
    if table.sources.keys().isdisjoint((*ESTIMATES, "per_unit")):
        raise InvalidInputError.at(
            place,
            "no column gives 'duration', or min, mode and max, or mean and sd"
            f"{unread and ' among ' + unread}; set the option column duration=HEADER",
        )
    said = table.sources.keys() | options.mapping.keys()
    if unread and said.isdisjoint(("resource", "predecessors")):
        raise InvalidInputError.at(
            place,
            f"no column gives 'resource' among {unread}; set the option column resource=HEADER, "
            "or resource= if the work needs none",
        )
    if not table.rows and not table.faults:
        raise InvalidInputError.at(place, "there are no operations below the header")
    if "predecessors" not in said and options.mapping.get("resource") != "":
        unplaced = [row.number for row in table.rows if "resource" not in row.values]
        table.note(unplaced, "no resource, so this work waits for no machine")
    source = table.sources.get("duration")
    if source and "run" in source.title.lower() and "quantity" in said and "per_unit" not in said:
        table.notes.append(f"{table.place(None, 'duration')}: read as the time for the whole lot")


def check_units(tables: Sequence[Table], options: ScheduleOptions, *, has_calendars: bool) -> None:
    unit = options.unit_seconds
    columns = [(table, name, units) for table in tables for name, units in table.units.items()]
    # Times per piece are in seconds, and waits in days, whatever the other columns are in.
    titled = [
        table.sources[name]
        for table, name, _ in columns
        if name in (*ESTIMATES, "setup") and table.sources[name].unit not in (None, unit)
    ]
    for table, name, units in columns:
        if None in units and titled and not options.time_unit:
            detail = (
                f"names no unit, while '{titled[0].title}' does; add the unit to this header, "
                "or set the option time_unit"
            )
            table.fault(table.header_row, name, detail)
        elif (
            has_calendars
            and name != "wait"
            and any((u == DAY) != (unit == DAY) for u in units if u)
        ):
            detail = (
                "a day of work on a calendar does not have 24 hours, so days and hours cannot be "
                "mixed; give all work in one of them, and set the option time_unit to it"
            )
            table.fault(table.header_row, name, detail)


def check_column_of_units(table: Table, options: ScheduleOptions) -> None:
    """Some lists give the unit in a column of its own. Ignoring it would turn minutes to hours."""
    if not any(None in units for units in table.units.values()):
        return
    time_unit = options.time_unit or "hours"
    body = [cells for number, cells in table.sheet.rows if number > table.header_row]
    read = {source.index for source in table.sources.values()}
    for index in set(range(max(map(len, body), default=0))) - read:
        words = {str(cells[index]).lower() for cells in body if index < len(cells)} - {""}
        # One letter may as well be metres or a status.
        others = [w for w in words if len(w) > 1 and SECONDS_OF_UNIT.get(w) != options.unit_seconds]
        if others and words <= SECONDS_OF_UNIT.keys():
            detail = (
                f"column {column_letters(index)} names the unit {quoted(min(others))}, but times "
                f"are read in {time_unit}; put the unit in their headers or cells, or set the "
                "option time_unit"
            )
            table.fault(table.header_row, None, detail)

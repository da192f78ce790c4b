"""History logs: what an MES reported, one row a report."""

from contextlib import AbstractContextManager
from dataclasses import dataclass
from datetime import date, datetime, time, timedelta, timezone
from zoneinfo import ZoneInfo

from app.formats.history_columns import LOG
from app.formats.imported import Imported
from app.formats.options import DEFAULT_LIMITS, Limits, LogOptions, ReadOptions
from app.formats.tables.bad_rows import skip_or_refuse
from app.formats.tables.columns import key
from app.formats.tables.grid import Sheet
from app.formats.tables.groups import other_spellings
from app.formats.tables.harmless import is_harmless
from app.formats.tables.reader import read_sheets, read_table
from app.formats.tables.shapes import shape_of
from app.formats.tables.table import MOST_FAULTS, Table
from app.model.errors import Fault, InvalidInputError, some_of
from app.model.history import LogEntry, is_stand_in, why_too_long
from app.model.plant import WAITING

_PLANNED = ("released", "standard", "promised")
_DAY_TITLES = ("date", "day", "workdate", "datum")


@dataclass(frozen=True)
class History:
    entries: list[LogEntry]
    """In the file's order. Times keep the file's wall clock, each with a fixed offset."""
    rows: list[int]
    """The number of each entry's row."""
    has_offsets: bool
    """Whether the file itself gave offsets. If not, they are those of the option `time_zone`."""
    ignored_columns: list[str]
    notes: list[str]
    """What the user should know of how the file was read, such as rows that were left out."""

    skipped: list[Fault]
    """The first fault of each row that `skip_bad_rows` left out, up to `MOST_FAULTS`."""

    def placed(self) -> AbstractContextManager[None]:
        """Put faults that point into `entries` in the file's terms."""
        places = {f"/{index}": f"row {row}" for index, row in enumerate(self.rows)}
        return Imported[LogEntry](places=places).placed()


def read_history(
    raw: bytes, options: ReadOptions | None = None, limits: Limits = DEFAULT_LIMITS
) -> History:
    """Read a log in CSV or Excel. Raises InvalidInputError, or its subclass TooLargeError."""
    options = options or ReadOptions()
    return history_in(read_sheets(raw, options, limits), options)


def history_in(sheets: list[Sheet], options: ReadOptions, until: datetime | None = None) -> History:
    """Read the log among `sheets`. A row that ends after `until` lies in the future."""
    table = _read_with_plans(sheets, options)
    ends = table.sources.keys() & {"end", "end_clock"} if _has_one_date(table) else {"end"}
    table.note([r.number for r in table.rows if not ends <= r.values.keys()], "left out: no end")
    table.rows = [row for row in table.rows if ends <= row.values.keys()]
    _note_unread_clocks(table)
    _join_dates_and_times(table)
    for name in ("resource", "product", "operation"):
        if odd := list(other_spellings(table, name)):
            table.note([number for number, _ in odd], f"counts as another {name}: {odd[0][1]}")
    has_offsets = _has_offsets(table, options)
    entries = _entries(table, ZoneInfo(options.time_zone or "UTC"), options.unit_seconds)
    for row, entry in zip(table.rows, entries, strict=True):
        if until and entry.end > until:
            table.fault(row.number, "end", f"{entry.end.isoformat()} lies in the future")
        if entry.operation == WAITING:
            table.fault(row.number, "operation", f"the id '{WAITING}' is kept for waiting")
    skipped = skip_or_refuse(table, skip=isinstance(options, LogOptions) and options.skip_bad_rows)
    good = {
        r.number: e for r, e in zip(table.rows, entries, strict=True) if r.number not in skipped
    }
    if not good:
        raise InvalidInputError.at(table.place(None), "the log has no reports below its header")
    listed = list(skipped.values())[:MOST_FAULTS]
    return History(
        [*good.values()], [*good], has_offsets, table.ignored_columns, table.notes, listed
    )


def _read_with_plans(sheets: list[Sheet], options: ReadOptions) -> Table:
    """Pass over a column such as "Released" where it holds something else, such as yes or no."""
    table = _read_log(sheets, options)
    places = {fault.pointer for _, fault in table.faults}
    strange = {
        name: table.sources[name].place
        for name in _PLANNED
        if name in table.sources
        and name not in options.mapping
        and any(table.place(row, name) in places for row, _ in table.faults)
        and not any(name in row.values for row in table.rows)
    }
    if strange:
        columns = [*options.column, *(f"{name}=" for name in strange)]
        table = _read_log(sheets, options.model_copy(update={"column": columns}))
        table.notes += [f"{place}: not read as '{name}'" for name, place in strange.items()]
    if None in table.units.get("standard", ()):
        table.notes.append(f"{table.sources['standard'].place}: names no unit, so is read as hours")
    return table


def _read_log(sheets: list[Sheet], options: ReadOptions) -> Table:
    """If no row can be read but there is a column "Date", start and end may be times of day."""
    table = read_table(sheets, LOG, options)
    days = [title for title in table.ignored_columns if key(title) in _DAY_TITLES]
    if table.rows or len(days) != 1 or table.sources.keys() & {"start_clock", "end_clock"}:
        return table
    mapping = options.mapping
    for name in ("start", "end"):
        mapping |= {name: days[0], f"{name}_clock": table.sources[name].title}
    columns = [f"{name}={title}" for name, title in mapping.items()]
    again = read_table(sheets, LOG, options.model_copy(update={"column": columns}))
    return again if len(again.faults) <= len(table.faults) else table


def _has_one_date(table: Table) -> bool:
    return table.sources["start"].index == table.sources["end"].index


def _note_unread_clocks(table: Table) -> None:
    """Beside bare dates, times may stand in a form that we do not know, such as 830 or 8.30."""
    moments = (row.values[name] for row in table.rows for name in ("start", "end"))
    if table.sources.keys() >= {"start_clock", "end_clock"} or any(
        isinstance(moment, datetime) and moment.time() != time() for moment in moments
    ):
        return
    titles = []
    for index, title in table.unread.items():
        cells = [table.cell(row, index) for row in table.rows]
        # A time such as 0830 has the shape of an id.
        cells = [c.lstrip("0") if isinstance(c, str) and c.isdigit() else c for c in cells]
        shape = shape_of(cells, len(cells))
        if shape in ("times", "numbers", "dates") and not is_harmless(title, shape):
            titles.append(title)
    if titles:
        table.notes.append(
            f"start and end are read as whole days; if {some_of(titles)} hold times of day, "
            "set the option column to start_clock=HEADER and end_clock=HEADER"
        )


def _join_dates_and_times(table: Table) -> None:
    # In a log of whole days work ends with its day; among times, a bare date is midnight.
    whole_days = "end_clock" not in table.sources and not any(
        isinstance(row.values[name], datetime) for row in table.rows for name in ("start", "end")
    )
    for row in table.rows:
        for name in ("start", "end"):
            moment: date = row.values[name]
            if not isinstance(moment, datetime):
                days = timedelta(days=whole_days and name == "end")
                moment = datetime.combine(moment + days, time())
            if clock := row.values.get(f"{name}_clock"):
                if moment.time() != time():
                    table.fault(row.number, f"{name}_clock", f"{name} has a time of day already")
                hours, minutes, seconds = map(int, f"{clock}:0".split(":")[:3])
                moment += timedelta(hours=hours, minutes=minutes, seconds=seconds)
            row.values[name] = moment
        # An order comes in as its day begins, and a promise holds until its day ends.
        for name in ("released", "promised"):
            if type(day := row.values.get(name)) is date:
                days = timedelta(days=name == "promised")
                row.values[name] = datetime.combine(day + days, time())
    if _has_one_date(table):
        overnight = [row for row in table.rows if row.values["end"] < row.values["start"]]
        for row in overnight:
            row.values["end"] += timedelta(days=1)
        table.note([row.number for row in overnight], "taken to end on the next day")


def _has_offsets(table: Table, options: ReadOptions) -> bool:
    example = {
        row.values[name].tzinfo is not None: (row.number, name)
        for row in reversed(table.rows)
        for name in ("end", "start")
    }
    if len(example) == 2 and not options.time_zone:
        table.fault(*example[False], "has no offset, unlike other times; set the option time_zone")
    return True in example


def _entries(table: Table, zone: ZoneInfo, unit: int) -> list[LogEntry]:
    entries, unsure = [], []
    stand_ins: dict[str, list[int]] = {"released": [], "promised": []}
    for row in table.rows:
        values = row.values
        start, end = _with_offset(values["start"], zone), _with_offset(values["end"], zone)
        later_end = _with_offset(values["end"], zone, fold=1)
        if end != later_end or start != _with_offset(values["start"], zone, fold=1):
            unsure.append(row.number)
            if end < start:
                start = min(start, _with_offset(values["start"], zone, fold=1))
                end = max(end, later_end)
        if end < start:
            table.fault(row.number, "end", f"{values['end']} is before the start {values['start']}")
        if cause := why_too_long(start, end):
            table.fault(row.number, "end", cause)
        if values.get("quantity", 0) < 0:
            table.fault(row.number, "quantity", f"{values['quantity']:g} is negative")
        planned = {name: values[name] for name in stand_ins if name in values}
        for name, moment in list(planned.items()):
            if is_stand_in(moment, start):
                stand_ins[name].append(row.number)
                del planned[name]
            else:
                planned[name] = _with_offset(moment, zone)
        standard = values["standard"] * unit if "standard" in values else None
        entries.append(
            LogEntry(
                *(values["order"], values["operation"], values.get("resource"), start, end),
                *(values.get("product"), values.get("quantity")),
                *(planned.get("released"), standard, planned.get("promised")),
            )
        )
    table.note(unsure, f"a clock change in {zone.key} leaves a time uncertain by an hour")
    for name, rows in stand_ins.items():
        table.note(rows, f"'{name}' is not read: it is years away from the work")
    return entries


def _with_offset(moment: datetime, zone: ZoneInfo, fold: int = 0) -> datetime:
    """A fixed offset, because Python's arithmetic within a zone ignores clock changes."""
    if moment.tzinfo:
        return moment
    offset = zone.utcoffset(moment.replace(fold=1) if fold else moment)
    return moment.replace(tzinfo=timezone(offset or timedelta()))

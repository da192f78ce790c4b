"""From the bytes of a CSV file or a workbook to rows of typed values."""

import re
from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import Any

from app.formats.options import DEFAULT_LIMITS, Limits, ReadOptions
from app.formats.tables.cells import CellReader, Spelling
from app.formats.tables.columns import Source, TableSpec, key
from app.formats.tables.delimited import read_delimited
from app.formats.tables.grid import Allowance, Cell, Sheet, column_letters
from app.formats.tables.headers import Header, find_header
from app.formats.tables.workbook import is_workbook, read_workbook
from app.model.errors import Fault, InvalidInputError, some_of, unknown

MOST_FAULTS = 1000
_WHOLE_WITH_POINT = re.compile(r"\d+\.0")
_TOTAL = re.compile(r"(grand |sub-?)?totals?\b.*|.* total|sum:?|(gesamt)?summe:?|gesamt:?", re.I)


@dataclass(slots=True)
class Row:
    number: int
    values: dict[str, Any]
    """By field, without the empty cells. Durations are in the time unit."""


@dataclass
class Table:
    sheet: Sheet
    header_row: int
    sources: dict[str, Source]
    rows: list[Row] = field(default_factory=list)
    """Those whose every cell could be read."""
    unread_rows: int = 0
    ignored_columns: list[str] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    units: dict[str, set[int | None]] = field(default_factory=dict)
    """By field: the units, in seconds, in which its durations are written."""
    faults: list[tuple[int, Fault]] = field(default_factory=list)

    def place(self, row: int | None, name: str | None = None) -> str:
        source = self.sources.get(name or "")
        return self.sheet.place(row, source.place if source else None)

    def fault(self, row: int, name: str | None, detail: str) -> None:
        self.faults.append((row, Fault(self.place(row, name), detail)))

    def note(self, rows: list[int], what: str) -> None:
        if rows:
            listed = some_of([str(row) for row in rows]).replace("'", "")
            where = self.sheet.place(None, f"row{'s' * (len(rows) > 1)} {listed}")
            self.notes.append(f"{where}: {what}")


def raise_faults(*tables: Table, further: Iterable[Fault] = ()) -> None:
    """Report what the reader and its caller have found, all at once and in the file's order."""
    faults = [f for table in tables for _, f in sorted(table.faults, key=lambda pair: pair[0])]
    faults += further
    if len(faults) > MOST_FAULTS:
        faults[MOST_FAULTS:] = [Fault("", f"and {len(faults) - MOST_FAULTS:,} more faults")]
    if faults:
        raise InvalidInputError(faults)


def read_sheets(raw: bytes, options: ReadOptions, limits: Limits = DEFAULT_LIMITS) -> list[Sheet]:
    """The sheets that are not empty. The content tells the format, whatever the file's name."""
    allowance = Allowance(limits)
    if is_workbook(raw):
        sheets = read_workbook(raw, allowance)
    else:
        sheets = [read_delimited(raw, options, allowance)]
    if not any(sheet.rows for sheet in sheets):
        raise InvalidInputError.at("", "the file is empty")
    return [sheet for sheet in sheets if sheet.rows]


def read_table(sheets: list[Sheet], spec: TableSpec, options: ReadOptions) -> Table:
    """Find the table among `sheets` and read it. Add your own faults, then `raise_faults`."""
    fields = [column.field for column in spec.columns]
    if strangers := [name for name in options.mapping if name not in fields]:
        raise InvalidInputError([Fault("column", unknown("field", s, fields)) for s in strangers])
    sheet, header = _choose_sheet(sheets, spec, options)
    if header.faults:
        raise InvalidInputError(header.faults)
    table = Table(sheet, sheet.rows[header.position][0], header.sources)
    body = _body(table, header)
    _read_cells(table, body, options)
    table.ignored_columns = _ignored_columns(header, body)
    if sheet.hidden_rows:
        table.notes.append(f"{sheet.place()}: {sheet.hidden_rows} hidden row(s) were read too")
    if others := [other.name or "" for other in sheets if other is not sheet]:
        table.notes.append(f"sheets not read: {some_of(others)}")
    return table


def _choose_sheet(
    sheets: list[Sheet], spec: TableSpec, options: ReadOptions
) -> tuple[Sheet, Header]:
    names = [sheet.name for sheet in sheets if sheet.name]
    if options.sheet and names:
        sheets = [s for s in sheets if (s.name or "").casefold() == options.sheet.casefold()]
        if not sheets:
            raise InvalidInputError.at("sheet", unknown("sheet", options.sheet, names))
    visible = [sheet for sheet in sheets if not sheet.hidden] or sheets
    found = [(sheet, find_header(sheet, spec, options.mapping)) for sheet in visible]
    complete = [pair for pair in found if pair[1].complete]
    chosen = [pair for pair in found if spec.is_name_of(pair[0]) and pair[1].sources] or complete
    if len(chosen) > 1:
        listed = some_of([sheet.name or "" for sheet, _ in chosen])
        raise InvalidInputError.at("", f"sheets {listed} could each be read; set the option sheet")
    return chosen[0] if chosen else max(found, key=lambda pair: len(pair[1].sources))


def _body(table: Table, header: Header) -> list[tuple[int, list[Cell]]]:
    """The rows below the header that hold data and line up with it."""
    rows, totals, comments = [], [], []
    ids = [source.index for source in header.sources.values() if source.column.kind == "id"]
    header_cells = table.sheet.rows[header.position][1]
    for number, cells in table.sheet.rows[header.position + 1 :]:
        if len(cells) == 1 < len(header_cells) and str(cells[0]).startswith("#"):
            comments.append(number)
        elif _is_total(cells, ids):
            totals.append(number)
        elif cells != header_cells:  # Printed lists repeat the header on every page.
            rows.append((number, cells))
    table.note(totals, "left out as totals")
    table.note(comments, "left out as comments")
    return _aligned(table, header, rows) if table.sheet.separator else rows


def _is_total(cells: list[Cell], ids: list[int]) -> bool:
    named = [cells[index] for index in ids if index < len(cells) and cells[index] != ""]
    if len(named) > 1:
        return False
    label = named[0] if named else next((cell for cell in cells if cell != ""), "")
    if not isinstance(label, str) or len(label) > 300:
        return False
    # With a single column of ids nothing else marks a total, so "Total 7" is an id.
    return bool(_TOTAL.fullmatch(label)) if len(ids) > 1 else key(label) in ("total", "grandtotal")


def _aligned(
    table: Table, header: Header, rows: list[tuple[int, list[Cell]]]
) -> list[tuple[int, list[Cell]]]:
    """A separator too many or too few moves the cells after it into the wrong columns."""
    width = len(header.titles)
    named = max(index for index, title in enumerate(header.titles, 1) if title)
    # Some programs end the header, or else every row, with a separator.
    uniform = len({len(cells) for _, cells in rows}) == 1
    kept = []
    for number, cells in rows:
        if len(cells) == width or (uniform and len(cells) >= named and not any(cells[width:])):
            kept.append((number, cells))
        else:
            cause = (
                "put quotation marks around a cell that holds the separator"
                if len(cells) > width
                else "a separator is missing, or the file is cut short"
            )
            table.fault(number, None, f"has {len(cells)} cells but the header has {width}: {cause}")
    return kept


def _read_cells(table: Table, body: list[tuple[int, list[Cell]]], options: ReadOptions) -> None:
    columns = {
        source: [cells[source.index] if source.index < len(cells) else "" for _, cells in body]
        for source in sorted(table.sources.values(), key=lambda source: source.index)
    }
    spelling = Spelling(columns, table.sheet, options)
    rows = [Row(number, {}) for number, _ in body]
    for source, cells in columns.items():
        reader = CellReader(source, table.sheet, options, spelling)
        cells = _without_points(cells) if source.column.kind == "id" else cells
        _read_column(table, reader, zip(rows, cells, strict=True))
        table.units[source.column.field] = reader.units_met
    bad = {number for number, _ in table.faults}
    table.rows = [row for row in rows if row.number not in bad]
    table.unread_rows = len(bad)


def _without_points(ids: list[Cell]) -> list[Cell]:
    """Programs that take ids for numbers write 10.0 for 10. Beside 10.1 it is an id of its own."""
    if all(isinstance(cell, str) and _WHOLE_WITH_POINT.fullmatch(cell) for cell in ids if cell):
        return [cell[:-2] if isinstance(cell, str) else cell for cell in ids]
    return ids


def _read_column(table: Table, reader: CellReader, cells: Iterable[tuple[Row, Cell]]) -> None:
    name = reader.source.column.field
    known: dict[Cell, Any] = {}
    for row, cell in cells:
        if cell not in known:
            try:
                known[cell] = reader.read(cell)
            except ValueError as error:
                known[cell] = Fault("", str(error))
        value = known[cell]
        if isinstance(value, Fault):
            table.fault(row.number, name, value.detail)
        elif value is not None:
            row.values[name] = value


def _ignored_columns(header: Header, body: list[tuple[int, list[Cell]]]) -> list[str]:
    titles = {index: title for index, title in enumerate(header.titles) if title}
    filled = {index for _, cells in body for index, cell in enumerate(cells) if cell != ""}
    unread = (filled | titles.keys()) - {source.index for source in header.sources.values()}
    return [titles.get(index, f"column {column_letters(index)}") for index in sorted(unread)]

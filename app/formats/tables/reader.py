"""From the bytes of a CSV file or a workbook to rows of typed values."""

import re
from collections.abc import Iterable
from typing import Any

from app.formats.options import DEFAULT_LIMITS, Limits, ReadOptions
from app.formats.tables.body import body_of
from app.formats.tables.cells import CellReader
from app.formats.tables.clocks import add_clocks
from app.formats.tables.columns import Source, TableSpec
from app.formats.tables.delimited import read_delimited
from app.formats.tables.grid import Allowance, Cell, NumberedRow, Sheet
from app.formats.tables.headers import Header, find_header
from app.formats.tables.spelling import Spelling
from app.formats.tables.states import mark_closed
from app.formats.tables.table import Row, Table
from app.formats.tables.totals import without_totals
from app.formats.tables.unread import cells_of, check_unread, title_of, unread_columns
from app.formats.tables.workbook import is_workbook, read_workbook
from app.model.errors import Fault, InvalidInputError, some_of, unknown

_WHOLE_WITH_POINT = re.compile(r"\d+\.0")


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
    body = without_totals(table, spec, body_of(table, header))
    add_clocks(table, spec, header.titles, body, options.mapping)
    read = {source.index for source in table.sources.values()}
    if "status" in fields:
        read |= mark_closed(table, header.titles, body, options.mapping)
    others = unread_columns(header.titles, body, read)
    table.unread = {index: title_of(header.titles, index) for index in others}
    unread = dict(zip(table.ignored_columns, others.values(), strict=True))
    _read_cells(table, body, unread, options)
    check_unread(table, spec, unread, body, options.mapping)
    table.notes += filter(None, [sheet.caveat])
    if sheet.hidden_rows:
        table.notes.append(f"{sheet.place()}: {sheet.hidden_rows} hidden row(s) were read too")
    if names := [other.name or "" for other in sheets if other is not sheet]:
        table.notes.append(f"sheets not read: {some_of(names)}")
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


def _read_cells(
    table: Table, body: list[NumberedRow], unread: dict[str, list[Cell]], options: ReadOptions
) -> None:
    columns = {
        source: cells_of(body, source.index)
        for source in sorted(table.sources.values(), key=lambda source: source.index)
    }
    for source, cells in columns.items():
        if source.column.heads in table.sources:
            _carry_down(table, source, cells, body)
    spelling = Spelling(columns, unread, table.sheet, options)
    rows = [Row(number, {}) for number, _ in body]
    for source, cells in columns.items():
        reader = CellReader(source, table.sheet, options, spelling)
        cells = _without_points(cells) if source.column.kind == "id" else cells
        _read_column(table, reader, zip(rows, cells, strict=True))
        table.units[source.column.field] = reader.units_met
    bad = {number for number, _ in table.faults}
    table.rows = [row for row in rows if row.number not in bad]
    table.unread_rows = len(bad)


def _carry_down(table: Table, source: Source, cells: list[Cell], body: list[NumberedRow]) -> None:
    """Where any value is repeated instead, an empty cell is more likely a slip."""
    given = [cell for cell in cells if cell != ""]
    if not given or cells[0] == "" or len(set(given)) < len(given):
        return
    empty = [index for index, cell in enumerate(cells) if cell == ""]
    for index in empty:
        cells[index] = cells[index - 1]
    what = f"no {source.column.field}, so that of the row above is taken"
    table.carried.update(body[index][0] for index in empty)
    table.note(sorted(table.carried), what)


def _without_points(ids: list[Cell]) -> list[Cell]:
    """Programs that take ids for numbers write 10.0 for 10. Beside 10.1 it is an id of its own."""
    if all(isinstance(cell, str) and _WHOLE_WITH_POINT.fullmatch(cell) for cell in ids if cell):
        return [cell[:-2] if isinstance(cell, str) else cell for cell in ids]
    return ids


def _read_column(table: Table, reader: CellReader, cells: Iterable[tuple[Row, Cell]]) -> None:
    name = reader.source.column.field
    known: dict[Cell, Any] = {}
    passed_over: dict[int, str] = {}
    for row, cell in cells:
        if cell not in known:
            try:
                known[cell] = reader.read(cell)
            except ValueError as error:
                known[cell] = Fault("", str(error))
        value = known[cell]
        if isinstance(value, Fault) and row.number in table.closed:
            continue
        if isinstance(value, Fault) and reader.source.column.incidental:
            passed_over[row.number] = value.detail
        elif isinstance(value, Fault):
            table.fault(row.number, name, value.detail)
        elif value is not None:
            row.values[name] = value
    table.note([*passed_over], f"'{name}' is not read: {next(iter(passed_over.values()), '')}")

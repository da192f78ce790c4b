"""Which of the rows below a header hold data."""

import re
from collections import Counter

from app.formats.tables.columns import key
from app.formats.tables.grid import Cell, NumberedRow
from app.formats.tables.headers import Header
from app.formats.tables.table import Table

_TOTAL = re.compile(r"(grand |sub-?)?totals?\b.*|.* total|sum:?|(gesamt)?summe:?|gesamt:?", re.I)


def body_of(table: Table, header: Header) -> list[NumberedRow]:
    """The rows below the header that hold data and line up with it."""
    rows, totals, comments = [], [], []
    ids = sorted(source.index for source in header.sources.values() if source.column.kind == "id")
    header_cells = table.sheet.rows[header.position][1]
    below = table.sheet.rows[header.position + 1 + header.has_row_of_units :]
    for number, cells in _without_footer(table, below):
        if len(cells) == 1 < len(header_cells) and str(cells[0]).startswith("#"):
            comments.append(number)
        elif _is_total(cells, ids):
            totals.append(number)
        # Printed lists repeat the header on every page, and rule it off.
        elif cells != header_cells and not _is_rule(cells):
            rows.append((number, cells))
    table.note(totals, "left out as totals")
    table.note(comments, "left out as comments")
    return _aligned(table, header, rows) if table.sheet.separator else rows


def _without_footer(table: Table, rows: list[NumberedRow]) -> list[NumberedRow]:
    """Lone cells at the end and after a gap, such as "Printed on..." or a sum with no label."""
    end = len(rows)
    while end > 1 and sum(cell != "" for cell in rows[end - 1][1]) == 1 < len(table.sources):
        end -= 1
    if end == len(rows) or rows[end][0] == rows[end - 1][0] + 1:
        return rows
    table.note([number for number, _ in rows[end:]], "left out as a footer")
    return rows[:end]


def _is_rule(cells: list[Cell]) -> bool:
    return all(isinstance(cell, str) and not cell.strip("-=_ ") for cell in cells)


def _is_total(cells: list[Cell], ids: list[int]) -> bool:
    named = [cells[index] for index in ids if index < len(cells) and cells[index] != ""]
    if len(named) > 1:  # A total may add up ids too, but then leaves others empty.
        return len(named) < len(ids) and str(named[0]).lower() == "total"
    label = named[0] if named else next((cell for cell in cells if cell != ""), "")
    if not isinstance(label, str) or len(label) > 300:
        return False
    # With a single column of ids nothing else marks a total, so "Total 7" is an id.
    return bool(_TOTAL.fullmatch(label)) if len(ids) > 1 else key(label) in ("total", "grandtotal")


def _aligned(table: Table, header: Header, rows: list[NumberedRow]) -> list[NumberedRow]:
    """A separator too many or too few moves the cells after it into the wrong columns."""
    width = len(header.titles)
    named = max(index for index, title in enumerate(header.titles, 1) if title)
    widths = Counter(len(cells) for _, cells in rows)
    # Some programs end the header, or else every row, with a separator.
    uniform = len(widths) == 1
    kept, short = [], []
    for number, cells in rows:
        if len(cells) == width or (uniform and len(cells) >= named and not any(cells[width:])):
            kept.append((number, cells))
        elif len(cells) < width and widths[len(cells)] > 1:  # A habit, not a slip.
            kept.append((number, cells))
            short.append(number)
        else:
            cause = (
                "put quotation marks around a cell that holds the separator"
                if len(cells) > width
                else "a separator is missing, or the file is cut short"
            )
            table.fault(number, None, f"has {len(cells)} cells but the header has {width}: {cause}")
    table.note(short, "shorter than the header, so the last cells are taken to be empty")
    return kept

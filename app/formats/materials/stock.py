"""Which rows of a stock list can be used, and whether those of one product may be added up."""

import re

from app.formats.tables.columns import plain, words_of
from app.formats.tables.grid import Cell
from app.formats.tables.groups import grouped
from app.formats.tables.harmless import describes
from app.formats.tables.shapes import shape_of
from app.formats.tables.state_words import shown
from app.formats.tables.table import Row, Table
from app.model.errors import some_of

# A whole cell, or a whole step of a path such as Odoo's "Virtual Locations/Scrap".
_NOT_FREE = re.compile(
    r"(virtual locations|partners?( locations)?)/.*|(.*/ ?)?"
    r"(scrap(ped)?|blocked( stock)?|quarantined?|(in )?(quality )?inspection|quality control"
    r"|(on|qc|quality) hold|damaged|rejected|expired|gesperrt|sperr(bestand|lager)|schrott"
    r"|ausschuss|(in )?qualitatsprufung|quarantane|bloquee?|quarantaine|rebut|controle qualite"
    r"|bloquead[oa]|cuarentena|control de calidad|bloccat[oa]|quarantena)"
)
_PLACE_OR_LOT = re.compile(
    r"loc|bin\b|warehouse|whse?|shelf|site|plant|lager|lort|werk|emplacement|magas|depot|almacen"
    r"|ubica|\blot|batch|charge|serial|serien|pallet|\b(id|no|nr)\b"
)
_CODE = re.compile(r"\w|[^\W\d]{0,2}\W?\d.*|.*\d")


def keep_usable(table: Table) -> None:
    texts = [
        index
        for index, title in table.unread.items()
        if not describes(title) or _PLACE_OR_LOT.search(words_of(title))
        if shape_of([table.cell(row, index) for row in table.rows], len(table.rows)) != "numbers"
        or _PLACE_OR_LOT.search(words_of(title))
    ]
    for index in texts:
        _leave_out_blocked(table, index)
    _keep_latest_count(table, texts)
    products = [rows for rows in grouped(table.rows, "product").values() if len(rows) > 1]
    for index in texts:
        _note_unlike_rows(table, products, index)


def _leave_out_blocked(table: Table, index: int) -> None:
    cells = {row.number: table.cell(row, index) for row in table.rows}
    words = [c for c in dict.fromkeys(cells.values()) if _NOT_FREE.fullmatch(plain(str(c)))]
    blocked = set(words)
    table.note(
        [number for number, cell in cells.items() if cell in blocked],
        f"left out as not free to use: '{table.unread[index]}' has {some_of([*map(shown, words)])}",
    )
    table.rows = [row for row in table.rows if cells[row.number] not in blocked]


def _keep_latest_count(table: Table, texts: list[int]) -> None:
    """Rows that differ in nothing but their date and their numbers count the same stock."""
    dated = [(r, str(r.values.pop("counted_on"))) for r in table.rows if "counted_on" in r.values]
    latest: dict[tuple[Cell, ...], str] = {}

    def place(row: Row) -> tuple[Cell, ...]:
        return row.values["product"], *(table.cell(row, index) for index in texts)

    for row, day in dated:
        latest[place(row)] = max(day, latest.get(place(row), day))
    older = {row.number for row, day in dated if day < latest[place(row)]}
    table.note(
        sorted(older),
        "left out, as a later row counts the same stock; to add up the rows of all dates, "
        "set the option column counted_on=",
    )
    table.rows = [row for row in table.rows if row.number not in older]
    if len(set(latest.values())) > 1:
        table.notes.append(
            f"{table.place(None, 'counted_on')}: counts of several dates are all taken"
        )


def _note_unlike_rows(table: Table, products: list[list[Row]], index: int) -> None:
    """Bins and lots that go by a code are there to be added up. A word may mean anything."""
    title = table.unread[index]
    unlike = [rows for rows in products if len({table.cell(row, index) for row in rows}) > 1]
    values = dict.fromkeys(shown(table.cell(row, index)) for rows in unlike for row in rows)
    if not (_PLACE_OR_LOT.search(words_of(title)) and all(map(_CODE.fullmatch, values))):
        table.note(
            sorted(row.number for rows in unlike for row in rows),
            f"added up, although they differ in '{title}': {some_of([*values])}",
        )

"""Looks at the columns that are not read, and says which of them could have changed the dates."""

import re
from collections.abc import Collection, Mapping
from functools import cache

from app.formats.tables.columns import TableSpec, key, recognise, words_of
from app.formats.tables.grid import Cell, NumberedRow, column_letters
from app.formats.tables.harmless import is_harmless
from app.formats.tables.shapes import NOTHING, shape_of
from app.formats.tables.state_words import says_closed
from app.formats.tables.table import Table
from app.model.errors import some_of

# pandas saves the second of two like columns as "Hours.1", R as "Hours...5", and joins add "_y".
_RENAMED = re.compile(r"(.+?)(\.+\d+|_[xy])")
_NUMBERED = re.compile(r"(.+?)[ _-]*(\d+|\(\d+\))")
_TIME = re.compile(r"[\d.,]+ ?(h|hrs?|hours?|mins?|minutes|std|days?)\.?", re.IGNORECASE)
_QUANTITY = re.compile(r"qty|quantit|menge|cantidad|aantal|ilosc")


def unread_columns(
    titles: list[str], body: list[NumberedRow], read: Collection[int]
) -> dict[int, list[Cell]]:
    """Return the filled cells of each column that has a title or a value, and is not read."""
    columns: dict[int, list[Cell]] = {index: [] for index, title in enumerate(titles) if title}
    for _, cells in body:
        for index, cell in enumerate(cells):
            if cell != "" and index not in read:
                columns.setdefault(index, []).append(cell)
    return {index: columns[index] for index in sorted(columns) if index not in read}


def cells_of(body: list[NumberedRow], index: int) -> list[Cell]:
    return [cells[index] if index < len(cells) else "" for _, cells in body]


def title_of(titles: list[str], index: int) -> str:
    return (titles[index] if index < len(titles) else "") or f"column {column_letters(index)}"


def check_unread(
    table: Table,
    spec: TableSpec,
    unread: Mapping[str, list[Cell]],
    body: list[NumberedRow],
    mapping: Mapping[str, str],
) -> None:
    """Refuse a second column for a field, and note the columns that seem to bear on dates."""

    @cache
    def filled(field: str) -> list[Cell]:
        return [cell for cell in cells_of(body, table.sources[field].index) if cell != ""]

    weighty, titles = [], [source.title for source in table.sources.values()]
    for title, cells in unread.items():
        values = set(cells) - NOTHING
        own = recognise(title, spec, titles)
        if not values or (own and own[0].field in mapping):
            continue
        renamed = _RENAMED.fullmatch(title)
        twin = renamed or _NUMBERED.fullmatch(title)
        field = twin and _field_titled(table, spec, twin[1])
        if not field:
            if _seems_weighty(spec, title, values) or (
                not (own and own[0].kind == "id")  # The name of what another column numbers.
                and _has_telling_cells(spec, title, cells, len(body))
                and not any(cells == filled(name) for name in table.sources)
            ):
                weighty.append(title)
        elif field not in mapping and cells != filled(field):
            if renamed:
                detail = (
                    f"'{title}' gives '{field}' too, with other values; "
                    f"set the option column {field}=HEADER to choose"
                )
                table.fault(table.header_row, field, detail)
            else:
                weighty.append(title)
    if weighty:
        said = f"not read, although this could change the dates: {some_of(weighty, 20)}"
        table.notes.append(f"{table.sheet.place()}: {said}" if table.sheet.name else said)


def _field_titled(table: Table, spec: TableSpec, stem: str) -> str | None:
    named = recognise(stem, spec, ())
    for name, source in table.sources.items():
        is_same = key(stem) == key(source.title) or (named and named[0].field == name)
        if is_same and not source.column.incidental:
            return name
    return None


def _has_telling_cells(spec: TableSpec, title: str, cells: list[Cell], rows: int) -> bool:
    if not spec.telling or (shape := shape_of(cells, rows)) not in spec.telling:
        return False
    is_quantity = shape == "numbers" and _QUANTITY.search(words_of(title))
    return bool(is_quantity) or not is_harmless(title, shape)


def _seems_weighty(spec: TableSpec, title: str, values: set[Cell]) -> bool:
    """By its title or, whatever its language, by cells that hold times or a closed state."""
    if not spec.weighty:
        return False
    has_states = any(column.field == "status" for column in spec.columns)
    words = re.sub(r"(?<=[a-z])(?=[A-Z])|_", " ", title).lower()
    return bool(re.search(spec.weighty, words)) or (
        has_states
        and any(
            says_closed(value) or (isinstance(value, str) and _TIME.fullmatch(value))
            for value in values
        )
    )

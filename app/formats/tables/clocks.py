"""Finds by their cells the times of day that belong to a log's columns of bare dates."""

import re
from collections.abc import Mapping
from datetime import datetime, time, timedelta

from app.formats.tables.columns import Source, TableSpec, words_of
from app.formats.tables.grid import Cell, NumberedRow
from app.formats.tables.shapes import CLOCK, NOTHING
from app.formats.tables.table import Table
from app.formats.tables.unread import cells_of, title_of

_SAYS_WHICH = {
    "start": re.compile(r"start|begin|anfang|debut|ini[cz]io|\b(von|from|in)\b"),
    "end": re.compile(r"\b(end|fin|fim|eind|stop)|ende\b|\b(bis|to|out)\b"),
}
_NO_CLOCK = re.compile(
    r"dur[ae]|dauer|setup|rust|\brun|lauf|break|pause|hours|stunden|elapsed|plan|soll|shift|schicht"
)
_HAS_TIME = re.compile(r"(?<![\d:])(?!0?0:00(:00)?(?![\d:])|12:00(:00)? ?am)\d\d?:\d\d", re.I)


def add_clocks(
    table: Table,
    spec: TableSpec,
    titles: list[str],
    body: list[NumberedRow],
    mapping: Mapping[str, str],
) -> None:
    """Take a column whose title says start or end, or else one that stands as its date does."""
    clocks = {c.field.removesuffix("_clock"): c for c in spec.columns if c.field.endswith("_clock")}
    bare = [
        name
        for name, clock in clocks.items()
        if clock.field not in {*table.sources, *mapping}
        and not any(map(_has_time, set(cells_of(body, table.sources[name].index))))
    ]
    read = {source.index for source in table.sources.values()}
    free = [
        index
        for index, title in enumerate(titles if bare else ())
        if index not in read
        and not _NO_CLOCK.search(words_of(title))
        and _are_clocks(set(cells_of(body, index)))
    ]
    named = {n: [i for i in free if _SAYS_WHICH[n].search(words_of(titles[i]))] for n in bare}
    found = {name: indexes[0] for name, indexes in named.items() if len(indexes) == 1}
    if len(set(found.values())) < len(bare) == len(free):
        found = _by_place(table, titles, bare, free)
    if len(set(found.values())) < len(bare):
        return  # With one of the two, work would end before it starts.
    for name, index in found.items():
        source = Source(clocks[name], index, title_of(titles, index))
        table.sources[source.column.field] = source
        table.notes.append(f"{source.place}: read as the time of day of '{name}'")


def _by_place(table: Table, titles: list[str], bare: list[str], free: list[int]) -> dict[str, int]:
    """Two columns of times may be durations, unless they follow their dates or are titled alike."""
    found = dict(zip(sorted(bare, key=lambda name: table.sources[name].index), free, strict=True))
    follow = all(index == table.sources[name].index + 1 for name, index in found.items())
    stems = {re.sub(r"[\W\d]+", "", titles[index]) for index in free}
    return found if follow or len(stems) < len(free) else {}


def _has_time(cell: Cell) -> bool:
    if isinstance(cell, datetime):
        return cell.time() != time()
    if isinstance(cell, float):
        return not cell.is_integer()
    return bool(_HAS_TIME.search(str(cell)) or re.fullmatch(r"\d{5}[.,]\d+|\d{10,}", str(cell)))


def _are_clocks(cells: set[Cell]) -> bool:
    values = cells - NOTHING
    return bool(values) and all(
        cell <= timedelta(days=1) if isinstance(cell, timedelta) else CLOCK.fullmatch(str(cell))
        for cell in values
    )

"""An export that joins operations to their materials or tools repeats each operation."""

import re
from collections import defaultdict

from app.formats.schedules.predecessors import listed
from app.formats.schedules.routings import is_numbered
from app.formats.tables.columns import words_of
from app.formats.tables.grid import Cell
from app.formats.tables.harmless import describes
from app.formats.tables.state_words import shown
from app.formats.tables.table import Row, Table
from app.model.base import LONGEST_TEXT
from app.model.errors import some_of

# What an operation uses, what it makes, and what may be either.
_USED = re.compile(
    r"materi|mtl|matiere|compon|kompon|compos|tool|werkzeug|outil|herramienta|fixture|die\b|bom"
    r"|operator|employee|worker|document|drawing"
)
_MADE = re.compile(
    r"\b(asm|assy|lot|batch|split|suffix|level)\b|assembl|baugruppe|ensemble|conjunto|version"
    r"|variant|alternativ"
)
_EITHER = re.compile(r"part|item|arti[kc]|produ[ck]|\bteil|piece|pieza")
_PLACE = ("operation", "routing_order")


def drop_repeats(table: Table, jobs: dict[str, list[Row]]) -> None:
    """Keep one row of each operation. Where nothing says which rows are one, only note it."""
    titles = [words_of(title) for title in table.ignored_columns]
    is_joined = any(_USED.search(title) or _EITHER.search(title) for title in titles)
    # With no further column, a number that stands twice is more likely a slip.
    has_more = bool(titles) or any("needs" in row.values for row in table.rows)
    dropped, doubtful = [], []
    copies: dict[int, list[Row]] = {}
    for rows in jobs.values():
        first: dict[tuple[object, ...], Row] = {}
        kept: list[Row] = []
        parts = _columns_of_parts(table, rows)
        for row in rows:
            place = _place(row)
            other = first.setdefault((*place, *(table.cell(row, i) for i in parts)), row)
            if place == (None, None):
                doubtful += [row.number] if kept and _adds_nothing(row, kept[-1]) else []
            elif other is not row:
                # A name such as "inspect" can stand twice in a routing, but a number cannot.
                is_one = place[1] is not None or (has_more and is_numbered(str(place[0])))
                if _adds_nothing(row, other) and (is_one or (is_joined and other is kept[-1])):
                    copies.setdefault(other.number, [other]).append(row)
                    dropped.append(row.number)
                    continue
                doubtful += [row.number] if place[0] is None else []
            kept.append(row)
        rows[:] = kept
    for rows in copies.values():
        _join_needs(rows)
    left_out = set(dropped)
    table.rows = [row for row in table.rows if row.number not in left_out]
    table.note(dropped, "the same operation again, as for each material or tool, so it counts once")
    table.note(
        doubtful, "may repeat an operation, but counts as a further one; number the operations"
    )


def name_by_parts(table: Table, jobs: dict[str, list[Row]]) -> None:
    """Tell apart the operations that several parts of a job have under one id."""
    if "predecessors" in table.sources:
        return  # A link could mean any of them, so the id is refused as used twice.
    further: list[int] = []
    titles: dict[str, None] = {}
    for rows in jobs.values():
        parts = _columns_of_parts(table, rows)
        seen: dict[str, list[Cell]] = {}
        for row in (row for row in rows if parts and "operation" in row.values):
            name, part = row.values["operation"], [table.cell(row, index) for index in parts]
            if seen.setdefault(name, part) != part:
                row.values["operation"] = f"{name} {' '.join(map(shown, part))}"[:LONGEST_TEXT]
                further.append(row.number)
                titles |= dict.fromkeys(table.unread[index] for index in parts)
    table.note(
        further,
        f"the same operation for another {some_of([*titles])}, so it counts again; "
        "the job's parts are made one after another",
    )


def _place(row: Row) -> tuple[object, ...]:
    return tuple(row.values.get(name) for name in _PLACE)


def _columns_of_parts(table: Table, rows: list[Row]) -> list[int]:
    """Return the unread columns that tell apart the parts of a job, each with its operations."""
    places = {_place(row) for row in rows}
    if len(places) == len(rows) or (None, None) in places:
        return []
    found = []
    for index, title in table.unread.items():
        steps = defaultdict(set)
        for row in rows:
            steps[table.cell(row, index)].add(_place(row))
        words = words_of(title)
        if _USED.search(words) or sum(map(len, steps.values())) == len(places):
            continue
        # A part goes through several operations, while a material is used by one.
        has_routings = all(len(own) > 1 for own in steps.values())
        if _EITHER.search(words):
            is_part = len(places) == 1 or any(len(own) > 1 for own in steps.values())
        else:
            is_part = has_routings and not describes(title)
        found += [index] if is_part or _MADE.search(words) else []
    return found


def _adds_nothing(row: Row, first: Row) -> bool:
    return all(first.values.get(n) == v for n, v in row.values.items() if n not in ("needs", "id"))


def _join_needs(rows: list[Row]) -> None:
    """Give the first of an operation's rows the tools that any of them needs."""
    cells = [row.values.get("needs", "") for row in rows]
    # In master data, a cell may hold a list in JSON.
    needs = [
        name for cell in cells for name in (listed(cell, ()) if isinstance(cell, str) else cell)
    ]
    needs = [*{repr(name): name for name in needs}.values()]
    if needs:
        is_text = all(isinstance(cell, str) for cell in cells)
        rows[0].values["needs"] = ";".join(needs) + ";" if is_text else needs

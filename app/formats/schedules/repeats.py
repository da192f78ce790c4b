"""An export that joins operations to their materials or tools repeats each operation."""

import re

from app.formats.schedules.predecessors import listed
from app.formats.schedules.routings import is_numbered
from app.formats.tables.table import Row, Table

_JOINED = re.compile(
    r"mat[eé]ri|mtl|mati[eè]re|compon|kompon|compos|part|item|arti[kc]|tool|werkzeug|outil"
    r"|herramienta|fixture|die\b|bom|operator|employee|worker|document|drawing",
    re.IGNORECASE,
)
_PLACE = ("operation", "routing_order")


def drop_repeats(table: Table, jobs: dict[str, list[Row]]) -> None:
    """Keep one row of each operation. Where nothing says which rows are one, only note it."""
    is_joined = any(map(_JOINED.search, table.ignored_columns))
    # With no further column, a number that stands twice is more likely a slip.
    has_more = bool(table.ignored_columns) or "needs" in table.sources
    dropped, doubtful = [], []
    copies: dict[int, list[Row]] = {}
    for rows in jobs.values():
        first: dict[tuple[object, ...], Row] = {}
        kept: list[Row] = []
        for row in rows:
            place = tuple(row.values.get(name) for name in _PLACE)
            other = first.setdefault(place, row)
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
    table.note(dropped, "the same operation again, as for each material or tool, so it counts once")
    table.note(
        doubtful, "may repeat an operation, but counts as a further one; number the operations"
    )


def _adds_nothing(row: Row, first: Row) -> bool:
    return all(first.values.get(n) == v for n, v in row.values.items() if n not in ("needs", "id"))


def _join_needs(rows: list[Row]) -> None:
    """Give the first of an operation's rows the tools that any of them needs."""
    needs = dict.fromkeys(name for row in rows for name in listed(row.values.get("needs", ""), ()))
    if needs:
        rows[0].values["needs"] = ";".join(needs) + ";"

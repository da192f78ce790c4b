"""Rows that belong together, such as the operations of a job or the lines of an order."""

from collections.abc import Iterable, Iterator
from datetime import date
from typing import Any
from unicodedata import normalize

from app.formats.tables.columns import pass_over
from app.formats.tables.grid import quoted
from app.formats.tables.table import Row, Table

Document = dict[str, Any]


def picked(row: Row, names: Iterable[str]) -> Document:
    """Those of the fields that the row gives, as JSON would spell them."""
    given = ((name, row.values[name]) for name in names if name in row.values)
    return {name: v.isoformat() if isinstance(v, date) else v for name, v in given}


def grouped(rows: Iterable[Row], name: str) -> dict[str, list[Row]]:
    groups: dict[str, list[Row]] = {}
    for row in rows:
        if name in row.values:
            groups.setdefault(row.values[name], []).append(row)
    return groups


def shared(table: Table, rows: list[Row], names: Iterable[str]) -> Document:
    """Fields that belong to a group of rows: any row may give them, and all must agree."""
    fields: Document = {}
    for name in names:
        giving = [row for row in rows if name in row.values]
        if _is_at_odds(table, giving, name):
            table.note([giving[0].number], f"'{name}' is not read: the rows that share it differ")
            continue
        for row in giving:
            first = giving[0]
            if row is first:
                fields |= picked(first, [name])
            elif row.values[name] != first.values[name]:
                detail = (
                    f"{quoted(row.values[name])} differs from {quoted(first.values[name])} "
                    f"in row {first.number}; these rows share one {name}; {pass_over(name)}"
                )
                table.fault(row.number, name, detail)
    return fields


def _is_at_odds(table: Table, rows: list[Row], name: str) -> bool:
    differ = any(row.values[name] != rows[0].values[name] for row in rows)
    return differ and table.sources[name].column.incidental


def check_spellings(table: Table, name: str) -> None:
    """Taking "Press" and "press" for two resources would double the capacity."""
    for number, detail in other_spellings(table, name):
        table.fault(number, name, f"{detail}; spell it alike, or name the two apart")


def other_spellings(table: Table, name: str) -> Iterator[tuple[int, str]]:
    """Yield the rows that spell an id in another way than an earlier row, and how."""
    first: dict[str, tuple[str, int]] = {}
    for row in table.rows:
        if spelling := row.values.get(name):
            folded = " ".join(normalize("NFKC", spelling).casefold().split()).removesuffix(".")
            folded = folded.lstrip("0") if folded.isdecimal() else folded
            other, number = first.setdefault(folded, (spelling, row.number))
            if other != spelling:
                yield row.number, f"{quoted(spelling)} is spelt {quoted(other)} in row {number}"

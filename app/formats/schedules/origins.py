"""Where in the file each part of a request came from."""

from collections.abc import Iterable
from datetime import date
from typing import Any

from app.formats.tables.grid import quoted
from app.formats.tables.reader import Row, Table
from app.model.errors import Fault

Document = dict[str, Any]


class Origins:
    def __init__(self) -> None:
        self._rows: dict[str, tuple[Table, int, str | None]] = {}

    def add(self, pointer: str, table: Table, row: Row, name: str | None = None) -> None:
        """`name` is the column to blame where the rest of a fault's pointer names none."""
        self._rows[pointer] = table, row.number, name

    def report(self, fault: Fault) -> bool:
        """Put a fault of the request on its row, if it has one."""
        parts = fault.pointer.split("/")
        for length in range(len(parts), 1, -1):
            if origin := self._rows.get("/".join(parts[:length])):
                table, number, name = origin
                rest = ["predecessors" if part == "after" else part for part in parts[length:]]
                named = (part for part in reversed(rest) if part in table.sources)
                table.fault(number, next(named, name), fault.detail)
                return True
        return False

    def shared(self, pointer: str, table: Table, rows: list[Row], *names: str) -> Document:
        """Fields that belong to a group of rows: any row may give them, and all must agree."""
        fields: Document = {}
        for name in names:
            giving = [row for row in rows if name in row.values]
            if giving:
                first = giving[0]
                fields |= picked(first, [name])
                self.add(f"{pointer}/{name}", table, first, name)
                for row in giving:
                    if row.values[name] != first.values[name]:
                        detail = (
                            f"{quoted(row.values[name])} differs from {quoted(first.values[name])} "
                            f"in row {first.number}; these rows share one {name}"
                        )
                        table.fault(row.number, name, detail)
        return fields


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

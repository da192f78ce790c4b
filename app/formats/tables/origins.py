"""Where in the file each part of a schedule or a plant came from."""

from app.formats.tables.groups import Document, shared
from app.formats.tables.table import Row, Table
from app.model.errors import Fault


class Origins:
    def __init__(self) -> None:
        self._rows: dict[str, tuple[Table, int, str | None]] = {}

    def add(self, pointer: str, table: Table, row: Row, name: str | None = None) -> None:
        """`name` is the column to blame where the rest of a fault's pointer names none."""
        self._rows[pointer] = table, row.number, name

    def report(self, fault: Fault) -> bool:
        """Put a fault of the document on its row, if it has one."""
        parts = fault.pointer.removeprefix("/schedule").split("/")
        for length in range(len(parts), 1, -1):
            if origin := self._rows.get("/".join(parts[:length])):
                table, number, name = origin
                rest = ["predecessors" if part == "after" else part for part in parts[length:]]
                named = (part for part in reversed(rest) if part in table.sources)
                table.fault(number, next(named, name), fault.detail)
                return True
        return False

    def shared(self, pointer: str, table: Table, rows: list[Row], *names: str) -> Document:
        for name in names:
            if giving := next((row for row in rows if name in row.values), None):
                self.add(f"{pointer}/{name}", table, giving, name)
        return shared(table, rows, names)

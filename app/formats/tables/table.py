"""A table that has been read, with its notes and faults."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

from app.formats.tables.columns import Source
from app.formats.tables.grid import Cell, Sheet
from app.model.errors import Fault, InvalidInputError, some_of

MOST_FAULTS = 1000


@dataclass(slots=True)
class Row:
    number: int
    values: dict[str, Any]
    """By field, without the empty cells. Durations are in the time unit."""


@dataclass
class Table:
    sheet: Sheet
    header_row: int
    sources: dict[str, Source]
    rows: list[Row] = field(default_factory=list)
    """Those whose every cell could be read."""
    unread_rows: int = 0
    closed: set[int] = field(default_factory=set)
    """The numbers of the rows whose work is over. They have the values that could be read."""
    carried: set[int] = field(default_factory=set)
    """The numbers of the rows that belong to the job or order that a row above them names."""
    unread: dict[int, str] = field(default_factory=dict)
    """The titles of the columns that are not read, by index."""
    notes: list[str] = field(default_factory=list)
    units: dict[str, set[int | None]] = field(default_factory=dict)
    """By field: the units, in seconds, in which its durations are written."""
    faults: list[tuple[int, Fault]] = field(default_factory=list)

    @property
    def ignored_columns(self) -> list[str]:
        return list(self.unread.values())

    @cached_property
    def _cells(self) -> dict[int, list[Cell]]:
        return dict(self.sheet.rows)

    def cell(self, row: Row, index: int) -> Cell:
        """Return a cell as it stands in the file."""
        cells = self._cells[row.number]
        return cells[index] if index < len(cells) else ""

    def place(self, row: int | None, name: str | None = None) -> str:
        source = self.sources.get(name or "")
        return self.sheet.place(row, source.place if source else None)

    def fault(self, row: int, name: str | None, detail: str) -> None:
        self.faults.append((row, Fault(self.place(row, name), detail)))

    def note(self, rows: list[int], what: str) -> None:
        if rows:
            listed = some_of([str(row) for row in rows]).replace("'", "")
            where = self.sheet.place(None, f"row{'s' * (len(rows) > 1)} {listed}")
            self.notes.append(f"{where}: {what}")


def raise_faults(*tables: Table, further: Iterable[Fault] = ()) -> None:
    """Report what the reader and its caller have found, all at once and in the file's order."""
    faults = [f for table in tables for _, f in sorted(table.faults, key=lambda pair: pair[0])]
    faults = list(dict.fromkeys([*faults, *further]))  # One column can give two fields.
    if len(faults) > MOST_FAULTS:
        faults[MOST_FAULTS:] = [Fault("", f"and {len(faults) - MOST_FAULTS:,} more faults")]
    if faults:
        raise InvalidInputError(faults)

"""A sheet as it stands in a file, before any column has a meaning."""

from dataclasses import dataclass, field
from datetime import date, datetime, timedelta

from app.formats.options import Limits, TooLargeError


@dataclass(frozen=True)
class Unreadable:
    """A cell that holds no value although it is not empty. A fault if its column is read."""

    cause: str


@dataclass(frozen=True)
class Padded:
    """A number that Excel shows with leading zeros."""

    number: float
    text: str


@dataclass(frozen=True)
class Labelled:
    """A number that Excel shows with a unit of time, or as a percentage."""

    number: float
    label: str


Cell = str | float | datetime | date | timedelta | Padded | Labelled | Unreadable
NumberedRow = tuple[int, list[Cell]]


@dataclass
class Sheet:
    name: str | None = None
    """A CSV file has none."""
    rows: list[NumberedRow] = field(default_factory=list)
    """Those that are not empty, each with the number that a spreadsheet shows beside it."""
    hidden: bool = False
    hidden_rows: int = 0
    separator: str | None = None
    other_readings: dict[str, str] = field(default_factory=dict)
    """Code pages that fit the file as well as `encoding`, and the characters that they change."""
    encoding: str = "utf-8"
    caveat: str = ""
    """What its format keeps from us."""

    def place(self, row: int | None = None, column: str | None = None) -> str:
        parts = (self.name and f"sheet '{self.name}'", row and f"row {row}", column)
        return ", ".join(part for part in parts if part)


class Allowance:
    """Counts what is read, so that an oversized file is refused before it fills the memory."""

    def __init__(self, limits: Limits) -> None:
        self.limits = limits
        self.cells = 0
        self.objects = 0

    def check_bytes(self, size: int) -> None:
        self.check(size, self.limits.unpacked_bytes, "bytes when unpacked")

    def check_row(self, rows: int, width: int) -> None:
        self.check(rows, self.limits.rows, "rows in a sheet")
        self.check(width, self.limits.columns, "columns")

    def spend(self, cells: int) -> None:
        self.cells += cells
        self.check(self.cells, self.limits.cells, "cells")

    def spend_on_objects(self, count: int) -> None:
        """For a cell that stands for many objects, each of which costs as much as ten cells."""
        self.objects += count
        self.check(self.objects, self.limits.cells // 10, "predecessors and holidays")

    @staticmethod
    def check(count: int, limit: int, what: str) -> None:
        if count > limit:
            raise TooLargeError.at("", f"the file is too large: it has more than {limit:,} {what}")


def column_letters(index: int) -> str:
    """A for 0, AA for 26."""
    return (column_letters(index // 26 - 1) if index >= 26 else "") + chr(ord("A") + index % 26)


def quoted(cell: object) -> str:
    """A cell for a message, cut short so that one huge cell cannot make a huge answer."""
    text = f"{cell:.15g}" if isinstance(cell, float) else str(cell)
    return f"'{text}'" if len(text) <= 60 else f"'{text[:57]}...'"

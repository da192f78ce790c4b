"""A plant's master data while a workbook's sheets are being put over them."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field

from app.formats.tables.grid import quoted
from app.formats.tables.groups import Document, picked
from app.formats.tables.origins import Origins
from app.formats.tables.table import Row, Table
from app.model.errors import unknown
from app.model.parsing import MOST_FAULTS

Parts = dict[str, Document]


@dataclass
class Draft:
    resources: Parts
    calendars: Parts
    products: Parts
    is_whole: bool
    """Whether the file is the whole plant. Otherwise it changes only what it names."""
    origins: Origins = field(default_factory=Origins)
    _places: dict[tuple[str, str], int] = field(default_factory=dict)

    def list_only(self, kind: str, names: Iterable[str]) -> None:
        """Make room for these parts. Of a whole plant, drop the others and take this order."""
        parts: Parts = getattr(self, kind)
        order = dict.fromkeys(names if self.is_whole else [*parts, *names])
        setattr(self, kind, {name: parts.get(name, {"id": name}) for name in order})
        self._places = {}

    def clear(self, parts: Parts, *fields: str) -> None:
        """In a whole plant, a sheet that does not name a part says that it has none of this."""
        for part in parts.values() if self.is_whole else ():
            for name in fields:
                part.pop(name, None)

    def pointer(self, kind: str, name: str) -> str:
        if (kind, name) not in self._places:
            self._places |= {(kind, each): i for i, each in enumerate(getattr(self, kind))}
        return f"/{kind}/{self._places[kind, name]}"


def put_cells(part: Document, table: Table, row: Row, fields: Iterable[str]) -> None:
    """An empty cell clears its field, while a column that is not there leaves it as it is."""
    for name in table.sources.keys() & fields:
        part.pop(name, None)
        part |= picked(row, [name])


def unique_rows(table: Table, name: str) -> Iterator[Row]:
    first: dict[str, Row] = {}
    for row in table.rows:
        if (other := first.setdefault(row.values[name], row)) is row:
            yield row
        else:
            detail = f"{quoted(row.values[name])} is listed already, in row {other.number}"
            table.fault(row.number, name, detail)


def refuse_unknown(table: Table, row: Row, kind: str, known: Parts) -> None:
    """Finding the nearest name is slow, so only the first faults get it."""
    name = row.values[kind]
    is_early = len(table.faults) < MOST_FAULTS
    table.fault(
        row.number,
        kind,
        unknown(kind, name, known) if is_early else f"unknown {kind} {quoted(name)}",
    )


def listed_ids(cell: str | list[object]) -> list[object]:
    """Return the entries of a cell that holds ids, or else a list in JSON."""
    if isinstance(cell, list):
        return cell
    return [name.strip() for name in cell.split(";" if ";" in cell else ",") if name.strip()]

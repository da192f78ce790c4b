"""Finds the rows that add up the rows above them, although they are filled in like data."""

import re
from dataclasses import dataclass
from math import isclose

from app.formats.tables.columns import TableSpec, plain
from app.formats.tables.grid import Cell, NumberedRow
from app.formats.tables.numbers import possible_amounts
from app.formats.tables.table import Table
from app.formats.tables.unread import cells_of

_WORD = (
    r"(grand |sub-?|sous-)?tota(l|ls|le|al|lt)( general| geral| generale| complessivo)?|sum|somme"
    r"|(gesamt|zwischen|end|teil)?(summe|ergebnis)|gesamt|insgesamt|(overall )?result|eindtotaal"
    r"|suma|summa|razem|celkem|osszesen|yhteensa|(genel )?toplam|итого?|всего|合计|总计|合計"
)
_LABEL = re.compile(rf"\W*(?:(?P<before>.+) )??(?:{_WORD})(?: (?P<after>.+?))??\W*")
# With fewer rows, one is often the sum of the others by chance.
_BEYOND_CHANCE = 4


@dataclass
class _Sum:
    """By either decimal mark, since the table's is not known yet."""

    point: float = 0
    comma: float = 0
    rows: int = 0

    def add(self, amounts: tuple[float, ...]) -> None:
        if amounts:
            self.point += amounts[0]
            self.comma += amounts[-1]
            self.rows += 1

    def equals(self, amounts: tuple[float, ...], least_rows: int = 1) -> bool:
        sums = (self.point, self.comma) if self.rows >= least_rows else ()
        return any(a and isclose(a, s, rel_tol=1e-4) for a in amounts for s in sums)


def without_totals(table: Table, spec: TableSpec, body: list[NumberedRow]) -> list[NumberedRow]:
    """Leave out a sum that is labelled as one, or that is no operation. Note an unlabelled one."""
    summed = next((table.sources[name] for name in spec.summed if name in table.sources), None)
    if not summed or len(body) < 2:
        return body
    owners = cells_of(body, table.sources[spec.columns[0].field].index)
    step = table.sources.get("operation")
    steps = cells_of(body, step.index) if step else None
    cells = cells_of(body, summed.index)
    amounts = {cell: possible_amounts(cell) for cell in set(cells)}
    kept, totals = [body[0]], []
    whole, block, own = _Sum(), _Sum(), _Sum()
    owner, above = owners[0], amounts[cells[0]]
    for index, row in enumerate(body[1:], 1):
        for each in (whole, block, own):
            each.add(above)
        above = amounts[cells[index]]
        is_last = index == len(body) - 1
        if any(each.equals(above) for each in (whole, block, own)):
            is_total = (steps is not None and steps[index] == "") or _is_labelled(
                row[1], kept[-1][1], owners[index], owner
            )
        else:
            is_total = is_last and _is_label(owners[index], owner)
        if is_total:
            totals.append(row[0])
            block, own, above = _Sum(), _Sum(), ()
            continue
        if is_last and whole.equals(above, 2 if _stands_out(body, owners) else _BEYOND_CHANCE):
            table.note(
                [row[0]], "equals the sum of the rows above, but counts; if a total, delete it"
            )
        kept.append(row)
        if owners[index] not in ("", owner):
            owner, own = owners[index], _Sum()
    table.note(totals, "left out as totals")
    return kept


def _is_labelled(cells: list[Cell], above: list[Cell], its_owner: Cell, owner: Cell) -> bool:
    """A row with an id of its own is data, although its customer be called Total."""
    if its_owner not in ("", owner):
        return _is_label(its_owner, owner)
    return any(_is_label(cell, owner) for cell in cells if cell not in above)


def _is_label(cell: Cell, owner: Cell) -> bool:
    """As "Total" is, and "Total 7" below the rows of 7."""
    parts = _LABEL.fullmatch(plain(cell)) if isinstance(cell, str) else None
    name = plain(str(owner)).removesuffix(".0")
    return bool(parts and {parts["before"], parts["after"]} <= {None, name})


def _stands_out(body: list[NumberedRow], owners: list[Cell]) -> bool:
    """Whether the last row is emptier than all others, or has a word where they have numbers."""
    *others, last = (sum(cell != "" for cell in cells) for _, cells in body)
    *numbered, is_numbered = (any(map(str.isdigit, str(owner))) for owner in owners)
    return last < min(others) or (all(numbered) and not is_numbered)

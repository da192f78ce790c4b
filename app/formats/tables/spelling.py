"""What a whole table shows of how it spells numbers and dates."""

import re
from collections.abc import Iterator, Mapping

from app.formats.options import DecimalMark, ReadOptions
from app.formats.tables.columns import Source
from app.formats.tables.dates import possible_orders
from app.formats.tables.grid import Cell, Sheet
from app.formats.tables.numbers import NumberReader, marks_shown

_AMOUNT_TITLE = re.compile(
    r"price|cost|amount|total|value|rate|weight|hours|\bkg\b|preis|kosten|betrag|wert|gewicht"
    r"|prix|coût|montant|poids|precio|importe|peso|prezzo|preço|prijs|cena|[$€£]|usd|eur",
    re.IGNORECASE,
)
_CURRENCY = re.compile(r"[$€£¥]|\b(usd|eur|gbp|chf)\b", re.IGNORECASE)
# Unlike 1.2, none of these can be a revision or the number of a drawing.
_SURELY_AN_AMOUNT = re.compile(r"-?0[.,]\d+|-?\d{1,3}(,\d{3})+\.\d+|-?\d{1,3}(\.\d{3})+,\d+")


class Spelling:
    """What the cells of a table show of its decimal mark and its order of day and month."""

    def __init__(
        self,
        columns: Mapping[Source, list[Cell]],
        unread: Mapping[str, list[Cell]],
        sheet: Sheet,
        options: ReadOptions,
    ) -> None:
        self._stated = options.decimal
        self._comma_separated = sheet.separator == ","
        texts = {
            source: {cell for cell in cells if isinstance(cell, str)}
            for source, cells in columns.items()
            if source.column.kind not in ("id", "text", "cell")
        }
        dated = [source for source in texts if source.column.kind.startswith("instant")]
        self._marks = {s: marks_shown(texts[s]) for s in texts if s.column.kind != "instant"}
        self._unread_marks = set(_marks_of_amounts(unread))
        self.orders = (
            frozenset([options.date_order])
            if options.date_order
            else possible_orders(text for source in dated for text in texts[source])
        )

    def numbers(self, source: Source) -> NumberReader:
        """The column's own numbers decide first, then those that are read, then any amounts."""
        marks = self._marks.get(source) or set().union(*self._marks.values())
        marks = marks or self._unread_marks
        return NumberReader(
            self._stated or (next(iter(marks)) if len(marks) == 1 else None),
            stated=self._stated is not None,
            comma_separated=self._comma_separated and not marks,
        )


def _marks_of_amounts(columns: Mapping[str, list[Cell]]) -> Iterator[DecimalMark]:
    for title, cells in columns.items():
        texts = {cell for cell in cells if isinstance(cell, str) and len(cell) < 30}
        if not _AMOUNT_TITLE.search(title):
            texts = {t for t in texts if _CURRENCY.search(t) or _SURELY_AN_AMOUNT.fullmatch(t)}
        yield from marks_shown(_CURRENCY.sub("", text).strip() for text in texts)

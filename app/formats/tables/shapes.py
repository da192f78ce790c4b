"""What the cells of a column look like, which shows in any language what it may hold."""

import re
from collections.abc import Callable, Sequence
from datetime import date, timedelta
from itertools import islice

from app.formats.tables.columns import Shape
from app.formats.tables.dates import is_date
from app.formats.tables.grid import Cell, Labelled, Padded
from app.formats.tables.numbers import possible_amounts

NOTHING: frozenset[Cell] = frozenset(("", "0", "-", 0.0, "00.00.0000", "0000-00-00"))
CLOCK = re.compile(r"\d\d?(:[0-5]\d){1,2}( ?[ap]\.?m\.?)?|\d\d? ?[ap]\.?m\.?", re.IGNORECASE)
_LOOKED_AT = 200
_MOST_STATES = 6
_DURATION = re.compile(r"[\d.,]+ ?(h|hrs?|hours?|mins?|minutes|std|days?)\.?|\d+h\d\d", re.I)
_WEEK = re.compile(r"(kw|cw|wk?|week) ?\d\d?([./-]\d{2,4})?|\d{4}-?w\d\d", re.IGNORECASE)
_SERIAL_NUMBER = re.compile(r"0\d+|\d{7,}")
_STATE = re.compile(r"(\d\d?\W+)?[^\W\d]+([ /-][^\W\d]+){0,2}")
_PACK = re.compile(
    r"box(es)?|bx|dozens?|do?z|cases?|packs?|pkg?|pallets?|pal|cartons?|ctn|karton|kiste|palette"
    r"|dutzend|bo[iî]te|douzaine|caja|docena|scatola",
    re.IGNORECASE,
)


def shape_of(filled: Sequence[Cell], rows: int) -> Shape:
    """`filled` are the cells that are not empty, of a column that has `rows` in all."""
    values = list(islice((c for c in dict.fromkeys(filled) if c not in NOTHING), _LOOKED_AT))
    tests: dict[Shape, Callable[[Cell], bool]]
    tests = {"dates": _is_day, "times": _is_time, "numbers": _is_amount}
    for shape, fits in tests.items():
        if 2 * sum(map(fits, values)) > len(values):
            return shape
    texts = [value for value in values if isinstance(value, str) and len(value) <= 40]
    if any(map(_PACK.fullmatch, texts)):
        return "packs"
    if len(texts) == len(values) <= _MOST_STATES:
        # A mark, such as a reason for a block, stands on some rows only.
        is_mark = len(filled) < rows
        if is_mark or (len(texts) > 1 and all(map(_STATE.fullmatch, texts))):
            return "states"
    return "text"


def _is_day(cell: Cell) -> bool:
    if isinstance(cell, float) and cell.is_integer():
        cell = f"{cell:.0f}"
    if not isinstance(cell, str):
        return isinstance(cell, date)
    # 1.2.3 is more likely a place in an outline, and 10-1-12 a bin.
    is_long = len(cell) >= (6 if "/" in cell else 8)
    return (is_long and is_date(cell)) or bool(_WEEK.fullmatch(cell))


def _is_time(cell: Cell) -> bool:
    if isinstance(cell, str):
        return bool(CLOCK.fullmatch(cell) or _DURATION.fullmatch(cell))
    return isinstance(cell, timedelta) or (isinstance(cell, Labelled) and cell.label != "%")


def _is_amount(cell: Cell) -> bool:
    if isinstance(cell, Padded) or _SERIAL_NUMBER.fullmatch(str(cell).removesuffix(".0")):
        return False
    return bool(possible_amounts(cell.removesuffix("%") if isinstance(cell, str) else cell))

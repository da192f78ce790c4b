"""Numbers and durations as people write them."""

import re
from collections.abc import Iterable
from functools import lru_cache

from app.formats.options import DecimalMark
from app.formats.tables.grid import Cell, Labelled, Padded, quoted
from app.model.base import LARGEST_NUMBER

DAY = 86400
SECONDS_OF_UNIT = {
    name: seconds
    for seconds, names in {
        1: "s sec secs second seconds sek sekunden",
        60: "m min mins minute minutes minuten minutos minuti",
        3600: "h hr hrs hour hours std stunde stunden heure heures hora horas ore uur",
        DAY: "d day days tag tage jour jours dia dias giorni dagen",
    }.items()
    for name in names.split()
}
_GROUPING = " \xa0\u202f\u2009'\u2019"


def _spelling(mark: str, group: str) -> re.Pattern[str]:
    thousands = rf"[1-9]\d{{0,2}}(?:[{group}{_GROUPING}]\d{{3}})+"
    lakhs = rf"[1-9]\d?(?:[{group}]\d\d)+[{group}]\d{{3}}"
    digits = rf"(?:\d+|{thousands}|{lakhs})(?:[{mark}]\d*)?|[{mark}]\d+"
    return re.compile(rf"[+-]?(?:{digits})(?:[eE][+-]?\d+)?")


_SPELLINGS: dict[DecimalMark, re.Pattern[str]] = {
    "point": _spelling(".", ","),
    "comma": _spelling(",", "."),
}
_PLAIN = {
    "point": str.maketrans("", "", "," + _GROUPING),
    "comma": str.maketrans(",", ".", "." + _GROUPING),
}
_CLOCK = re.compile(r"(?:(\d+) days?,? )?(\d+):([0-5]\d)(?::([0-5]\d(?:[.,]\d+)?))?(?: ?h)?")
_PART = r"(?:(\d+(?:[.,]\d+)?){})?"
_ISO_8601 = re.compile(
    "p(?=.*\\d)(?:0+y)?(?:0+m)?{}(?:t{}{}{})?".format(*(_PART.format(letter) for letter in "dhms"))
)
_AMOUNT = re.compile(r"([\d.,]+) ?([a-z]+)\.?,? ?")
_HOURS_AND_MINUTES = re.compile(r"^\d+ ?h ?[0-5]\d$")
# As ERPs print what is below zero: "(3)" and "3-".
_ACCOUNTANTS_MINUS = re.compile(r"^\((\d[^()]*)\)$|^(\d.*?) ?-$")
LONGEST_SPELLING = 60


@lru_cache(maxsize=4096)
def _readings(text: str) -> dict[DecimalMark, float]:
    text = _ACCOUNTANTS_MINUS.sub(r"-\1\2", text.replace("\u2212", "-"))
    return {
        mark: float(text.translate(_PLAIN[mark]))
        for mark, spelling in _SPELLINGS.items()
        if spelling.fullmatch(text)
    }


def possible_amounts(cell: Cell) -> tuple[float, ...]:
    """Return what it may be as a number: first with a decimal point, then with a comma."""
    if isinstance(cell, str):
        return tuple(_readings(cell).values()) if len(cell) <= LONGEST_SPELLING else ()
    if isinstance(cell, Padded | Labelled):
        return (cell.number,)
    return (cell,) if isinstance(cell, float) else ()


def marks_shown(texts: Iterable[str]) -> set[DecimalMark]:
    """The decimal marks of those numbers that can be read in one way only."""
    amounts = (text.rstrip("% abcdefghijklmnopqrstuvwxyz") for text in texts)
    readings = (_readings(amount) for amount in amounts if len(amount) <= LONGEST_SPELLING)
    return {mark for reading in readings if len(reading) == 1 for mark in reading}


class NumberReader:
    """Reads the numbers of one column. `mark` settles those that can be read in two ways."""

    def __init__(self, mark: DecimalMark | None, *, stated: bool, comma_separated: bool) -> None:
        self.mark = mark
        self.stated = stated
        self.comma_separated = comma_separated

    def number(self, text: str) -> float:
        if text.endswith("%"):
            return self.amount(text[:-1].rstrip()) / 100
        return self.amount(text)

    def amount(self, text: str) -> float:
        readings = _readings(text) if len(text) <= LONGEST_SPELLING else {}
        if self.mark in readings:
            return bounded(readings[self.mark])
        if not readings:
            raise ValueError(f"{quoted(text)} is not a number")
        if self.stated:
            raise ValueError(f"{quoted(text)} is not a number with a decimal {self.mark}")
        if len(set(readings.values())) == 1:
            return bounded(next(iter(readings.values())))
        if self.comma_separated and "," not in text:
            return readings["point"]
        raise ValueError(
            f"{quoted(text)} is {readings['point']:g} with a decimal point and "
            f"{readings['comma']:g} with a decimal comma, and no other number decides it; "
            "set the option decimal to point or comma"
        )

    def duration(self, text: str, header_unit: int | None) -> list[tuple[float, int | None]]:
        """Amounts that add up to it, each with the seconds in its unit if it names one."""
        spelling = " ".join(text.lower().split()) if len(text) <= LONGEST_SPELLING else ""
        parts = _CLOCK.fullmatch(spelling) or _ISO_8601.fullmatch(spelling)
        if parts and spelling.count(":") == 1 and header_unit in (1, 60):
            raise ValueError(
                f"{quoted(text)} may be hours and minutes, or minutes and seconds; write h:mm:ss"
            )
        if parts:
            return list(_days_to_seconds(parts))
        if _readings(spelling):
            return [(self.amount(spelling), None)]
        spelling = _HOURS_AND_MINUTES.sub(r"\g<0>min", spelling)
        named = _AMOUNT.findall(spelling)
        if named and not _AMOUNT.sub("", spelling) and all(u in SECONDS_OF_UNIT for _, u in named):
            return [(self.amount(n), SECONDS_OF_UNIT[unit]) for n, unit in named]
        raise ValueError(f"{quoted(text)} is not a duration such as 1.5, 1:30, 90 min or PT90M")


def iso_duration(text: str) -> list[tuple[float, int]] | None:
    """The parts of a duration such as PT1H30M. Months and years have no fixed length."""
    parts = _ISO_8601.fullmatch(text.lower()) if len(text) <= LONGEST_SPELLING else None
    return _days_to_seconds(parts) if parts else None


def _days_to_seconds(parts: re.Match[str]) -> list[tuple[float, int]]:
    amounts = zip(parts.groups(), (DAY, 3600, 60, 1), strict=True)
    return [(float(n.replace(",", ".")), unit) for n, unit in amounts if n]


def bounded(number: float) -> float:
    if not abs(number) <= LARGEST_NUMBER:
        raise ValueError(f"{number:g} is too large a number")
    return number

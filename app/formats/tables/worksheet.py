"""The cells of one sheet of a workbook."""

import re
from dataclasses import dataclass, field
from datetime import timedelta
from functools import lru_cache

from app.formats.tables.dates import from_serial
from app.formats.tables.grid import Allowance, Cell, Labelled, Padded, Sheet, Unreadable, quoted
from app.formats.tables.numbers import SECONDS_OF_UNIT

Attributes = dict[str, str]
# A style is one of these, or "", or a label, or a pattern of zeros and text such as "WO-0000".
DATE, DATE_TIME, TIME = "<date>", "<date-time>", "<time>"
_BUILT_IN = {
    **dict.fromkeys([*range(14, 18), *range(27, 32), 36, *range(50, 59)], DATE),
    **dict.fromkeys([*range(18, 22), *range(32, 36), 45, 46, 47], TIME),
    22: DATE_TIME,
    9: "%",
    10: "%",
}
_LABELS = {"%", *SECONDS_OF_UNIT}
_LITERAL = re.compile(r'"[^"]*"|[\\_*].|\[(?![hms]+\])[^\]]*\]|general|am/pm', re.IGNORECASE)
_ESCAPE = re.compile(r"_x(00[0-9A-Fa-f]{2})_")
_LAST_SERIAL = 401_768  # 31 December 2999
_UNCOMPUTED = Unreadable("holds a formula without a result; open the workbook and save it again")


@dataclass
class Book:
    """What the sheets of a workbook share."""

    from_1904: bool
    never_calculated: bool
    """Programs that write formulas without computing them say so, and put 0 for each result."""
    strings: list[str] = field(default_factory=list)
    styles: list[str] = field(default_factory=list)


def style_of(number: int, code: str | None) -> str:
    if code is None:
        return _BUILT_IN.get(number, "")
    code = code.split(";")[0]
    letters = set(_LITERAL.sub("", code).lower())
    if letters & set("dy") or (letters & set("hsm") == {"m"} and "[m" not in code.lower()):
        return DATE_TIME if "h" in letters else DATE
    if letters & set("hms"):
        return TIME
    shown = re.sub(r'["\\]|[_*].|\[[^\]]*\]', "", code).strip()
    if (label := shown.lower().removeprefix("general").lstrip("0#?., ").rstrip(".")) in _LABELS:
        return label
    return shown if letters <= set("0- ") and code.count("0") > 1 else ""


def unescaped(text: str) -> str:
    return _ESCAPE.sub(lambda code: chr(int(code[1], 16)), text).strip()


@lru_cache(maxsize=2048)
def _column_index(letters: str) -> int:
    if not re.fullmatch("[A-Z]{1,3}", letters):
        raise ValueError("not a cell reference")
    return sum((ord(letter) - 64) * 26**power for power, letter in enumerate(letters[::-1])) - 1


def _position(reference: str) -> tuple[int, int]:
    letters = reference.rstrip("0123456789")
    return int(reference[len(letters) :]), _column_index(letters)


class SheetReader:
    """Fills a sheet from the elements of its XML."""

    def __init__(self, sheet: Sheet, book: Book, allowance: Allowance) -> None:
        self.sheet = sheet
        self.book = book
        self.allowance = allowance
        self.rows: dict[int, list[Cell]] = {}
        self.number, self.index = 0, -1
        self.hidden = False
        self.cell: Attributes = {}
        self.texts: list[str] = []
        self.formula = False

    def start(self, name: str, attributes: Attributes) -> None:
        if name == "c":
            self.cell, self.texts, self.formula = attributes, [], False
            if "r" in attributes:
                self.number, self.index = _position(attributes["r"])
            else:
                self.index += 1
        elif name == "row":
            self.number, self.index = int(attributes.get("r", self.number + 1)), -1
            self.hidden = attributes.get("hidden") in ("1", "true")
        elif name == "mergeCell":
            self._fill_down(attributes["ref"])

    def end(self, name: str, text: str) -> None:
        if name in ("v", "t"):
            self.texts.append(text)
        elif name == "c":
            if (value := self._value("".join(self.texts))) != "":
                self._put(self.number, self.index, value)
        elif name == "f":
            self.formula = True
        elif name == "rPh":
            del self.texts[-1:]
        elif name == "row":
            self.sheet.hidden_rows += self.hidden and self.number in self.rows
        elif name == "worksheet":
            self.sheet.rows = sorted(self.rows.items())

    def _put(self, number: int, index: int, value: Cell) -> None:
        cells = self.rows.setdefault(number, [])
        missing = index + 1 - len(cells)
        self.allowance.check_row(len(self.rows), index + 1)
        self.allowance.spend(max(missing, 1))
        cells.extend([""] * missing)
        cells[index] = value

    def _fill_down(self, reference: str) -> None:
        """A cell merged over several rows speaks for each of them."""
        first, _, last = reference.partition(":")
        (top, index), (bottom, _) = _position(first), _position(last or first)
        cells = self.rows.get(top, [])
        if index < len(cells) and cells[index] != "":
            self.allowance.spend(max(bottom - top, 0))
            for number in range(top + 1, bottom + 1):
                if number in self.rows:
                    self._put(number, index, cells[index])

    def _value(self, text: str) -> Cell:
        kind = self.cell.get("t", "n")
        if self.formula and (
            (not text and (kind != "str" or not self.texts))
            or (text in ("0", "") and self.book.never_calculated)
        ):
            return _UNCOMPUTED
        if not text:
            return ""
        if kind == "n":
            return self._number(float(text))
        if kind == "s":
            return self.book.strings[int(text)]
        if kind == "e":
            return Unreadable(f"holds the spreadsheet error {quoted(text)}")
        if kind == "b":
            return "FALSE" if text == "0" else "TRUE"
        return unescaped(text)

    def _number(self, number: float) -> Cell:
        index = int(self.cell.get("s", 0))
        style = self.book.styles[index] if index < len(self.book.styles) else ""
        if not style:
            return number
        if style in _LABELS:
            return Labelled(number, style)
        if style not in (DATE, DATE_TIME, TIME):
            return _padded(number, style) if number.is_integer() and number >= 0 else number
        if not 0 <= number <= _LAST_SERIAL:
            return Unreadable(f"{number:g} is formatted as a date or time, but is none")
        # A whole date shown as a time of day is still a date; no duration lasts 50 years.
        if number < 1 or (style == TIME and number < 50 * 366):
            return timedelta(milliseconds=round(number * 86_400_000))
        if number < 367 and not self.book.from_1904:
            return Unreadable(f"{number:g} is formatted as a date; format it as a number or [h]:mm")
        moment = from_serial(number, from_1904=self.book.from_1904)
        return moment.date() if style == DATE and number.is_integer() else moment


def _padded(number: float, pattern: str) -> Padded:
    first, *between = pattern.split("0")
    digits = f"{number:.0f}".zfill(len(between))
    surplus = len(digits) - len(between)
    shown = "".join(digit + text for digit, text in zip(digits[surplus:], between, strict=True))
    return Padded(number, first + digits[:surplus] + shown)

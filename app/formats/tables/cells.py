"""From cells to values, using what the whole table shows of how it spells them."""

import re
import unicodedata
from collections.abc import Callable
from datetime import UTC, date, datetime, timedelta
from typing import Any

from app.formats.options import ReadOptions
from app.formats.tables.columns import Source
from app.formats.tables.dates import from_serial, read_date
from app.formats.tables.grid import Cell, Labelled, Padded, Sheet, Unreadable, quoted
from app.formats.tables.numbers import DAY, SECONDS_OF_UNIT, bounded
from app.formats.tables.rich import read_distribution, read_json_cell
from app.formats.tables.spelling import Spelling
from app.model.base import LONGEST_TEXT
from app.model.instants import from_timestamp

_EXCEL_ERROR = re.compile(r"#(N/A|NV|#{2,}|(DIV/0|REF|VALUE|NUM|NULL|SPILL|WERT|BEZUG)!|NAME\?)")
_NOTHING = {"-", "\u2013", "—", "null", "n/a", "nan", "\\n", "00.00.0000", "0000-00-00"}
_PIECES = re.compile(r" ?(pcs?|ea|stk?)\.?$", re.IGNORECASE)
_ROUNDED_ID = re.compile(r"\d[.,]\d+E\+\d\d")
_PROTECTED_TEXT = re.compile(r"=\"(.*)\"|'([=+\-@].*|\d+)", re.DOTALL)
_COMPACT_DATE = re.compile(r"(19|20)\d\d[01]\d[0-3]\d(\d{6})?")
_TIME_OF_DAY = re.compile(r"(\d\d?)((?::[0-5]\d){0,2}) ?(?:([ap])\.?m\.?)?")
_DATE_TITLE = re.compile(r"dat[eau]|termin|deadline|fecha|échéance", re.IGNORECASE)
# Excel's share of a day. With two digits it could be a time with a dot, as in 0.30.
_SHARE_OF_DAY = re.compile(r"0[.,](\d|[27]5|\d{3,})")
# Excel's day numbers from 1990 to 2099, and Unix seconds from 2001 to 2096.
_SERIAL_DAYS, _UNIX_SECONDS = (32874, 73051), (1e9, 4e9)


class CellReader:
    """Reads one column. Raises ValueError with the cause for a cell that it cannot read."""

    def __init__(
        self, source: Source, sheet: Sheet, options: ReadOptions, spelling: Spelling
    ) -> None:
        self.source = source
        self.sheet = sheet
        self.spelling = spelling
        self.numbers = spelling.numbers(source)
        self.unit = options.unit_seconds
        self.units_met: set[int | None] = set()
        """Of its durations other than 0, in seconds. None where neither cell nor title has one."""
        self._read: Callable[[Cell], Any] = {
            "id": self._id,
            "text": self._id,
            "number": self._number,
            "duration": self._duration,
            "instant": self._instant,
            "instant or offset": self._instant,
            "time of day": self._time_of_day,
            "cell": lambda cell: cell,
        }[source.column.kind]

    def read(self, cell: Cell) -> Any:
        """The cell's value, or None if it is empty."""
        column = self.source.column
        if isinstance(cell, Unreadable):
            raise ValueError(cell.cause)
        if isinstance(cell, Padded):
            cell = cell.text if column.kind in ("id", "text") else cell.number
        if isinstance(cell, Labelled) and column.kind not in ("duration", "cell"):
            cell = cell.number
        if isinstance(cell, str):
            if column.rich and (value := self._rich(cell)) is not None:
                return value
            if protected := _PROTECTED_TEXT.fullmatch(cell):
                cell = protected[1] or protected[2] or ""
            needed = column.required and not column.may_be_empty
            if not cell and needed:
                raise ValueError(f"is empty, but every row needs its {column.field}")
            if not cell or (not needed and cell.lower() in _NOTHING):
                return None
            if _EXCEL_ERROR.fullmatch(cell):
                raise ValueError(f"holds the spreadsheet error {quoted(cell)}")
        value = self._read(cell)
        return value / 100 if column.percent_above and value > column.percent_above else value

    def _rich(self, text: str) -> Any:
        kind = self.source.column.kind
        if kind == "duration" and text.startswith("{"):
            if self.source.unit not in (None, self.unit):
                raise ValueError("JSON is in the plant's time unit, but this column is not")
            return read_json_cell(text)
        if kind == "duration":
            return read_distribution(text, self._duration)
        is_list = self.source.column.field in ("needs", "alternatives", "predecessors")
        is_json = (text[:1] + text[-1:] == '""' and kind == "id") or (text[:1] == "[" and is_list)
        return read_json_cell(text) if is_json else None

    def _id(self, cell: Cell) -> str:
        if isinstance(cell, float) and abs(cell) < 1e15:
            return f"{cell:.15g}"
        if isinstance(cell, float) or _ROUNDED_ID.fullmatch(str(cell)):
            raise ValueError(f"a spreadsheet has rounded the id {quoted(cell)}; format it as text")
        if not isinstance(cell, str):
            raise ValueError(f"{quoted(cell)} is a date or time, not an id; format it as text")
        if len(cell) > LONGEST_TEXT and self.source.column.kind == "id":
            raise ValueError(f"{quoted(cell)} is longer than {LONGEST_TEXT} characters")
        if "\0" in cell:
            raise ValueError("text cannot hold a NUL character")
        for page, changed in self.sheet.other_readings.items():
            if not set(changed).isdisjoint(cell):
                other = cell.encode(self.sheet.encoding).decode(page, "replace")
                raise ValueError(
                    f"the file is not UTF-8, and this is {quoted(cell)} in {self.sheet.encoding} "
                    f"but {quoted(other)} in {page}; set the option encoding"
                )
        return unicodedata.normalize("NFC", cell).replace("\xa0", " ")

    def _number(self, cell: Cell) -> float:
        if isinstance(cell, str):
            return self.numbers.number(_PIECES.sub("", cell))
        if isinstance(cell, float):
            return bounded(cell)
        raise ValueError(f"{quoted(cell)} is a date or time, not a number")

    def _duration(self, cell: Cell) -> float:
        parts: list[tuple[float, int | None]]
        if isinstance(cell, str):
            parts = self.numbers.duration(cell, self.source.unit)
        elif isinstance(cell, Labelled):
            if cell.label == "%":
                raise ValueError(f"{cell.number:.0%} is a percentage, not a duration")
            parts = [(cell.number, SECONDS_OF_UNIT[cell.label])]
        elif isinstance(cell, timedelta):
            parts = [(cell.total_seconds(), 1)]
        elif isinstance(cell, float):
            parts = [(cell, None)]
        else:
            raise ValueError(f"{quoted(cell)} is a date, not a duration")
        if any(amount < 0 for amount, _ in parts):
            raise ValueError(f"the duration {quoted(cell)} is negative")
        self.units_met.update(unit or self.source.unit for amount, unit in parts if amount)
        return self._in_time_unit(parts)

    def _in_time_unit(self, parts: list[tuple[float, int | None]]) -> float:
        seconds = sum(n * (unit or self.source.unit or self.unit) for n, unit in parts)
        # Fifteen digits drop the noise of converting, so 6 min and 0.1 h are the same number.
        return bounded(float(f"{seconds / self.unit:.15g}"))

    def _instant(self, cell: Cell) -> date | datetime | float:
        if isinstance(cell, float):
            cell = f"{cell:.0f}" if _COMPACT_DATE.fullmatch(f"{cell:.15g}") else cell
        elif isinstance(cell, str) and re.fullmatch(r"1\d{12}", cell):
            cell = float(cell)
        elif isinstance(cell, str) and re.fullmatch(r"-?\d+([.,]\d+)?", cell):
            cell = cell if _COMPACT_DATE.fullmatch(cell) else self.numbers.amount(cell)
        if isinstance(cell, float):
            return self._numeric_instant(cell)
        moment = read_date(cell, self.spelling.orders) if isinstance(cell, str) else cell
        if not isinstance(moment, date):
            raise ValueError(f"{quoted(cell)} is a time without a date")
        if isinstance(moment, datetime) and self.source.qualifier in ("utc", "gmt"):
            return moment.replace(tzinfo=moment.tzinfo or UTC)
        return moment

    def _numeric_instant(self, number: float) -> date | datetime | float:
        is_serial = _SERIAL_DAYS[0] <= number < _SERIAL_DAYS[1]
        for seconds in (number, number / 1000):
            if _UNIX_SECONDS[0] <= seconds < _UNIX_SECONDS[1]:
                return from_timestamp(seconds, UTC)
        # As a time after the start it would be years away, unless it counts minutes.
        is_far = self.unit > 60 or _DATE_TITLE.search(self.source.title)
        if self.source.column.kind == "instant" or (is_serial and is_far and not self.source.unit):
            if not is_serial:
                raise ValueError(f"{quoted(number)} is not a date such as 2027-01-04 06:00")
            moment = from_serial(number)
            return self._instant(moment.date() if number.is_integer() else moment)
        if is_serial and not self.source.unit:
            raise ValueError(
                f"{quoted(number)} may be Excel's number for {from_serial(number):%Y-%m-%d} or a "
                "time after the start; format it as a date, or name a unit in the header"
            )
        return self._in_time_unit([(number, None)])

    def _time_of_day(self, cell: Cell) -> str:
        if isinstance(cell, str) and _SHARE_OF_DAY.fullmatch(cell):
            cell = float(cell.replace(",", "."))
        if isinstance(cell, float) and 0 <= cell < 1:
            cell = timedelta(days=cell)
        if isinstance(cell, timedelta) and 0 <= cell.total_seconds() <= DAY:
            minutes, seconds = divmod(round(cell.total_seconds()), 60)
            cell = f"{minutes // 60}:{minutes % 60:02}:{seconds:02}"
        parts = _TIME_OF_DAY.fullmatch(cell.lower()) if isinstance(cell, str) else None
        if not parts or not (parts[2] or parts[3]) or int(parts[1]) > (12 if parts[3] else 24):
            raise ValueError(f"{quoted(cell)} is not a time of day such as 06:00")
        hour = int(parts[1]) % 12 + 12 * (parts[3] == "p") if parts[3] else int(parts[1])
        return f"{hour:02}{parts[2] or ':00'}:00"[:8].removesuffix(":00")

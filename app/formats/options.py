"""What a user can say about a file, and how large a file may be."""

import codecs
from dataclasses import dataclass
from typing import Annotated, Literal

from pydantic import AfterValidator, BeforeValidator, Field

from app.model.base import Id, Input
from app.model.errors import InvalidInputError
from app.model.instants import SECONDS_PER, IsoText, TimeUnit, TimeZone

DateOrder = Literal["dmy", "mdy", "ymd"]
DecimalMark = Literal["point", "comma"]
SEPARATORS = {"tab": "\t", "semicolon": ";", "pipe": "|", "comma": ","}
# Python registers these as text encodings, but no file is saved in them.
_NOT_FOR_FILES = {"idna", "punycode", "raw-unicode-escape", "unicode-escape", "undefined", "utf-7"}


def checked_encoding(name: str) -> str:
    try:
        if codecs.lookup(name).name not in _NOT_FOR_FILES:
            "a".encode(name)
            return name
    except LookupError:
        pass
    raise ValueError(f"unknown encoding '{name}'; try utf-8, utf-16, cp1252 or cp1250")


def _one_character(name: str) -> str:
    character = SEPARATORS.get(name, name)
    if len(character) != 1 or character in '"\r\n':
        raise ValueError(f"a separator is one character, or one of {', '.join(SEPARATORS)}")
    return character


def _pairs(mapping: object) -> object:
    return [f"{k}={v}" for k, v in mapping.items()] if isinstance(mapping, dict) else mapping


def _checked_pairs(pairs: list[str]) -> list[str]:
    seen = set()
    for pair in pairs:
        field, equals, _ = pair.partition("=")
        if not equals:
            raise ValueError(f"'{pair}' must be FIELD=HEADER, such as job=Work Order")
        if field.strip().lower() in seen:
            raise ValueError(f"field '{field}' is mapped twice")
        seen.add(field.strip().lower())
    return pairs


class ReadOptions(Input):
    """Each field serves as a query parameter and as a flag. Most files need none."""

    column: Annotated[list[Id], AfterValidator(_checked_pairs), BeforeValidator(_pairs)] = Field(
        default_factory=list, max_length=100
    )
    """FIELD=HEADER says which column holds a field; FIELD= says that none does. Repeatable."""
    sheet: Id | None = None
    """The sheet of a workbook to read. Default: the one that has the required columns."""
    encoding: Annotated[Id, AfterValidator(checked_encoding)] | None = None
    """Of a CSV file without a byte-order mark, such as cp1252. Default: detected."""
    separator: Annotated[Id, AfterValidator(_one_character)] | None = None
    """Of a CSV file: comma, semicolon, tab, pipe or any one character. Default: detected."""
    decimal: DecimalMark | None = None
    """Whether one and a half is 1.5 or 1,5. Default: detected."""
    date_order: DateOrder | None = None
    """The order of day, month and year in a date such as 03/04/2027. Default: detected."""
    time_zone: TimeZone | None = None
    """The zone of times without an offset. Default: the plant's, or else UTC."""

    @property
    def mapping(self) -> dict[str, str]:
        pairs = (pair.partition("=") for pair in self.column)
        return {field.strip().lower(): header.strip() for field, _, header in pairs}

    @property
    def unit_seconds(self) -> int:
        """The length of the unit in which durations are read."""
        return SECONDS_PER["hours"]


class LogOptions(ReadOptions):
    skip_bad_rows: bool = False
    """Of a history log: leave out the rows that have a fault, and list them in `skipped`."""


class ScheduleOptions(ReadOptions):
    time_unit: TimeUnit | None = None
    """The unit of the budget, the result and durations that name none. Default: hours."""
    start: IsoText | None = None
    """When the schedule starts, in ISO 8601. Default: now."""
    distribution: (
        Literal["pert", "triangular", "lognormal", "normal", "gamma", "weibull"] | None
    ) = None
    """For rows that name none. Default: pert for min, mode and max; lognormal for mean and sd."""

    @property
    def unit_seconds(self) -> int:
        return SECONDS_PER[self.time_unit or "hours"]


@dataclass(frozen=True)
class Limits:
    unpacked_bytes: int = 256 * 2**20
    """Of a workbook's parts together, or of any other file."""
    rows: int = 500_000
    columns: int = 1_000
    cells: int = 5_000_000
    """Of all sheets together, counting the empty cells to the left of a filled one."""
    xml_elements: int = 1_000_000
    """Of a B2MML message."""
    nesting: int = 64
    """Of XML elements, in a message or a workbook."""


DEFAULT_LIMITS = Limits()


class TooLargeError(InvalidInputError):
    """The file exceeds a limit. Whether it is otherwise valid is not known."""

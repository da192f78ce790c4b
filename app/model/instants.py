"""Points in time: how a client writes them, and how they become numbers and back."""

import re
from dataclasses import dataclass
from datetime import UTC, date, datetime, time, timedelta, tzinfo
from functools import cache
from typing import Annotated, Literal
from zoneinfo import ZoneInfo, available_timezones

from pydantic import AfterValidator, Discriminator, Strict, Tag

from app.model.base import Number
from app.model.errors import unknown

TimeUnit = Literal["minutes", "hours", "days"]
SECONDS_PER: dict[TimeUnit, int] = {"minutes": 60, "hours": 3600, "days": 86400}

# How far from its start a schedule may reach, either way.
HORIZON = timedelta(days=50 * 366)
EARLIEST_YEAR, LATEST_YEAR = 1900, 2999
_EPOCH = datetime(1970, 1, 1, tzinfo=UTC)

# `fromisoformat` alone would take "20270104" for a date and "06:00.5" for half a second.
_ISO_8601 = re.compile(
    r"\d{4}-\d\d-\d\d([Tt ]\d\d:\d\d(:\d\d([.,]\d+)?)?([Zz]|[+-]\d\d(:?\d\d)?)?)?", re.ASCII
)


def from_timestamp(seconds: float, zone: tzinfo) -> datetime:
    """As `datetime.fromtimestamp`, which on Windows refuses times before 1970."""
    return (_EPOCH + timedelta(seconds=seconds)).astimezone(zone)


def read_iso(text: str) -> datetime | date:
    """Read an ISO 8601 date or date-time. "24:00" is the midnight that ends the day."""
    if not _ISO_8601.fullmatch(text):
        raise ValueError(f"'{text}' is not an ISO 8601 date-time such as 2027-01-04T06:00")
    if not EARLIEST_YEAR <= int(text[:4]) <= LATEST_YEAR:
        raise ValueError(f"'{text}' is not between the years {EARLIEST_YEAR} and {LATEST_YEAR}")
    try:
        if len(text) == len("2027-01-04"):
            return date.fromisoformat(text)
        if re.match(r"24:00(:00)?($|[Zz+-])", text[11:]):
            return datetime.fromisoformat(f"{text[:11]}00{text[13:]}".upper()) + timedelta(days=1)
        return datetime.fromisoformat(text.upper())
    except ValueError as error:
        raise ValueError(f"'{text}' is not a valid date or time: {error}") from None


def to_utc(text: str, zone: ZoneInfo, *, end_of_day: bool = False) -> datetime:
    """The moment that ISO 8601 `text` names. A bare date is its beginning, or else its end."""
    moment = read_iso(text)
    if not isinstance(moment, datetime):
        day = moment + timedelta(days=1) if end_of_day else moment
        return datetime.combine(day, time(), zone).astimezone(UTC)
    if moment.tzinfo is None:
        moment = moment.replace(tzinfo=zone)
        if moment.utcoffset() != moment.replace(fold=1).utcoffset():
            raise ValueError(
                f"'{text}' is skipped or repeated by a clock change in {zone.key}; add its offset"
            )
    return moment.astimezone(UTC)


def _checked_iso(text: str) -> str:
    read_iso(text)
    return text


@cache
def _zone_names() -> frozenset[str]:
    return frozenset(available_timezones() - {"localtime"})


def _checked_zone(name: str) -> str:
    if name != "UTC" and name not in _zone_names():
        raise ValueError(unknown("time zone", name, _zone_names()))
    return name


IsoText = Annotated[str, Strict(), AfterValidator(_checked_iso)]
TimeZone = Annotated[str, Strict(), AfterValidator(_checked_zone)]
Instant = Annotated[
    Annotated[Number, Tag("<number>")] | Annotated[IsoText, Tag("<text>")],
    Discriminator(lambda value: "<text>" if isinstance(value, str) else "<number>"),
]


@dataclass(frozen=True)
class Timeline:
    """Converts between moments and elapsed time units after a schedule's start."""

    start: datetime  # In UTC, because Python's arithmetic within a zone ignores clock changes.
    zone: ZoneInfo
    unit: TimeUnit

    @property
    def unit_seconds(self) -> int:
        return SECONDS_PER[self.unit]

    @property
    def horizon(self) -> float:
        return HORIZON.total_seconds() / self.unit_seconds

    def offset(self, instant: float | str | datetime, *, end_of_day: bool = False) -> float:
        """Time units from the start to `instant`. Raises ValueError if it names no moment."""
        if isinstance(instant, str):
            instant = to_utc(instant, self.zone, end_of_day=end_of_day)
        if isinstance(instant, datetime):
            instant = (instant - self.start).total_seconds() / self.unit_seconds
        if abs(instant) > self.horizon:
            raise ValueError(f"lies more than {HORIZON.days // 366} years from the start")
        return instant

    def moment(self, offset: float) -> datetime:
        """The local date and time, to the nearest second, `offset` time units after the start."""
        seconds = round(self.start.timestamp() + offset * self.unit_seconds)
        local = from_timestamp(seconds, self.zone)
        # Long ago some zones were off by odd seconds, which RFC 3339 cannot write.
        return local.astimezone(UTC) if (local.utcoffset() or timedelta()).seconds % 60 else local

"""When a resource works."""

import re
from datetime import date, datetime
from typing import Annotated, Literal, Self, get_args

from pydantic import AfterValidator, BeforeValidator, Field, Strict, model_validator

from app.model.base import Id, Input, Positive
from app.model.instants import Instant, TimeZone, read_iso
from app.model.public_holidays import checked_region

Weekday = Literal["mon", "tue", "wed", "thu", "fri", "sat", "sun"]
WEEKDAYS: tuple[Weekday, ...] = get_args(Weekday)
DAY_SECONDS = 86400


def _seconds_after_midnight(text: str) -> int:
    parts = re.fullmatch(r"(\d\d?):([0-5]\d)(?::([0-5]\d))?", text, re.ASCII)
    if parts:
        seconds = int(parts[1]) * 3600 + int(parts[2]) * 60 + int(parts[3] or 0)
        if seconds <= DAY_SECONDS:
            return seconds
    raise ValueError(f"'{text}' is not a time of day from 00:00 to 24:00")


def _checked_time_of_day(text: str) -> str:
    _seconds_after_midnight(text)
    return text


def _only_a_date(value: object) -> object:
    day = read_iso(value) if isinstance(value, str) else value
    if isinstance(day, datetime) or not isinstance(day, date):
        raise ValueError(f"'{value}' is not a date such as 2027-12-24")
    return day


TimeOfDay = Annotated[str, Strict(), AfterValidator(_checked_time_of_day)]


class Shift(Input):
    """Local working hours. A shift belongs to the day on which it begins."""

    days: list[Weekday] = Field(min_length=1)
    begin: TimeOfDay = Field(alias="from")
    end: TimeOfDay = Field(alias="to")
    """At or before `from`, it lies on the next day. "24:00" is midnight."""

    @model_validator(mode="after")
    def _begins_within_the_day(self) -> Self:
        if _seconds_after_midnight(self.begin) == DAY_SECONDS:
            raise ValueError("a shift cannot begin at 24:00; write 00:00 on the next day")
        return self

    @property
    def seconds(self) -> tuple[int, int]:
        """Its beginning and end on the wall clock, counted from the midnight before it."""
        begin, end = _seconds_after_midnight(self.begin), _seconds_after_midnight(self.end)
        return begin, end if end > begin else end + DAY_SECONDS


class Period(Input):
    """A stretch of time. Bare dates are inclusive."""

    begin: Instant = Field(alias="from")
    end: Instant = Field(alias="to")


class Calendar(Input):
    id: Id
    shifts: list[Shift] = Field(max_length=100)
    time_zone: TimeZone | None = None
    """The zone of its shifts, holidays and periods. Default: the schedule's."""
    holidays: list[Annotated[date, BeforeValidator(_only_a_date)]] = Field(default_factory=list)
    """Days on which no shift begins."""
    public_holidays: Annotated[Id, AfterValidator(checked_region)] | None = None
    """A country or region in ISO 3166, such as "DE" or "DE-BY"."""
    closed: list[Period] = Field(default_factory=list)
    """No work is done in these periods, overtime included."""
    overtime: list[Period] = Field(default_factory=list)
    """Work is done in these periods too, even on a holiday."""
    hours_per_day: Annotated[Positive, Field(le=24)] | None = None
    """The length of a day of work where the time unit is days. Default: its longest day."""

    @model_validator(mode="after")
    def _opens(self) -> Self:
        if not self.shifts and not self.overtime:
            raise ValueError(f"calendar '{self.id}' never opens: it has no shifts and no overtime")
        return self

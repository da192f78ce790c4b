"""Dates and times as people and their programs write them."""

import re
from collections.abc import Iterable
from contextlib import suppress
from datetime import UTC, date, datetime, time, timedelta, timezone
from functools import lru_cache

from app.formats.options import DateOrder
from app.formats.tables.grid import quoted
from app.formats.tables.numbers import LONGEST_SPELLING
from app.model.instants import EARLIEST_YEAR, LATEST_YEAR

ORDERS: frozenset[DateOrder] = frozenset(("dmy", "mdy", "ymd"))
_MONTHS = {
    name: number
    for number, names in enumerate(
        (
            *("jan january januar", "feb february februar", "mar march mär mrz märz"),
            *("apr april", "may mai", "jun june juni", "jul july juli", "aug august"),
            *("sep sept september", "oct october okt oktober", "nov november"),
            "dec december dez dezember",
        ),
        1,
    )
    for name in names.split()
}
_WEEKDAY = re.compile(r"^(?:mo|tu|we|th|fr|sa|su|di|mi|do|so)[a-z]*\.?,? ")
_TIME = re.compile(
    r"(?:t|,? (?:at )?)(\d\d?)(?::(\d\d)(?::(\d\d)(?:[.,](\d+))?)?|(?= ?[ap]\.?m))"
    r" ?(?:([ap])\.?m\.?)? ?(z|utc|gmt)? ?(?:([+-])(\d\d?)(?::?([0-5]\d))?)?$"
)
_COMPACT = re.compile(r"^(\d{4})(\d\d)(\d\d)(?:[t ]?(\d\d)(\d\d)(\d\d)?)?(?=$|[ tz+-])")
_DATE = re.compile(
    r"(\d{1,4}|[a-zä]+)(?:st|nd|rd|th)?[-/. ]+(\d\d?|[a-zä]+)(?:st|nd|rd|th)?[-/., ]+(\d{1,4})\.?"
)


def _split(text: str) -> tuple[str, re.Match[str] | None]:
    """The date part, and the time that follows it if there is one."""
    text = " ".join(text.lower().split()) if len(text) <= LONGEST_SPELLING else ""
    text = _COMPACT.sub(_spelt_out, _WEEKDAY.sub("", text))
    clock = _TIME.search(text)
    return (text[: clock.start()] if clock else text), clock


def _spelt_out(compact: re.Match[str]) -> str:
    clock = f" {compact[4]}:{compact[5]}:{compact[6] or '00'}" if compact[4] else ""
    return f"{compact[1]}-{compact[2]}-{compact[3]}{clock}"


@lru_cache(maxsize=4096)
def _readings(text: str) -> dict[DateOrder, date]:
    """The day that `text` names in each order in which it names one."""
    parts = _DATE.fullmatch(text)
    readings = {}
    for order in ORDERS if parts else ():
        assert parts
        year, month, day = (parts[order.index(letter) + 1] for letter in "ymd")
        with suppress(ValueError):
            full_year = int(year) + (len(year) == 2) * (2000 if int(year) < 70 else 1900)
            if EARLIEST_YEAR <= full_year <= LATEST_YEAR and len(day) <= 2:
                readings[order] = date(full_year, _MONTHS.get(month) or int(month), int(day))
    return readings


def _shows_its_order(day: str) -> bool:
    return day[:4].isdigit() or any(map(str.isalpha, day))


def possible_orders(texts: Iterable[str]) -> frozenset[DateOrder]:
    """The orders that fit every date written in digits with no four-digit year in front."""
    days = {_split(text)[0] for text in texts if not text[:4].isdigit()}
    fitting = [_readings(day) for day in days if not _shows_its_order(day) and _readings(day)]
    orders = ORDERS.intersection(*fitting)
    if fitting and "ymd" in orders:
        # 15/01/27 and 20/02/27 are five weeks apart, not five years.
        years = {order: [reading[order].year for reading in fitting] for order in orders}
        spans = {order: max(each) - min(each) for order, each in years.items()}
        if spans["ymd"] >= min(spans.values()) + 4:
            return orders - {"ymd"}
    return orders


def is_date(text: str) -> bool:
    """Return whether it names a day, in any order."""
    return bool(_readings(_split(text)[0]))


def read_date(text: str, orders: frozenset[DateOrder]) -> date | datetime:
    """Raises ValueError unless all of `orders` that can read it agree."""
    day_text, clock = _split(text)
    readings = _readings(day_text)
    if not readings:
        raise ValueError(f"{quoted(text)} is not a date such as 2027-01-04 or 2027-01-04 06:00")
    days = {readings[order] for order in orders if order in readings}
    # Nobody puts the month first with dots, or a short year before a month's name.
    if len(days) != 1 and _shows_its_order(day_text):
        days = {readings.get("dmy") or next(iter(readings.values()))}
    elif len(days) > 1 and "." in day_text and "dmy" in orders & readings.keys():
        days = {readings["dmy"]}
    if len(days) != 1:
        raise ValueError(_undecided(text, readings, orders))
    try:
        return _at(days.pop(), clock) if clock else days.pop()
    except ValueError:
        raise ValueError(f"{quoted(text)} has no valid time of day") from None


def _undecided(text: str, readings: dict[DateOrder, date], orders: frozenset[DateOrder]) -> str:
    if not orders:
        return f"{quoted(text)}: the dates of this file mix day-first and month-first order"
    fitting = sorted(orders & readings.keys())
    if not fitting:
        return f"{quoted(text)} is not a date in the order {' or '.join(sorted(orders))}"
    choices = " or ".join(f"{order} ({readings[order]:%d %B %Y})" for order in fitting)
    return (
        f"{quoted(text)} is ambiguous, and no other date decides it; "
        f"set the option date_order to {choices}"
    )


def _at(day: date, clock: re.Match[str]) -> datetime:
    hours, minutes, seconds, fraction, half, utc, sign, zone_hours, zone_minutes = clock.groups("")
    hour, minute, second = int(hours), int(minutes or 0), int(seconds or 0)
    if half:
        if hour > 12:
            raise ValueError
        hour = hour % 12 + (12 if half == "p" else 0)
    if (hour, minute, second) == (24, 0, 0):
        day, hour = day + timedelta(days=1), 0
    zone = UTC if utc else None
    if sign:
        offset = timedelta(hours=int(zone_hours), minutes=int(zone_minutes or 0))
        zone = timezone(-offset if sign == "-" else offset)
    return datetime.combine(day, time(hour, minute, second, int(fraction[:6].ljust(6, "0"))), zone)


def from_serial(days: float, *, from_1904: bool = False) -> datetime:
    """The local time that Excel stores as `days`, to the millisecond that Excel keeps."""
    epoch = datetime.combine(date(1904, 1, 1) if from_1904 else date(1899, 12, 30), time())
    return epoch + timedelta(milliseconds=round(days * 86_400_000))

"""What a shop floor has reported in the past."""

from dataclasses import dataclass
from datetime import datetime, timedelta

from app.model.base import Id, Input, NonNegative
from app.model.reports import IsoMoment

# Systems write 1900, 1970 or 9999 for a date that they lack, which would be learnt as work.
LONGEST_REPORT_YEARS = 10


class HistoryEntry(Input):
    """One row of a history log: a stretch of work on an operation."""

    order: Id
    operation: Id
    resource: Id | None = None
    start: IsoMoment
    end: IsoMoment
    product: Id | None = None
    quantity: NonNegative | None = None
    """The size of the lot. Of an order's rows, the largest counts."""
    released: IsoMoment | None = None
    """When the order came in. Of an order's rows, the earliest counts."""
    standard: NonNegative | None = None
    """The operation's planned time for the whole lot, in the plant's unit."""
    promised: IsoMoment | None = None
    """What the plant told the customer. Of an order's rows, the first to start counts."""


@dataclass(frozen=True, slots=True)
class LogEntry:
    """A history entry with its times read. Entries may be partial, overlap and repeat."""

    order: str
    operation: str
    resource: str | None
    start: datetime
    end: datetime
    """Not before `start`. Both carry an offset from UTC."""
    product: str | None = None
    quantity: float | None = None
    released: datetime | None = None
    standard: float | None = None
    """In seconds."""
    promised: datetime | None = None


def why_too_long(start: datetime, end: datetime) -> str | None:
    if end - start <= timedelta(days=365 * LONGEST_REPORT_YEARS):
        return None
    return (
        f"from {start.date()} to {end.date()} is more than {LONGEST_REPORT_YEARS} years; "
        "leave out reports with a stand-in for a date"
    )


def is_stand_in(planned: datetime, start: datetime) -> bool:
    """Return whether a release or a promise is too far from its work to be a real date."""
    return abs(planned.year - start.year) > LONGEST_REPORT_YEARS

"""What a shop floor has reported in the past."""

from dataclasses import dataclass
from datetime import datetime, timedelta

# Systems write 1900, 1970 or 9999 for a date that they lack, which would be learnt as work.
LONGEST_REPORT_YEARS = 10


@dataclass(frozen=True, slots=True)
class LogEntry:
    """One report of work on an operation. Reports may be partial, overlap and repeat."""

    order: str
    operation: str
    resource: str | None
    start: datetime
    end: datetime
    """Not before `start`. Both carry an offset from UTC."""
    product: str | None = None
    quantity: float | None = None


def why_too_long(start: datetime, end: datetime) -> str | None:
    if end - start <= timedelta(days=365 * LONGEST_REPORT_YEARS):
        return None
    return (
        f"from {start.date()} to {end.date()} is more than {LONGEST_REPORT_YEARS} years; "
        "leave out reports with a stand-in for a date"
    )

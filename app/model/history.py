"""What a shop floor has reported in the past."""

from dataclasses import dataclass
from datetime import datetime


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

"""The open work on a plant's resources."""

from datetime import date

from app.model.base import Output
from app.model.result import LocalTime


class DayLoad(Output):
    day: date
    capacity_hours: float
    """The hours that are left of it, in which the resource is open and up, times its machines."""
    confirmed_hours: float
    quoted_hours: float


class ResourceLoad(Output):
    """Hours are working hours on mean times, with setups and changeovers."""

    resource: str
    machines: int
    operations: int
    """How many are still to be finished on it."""
    confirmed_hours: float
    quoted_hours: float
    booked_until: LocalTime | None
    down_until: LocalTime | None
    """While it or some of its machines are down: when all are expected back."""
    days: list[DayLoad]


class Load(Output):
    made_at: LocalTime
    items: list[ResourceLoad]

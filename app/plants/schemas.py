"""A plant as clients see it. Its orders and reports are in `app.model`."""

from datetime import date, datetime

from app.model.base import Output
from app.model.instants import TimeUnit
from app.model.learnt import Calibration, LearntOperation
from app.model.result import LocalTime


class PlantSummary(Output):
    id: str
    version: int
    """Of its master data."""
    updated_at: datetime
    time_zone: str
    time_unit: TimeUnit
    quoted_orders: int
    confirmed_orders: int
    orders_at_risk: int
    forecast_at: datetime | None
    learnt_at: datetime | None


class PlantList(Output):
    items: list[PlantSummary]


class PlantVersion(Output):
    version: int
    created_at: datetime


class VersionList(Output):
    items: list[PlantVersion]
    """Newest first."""


class DayLoad(Output):
    day: date
    capacity_hours: float
    """The hours that are left of it, in which the resource is open and up, times its machines."""
    confirmed_hours: float
    quoted_hours: float


class ResourceLoad(Output):
    """Hours are working hours, on mean times."""

    resource: str
    machines: int
    operations: int
    """How many are still to be finished on it."""
    confirmed_hours: float
    quoted_hours: float
    booked_until: LocalTime | None
    down_until: LocalTime | None
    """While it is down: when it is expected back."""
    days: list[DayLoad]


class Load(Output):
    made_at: LocalTime
    items: list[ResourceLoad]


class Learning(Output):
    """What quotes rest on, beyond the master data. Times are in `time_unit`."""

    learnt_at: datetime | None
    time_unit: TimeUnit
    lots: int
    """How many order lines it was learnt from, open ones included."""
    observations: int
    """How many operations had been finished."""
    wait_correlation: float
    """Between any two waits of one order line."""
    operations: list[LearntOperation]
    calibration: Calibration

"""A plant and its versions, as clients see them."""

from datetime import datetime
from typing import Literal

from app.model.base import Output
from app.model.instants import TimeUnit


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
    forecast_pending: bool
    """Something has changed that the forecasts do not allow for yet."""
    learnt_at: datetime | None


class PlantList(Output):
    items: list[PlantSummary]


class PlantVersion(Output):
    version: int
    created_at: datetime


class VersionList(Output):
    items: list[PlantVersion]
    """Newest first."""


PartKind = Literal["settings", "resource", "calendar", "product"]


class Difference(Output):
    kind: PartKind
    id: str | None
    """Null for the settings."""
    fields: list[str]
    """Those that differ. Empty if the whole part is there or is not."""


class Changes(Output):
    added: list[Difference]
    changed: list[Difference]
    removed: list[Difference]

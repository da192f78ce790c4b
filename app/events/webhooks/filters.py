"""Which changes a webhook wants."""

from collections.abc import Sequence

from app.events.service import Change
from app.model.errors import unknown

# Every type that is passed to `app.events.service.record`.
TYPES = (
    "quote.created",
    "quote.succeeded",
    "quote.failed",
    "quote.cancelled",
    "quote.outcomes_recorded",
    "plant.updated",
    "order.created",
    "order.changed",
    "order.quoted",
    "order.failed",
    "order.confirmed",
    "order.cancelled",
    "order.expired",
    "order.forecast_moved",
    "order.at_risk",
    "order.recovered",
    "order.finished",
)


def known_type(name: str) -> str:
    """A misspelt type is an error: its webhook would stay silent, and nobody would know why."""
    known = {*TYPES, *map(_family, TYPES)}
    if name not in known:
        raise ValueError(unknown("type", name, known))
    return name


def matches(change: Change, types: Sequence[str] | None, plant: str | None) -> bool:
    if plant is not None and change.data.get("plant") != plant:
        return False
    return types is None or change.type in types or _family(change.type) in types


def _family(name: str) -> str:
    return name.partition(".")[0] + ".*"

"""Every type of change that the feed can hold."""

from typing import Literal, get_args

ChangeType = Literal[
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
]
CHANGE_TYPES: tuple[ChangeType, ...] = get_args(ChangeType)

"""Every type of change that the feed can hold."""

from typing import Literal, get_args

from app.shop.orders.records import EventType

ChangeType = Literal[
    "quote.created",
    "quote.succeeded",
    "quote.failed",
    "quote.cancelled",
    "quote.outcomes_recorded",
    "quote.outcomes_withdrawn",
    "plant.updated",
    EventType,
]
CHANGE_TYPES: tuple[ChangeType, ...] = get_args(ChangeType)

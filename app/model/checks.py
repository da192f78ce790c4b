"""A check: the dates that an order would get."""

from pydantic import Field

from app.model.base import Output
from app.model.materials import Awaited
from app.model.orders import Impact, OfferedDate, Order, OrderId
from app.model.result import LocalTime, QuoteWarning


class OrderToCheck(Order):
    """An order as it would be posted."""

    id: OrderId = "check"
    """Optional. With the id of an open order, the body is checked as a change to that order."""


class CheckedDates(Output):
    requested: LocalTime | None
    quoted: OfferedDate
    requested_probability: float | None
    """The chance of being finished by `requested`."""
    start_by: LocalTime | None
    waits_for: list[Awaited]


class CheckedLine(CheckedDates):
    id: str
    product: str | None
    quantity: float
    quantity_by_requested: float | None
    """So many pieces, ordered instead, would be quoted for `requested`. Null without that."""
    quantity_from_stock: float
    not_before: LocalTime | None


class Check(CheckedDates):
    """Its own dates are those of all its lines together."""

    made_at: LocalTime
    lines: list[CheckedLine]
    impact: list[Impact] | None = None
    """For a rush order: the dates that it would make less likely, worst first."""
    warnings: list[QuoteWarning] = Field(default_factory=list)

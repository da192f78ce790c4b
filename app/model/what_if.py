"""Changes to a plant that are only tried, and what they would do to its promises."""

from typing import Self

from pydantic import Field, model_validator

from app.model.base import Count, Flag, Id, Input, Output
from app.model.checks import OrderToCheck
from app.model.instants import IsoText
from app.model.orders import OfferedDate
from app.model.result import LocalTime

MOST_CHANGES, MOST_TRIED_ORDERS = 100, 10


class Stretch(Input):
    """Times without an offset are in the plant's zone. Bare dates are inclusive."""

    begin: IsoText = Field(alias="from")
    end: IsoText = Field(alias="to")


class Stop(Stretch):
    resource: Id
    machines: Count | None = None
    """Default: all. If only some stop, each first finishes the operation that it is running."""


class ExtraHours(Stretch):
    calendar: Id | None = None
    """For all that works by this calendar."""
    resource: Id | None = None
    """Instead of `calendar`: for this resource alone."""

    @model_validator(mode="after")
    def _names_who_works(self) -> Self:
        if (self.calendar is None) == (self.resource is None):
            raise ValueError("give exactly one of 'calendar' and 'resource'")
        return self


class ReceiptDate(Input):
    id: Id
    """All the open lines of this id get the date."""
    expected: IsoText
    """A bare date means its end."""
    firm: Flag = False
    """It comes then, however late its supplier is otherwise."""


class WhatIf(Input):
    """All the changes are tried together."""

    down: list[Stop] = Field(default_factory=list, max_length=MOST_CHANGES)
    overtime: list[ExtraHours] = Field(default_factory=list, max_length=MOST_CHANGES)
    receipts: list[ReceiptDate] = Field(default_factory=list, max_length=MOST_CHANGES)
    orders: list[OrderToCheck] = Field(default_factory=list, max_length=MOST_TRIED_ORDERS)
    """They are dated and confirmed in turn, after the other changes."""


class PromiseChange(Output):
    """The figures are those of the whole order. Dates are null if it cannot be finished."""

    order: str
    customer: str | None
    due_date: LocalTime
    on_time_probability_before: float
    on_time_probability_after: float
    p50_before: LocalTime | None
    p50_after: LocalTime | None
    at_risk_before: bool
    at_risk_after: bool
    """Whether its promise, or that of one of its lines, would be at risk."""


class TriedOrder(Output):
    requested: LocalTime | None
    quoted: OfferedDate
    requested_probability: float | None


class WhatIfResult(Output):
    made_at: LocalTime
    scenarios: int
    items: list[PromiseChange]
    """Every promise. Those newly at risk come first, then those that lose most."""
    orders: list[TriedOrder]
    """The dates of the request's `orders`."""

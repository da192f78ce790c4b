"""Stock, receipts and shortages: what an ERP sends, and what it gets back."""

from datetime import date
from typing import Literal, Self

from pydantic import model_validator

from app.model.base import Id, Input, NonNegative, Number, Output
from app.model.instants import IsoText
from app.model.result import LocalTime, QuoteWarning


class StockLine(Input):
    """Lines of one product, such as those of several bins, are added up."""

    product: Id
    quantity: Number
    """On hand. Less than none counts as none."""


class ReceiptLine(Input):
    """A delivery. Times without an offset are in the plant's zone."""

    id: Id
    """The ERP's own. The lines of one purchase order may share it."""
    product: Id
    quantity: NonNegative
    expected: IsoText
    """The supplier's date. A bare date means its end."""
    supplier: Id | None = None
    received: IsoText | None = None
    """When it came. It then teaches how late its supplier is."""
    quantity_received: NonNegative | None = None
    """Of an open line: what has come already, and is in the count of stock."""

    @model_validator(mode="after")
    def _is_received_or_open(self) -> Self:
        if self.received and (self.quantity_received or self.quantity) < self.quantity:
            raise ValueError(
                f"only {self.quantity_received:g} of {self.quantity:g} have come; leave "
                "'received' out while the rest is expected, or else lower the 'quantity'"
            )
        return self


class Stored(Output):
    lines: int
    """How many were taken."""
    warnings: list[QuoteWarning]


class Awaited(Output):
    """Something that is not there yet, and that a line needs."""

    kind: Literal["receipt", "purchase", "part", "line"]
    """A `purchase` has yet to be ordered, and a `part` is made for this line."""
    product: str | None
    quantity: float | None
    """Null for a line that is named in `after`."""
    receipt: str | None = None
    supplier: str | None = None
    order: str | None = None
    line: str | None = None
    """With `order`: the other line, or the part as reports name it."""
    expected: LocalTime
    """When it is there, on average."""


class ShortLine(Output):
    order: str
    line: str
    quantity: float
    order_by: date


class Shortage(Output):
    product: str
    quantity: float
    order_by: date
    """The last day on which ordering keeps the target of every order. Today, if none does."""
    orders: list[str]
    lines: list[ShortLine]
    """The most urgent first."""


class Shortages(Output):
    made_at: LocalTime
    items: list[Shortage]
    """The most urgent first."""


class Supplier(Output):
    """How late a supplier's deliveries are, in the plant's unit. Early counts as on time."""

    supplier: str | None
    received: int
    overdue: int
    """Open lines, which count as at least as late as they are."""
    on_time_probability: float
    p50: float
    p90: float


class Suppliers(Output):
    items: list[Supplier]

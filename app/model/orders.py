"""Orders: what an ERP sends, and what it gets back."""

from collections import Counter
from datetime import date
from operator import not_
from typing import Annotated, Literal, Self

from pydantic import AfterValidator, Field, model_validator

from app.model.base import Flag, Id, Input, NonNegative, OnTimeProbability, Output, Positive, Whole
from app.model.instants import IsoText
from app.model.materials import Awaited
from app.model.result import LocalTime, QuoteWarning
from app.model.schedule import Operation
from app.model.structures import Component

# In a quote, line 10 of order SO-1 is the job "SO-1#10", and the whole order is "SO-1#all".
LINE_MARK, ALL_LINES = "#", "all"
LONGEST_ORDER_ID, LONGEST_LINE_ID = 200, 50
LONGEST_TRANSIT_DAYS = 366

AskedStatus = Literal["inquiry", "quoted", "confirmed"]
OrderStatus = Literal[AskedStatus, "finished", "expired", "cancelled", "failed"]


def _checked_order_id(text: str) -> str:
    if len(text) > LONGEST_ORDER_ID or "\n" in text:
        raise ValueError(f"an order's id is one line of at most {LONGEST_ORDER_ID} characters")
    return text


def _checked_line_id(text: str) -> str:
    if len(text) > LONGEST_LINE_ID or LINE_MARK in text or text == ALL_LINES:
        raise ValueError(
            f"a line's id has at most {LONGEST_LINE_ID} characters, "
            f"holds no '{LINE_MARK}' and is not '{ALL_LINES}'"
        )
    return text


OrderId = Annotated[Id, AfterValidator(_checked_order_id)]
LineId = Annotated[Id, AfterValidator(_checked_line_id)]


class LineRef(Input):
    order: OrderId | None = None
    """Default: the same order."""
    line: LineId


class OrderLine(Input):
    """One lot. Dates that it does not state are the order's."""

    id: LineId | None = None
    """Default: its place in the order, from 1. In a change, the id of the line with its content."""
    product: Id | None = None
    quantity: Positive = 1
    operations: list[Operation] | None = Field(None, min_length=1)
    """Its own routing, in place of the product's."""
    requested: IsoText | None = None
    material_date: IsoText | None = None
    promised: IsoText | None = None
    components: list[Component] | None = None
    """Its own, in place of the product's. An empty list means that it needs none."""
    after: list[LineRef] = Field(default_factory=list, exclude_if=not_)
    """Lines that must be finished before it starts."""
    from_stock: Flag = Field(False, exclude_if=not_)
    """It is served from free stock and receipts as far as they go, and only the rest is made."""
    to_stock: Flag = Field(False, exclude_if=not_)
    """What it makes is a receipt for later orders, and then stock."""

    @model_validator(mode="after")
    def _names_its_work(self) -> Self:
        if self.product is None and self.operations is None:
            raise ValueError("a line needs a 'product' or its own 'operations'")
        if self.from_stock and self.to_stock:
            raise ValueError("a line is 'from_stock' or 'to_stock', not both")
        if self.product is None and (self.from_stock or self.to_stock):
            raise ValueError("a line that is 'from_stock' or 'to_stock' needs a 'product'")
        return self


class Order(Input):
    """Times without an offset are in the plant's zone."""

    id: OrderId
    """The ERP's own. Posting it again with other content changes the order."""
    lines: list[OrderLine] = Field(min_length=1)
    customer: Id | None = None
    """To find and report it by. A change that leaves it out keeps the one that is known."""
    status: AskedStatus = "quoted"
    """An inquiry reserves nothing; a quoted order holds capacity until it expires."""
    requested: IsoText | None = None
    """The customer's date, which is kept if it can be met. A bare date means its end."""
    material_date: IsoText | None = None
    """No work starts before this. A bare date means its beginning."""
    promised: IsoText | None = None
    """A promise that was made elsewhere, taken over as it is. A bare date means its end."""
    expires: IsoText | None = None
    """When a quoted order gives up its capacity. Default: in 24 hours."""
    contingency_budget: NonNegative | None = None
    """The expected lateness of its lines together. Default: the plant's target."""
    on_time_probability: OnTimeProbability | None = None
    """Instead of `contingency_budget`."""
    transit_days: Annotated[Whole, Field(le=LONGEST_TRANSIT_DAYS)] | None = None
    """Calendar days from shipping to arrival. With it, `requested` is the arrival."""
    rush: Flag = False
    """Go ahead of ordinary orders once confirmed. Until then, `impact` shows what that does."""
    revision: Whole | None = None
    """The ERP's count of its changes. A post with a lower one than the last changes nothing.

    A higher one reopens a cancelled order, and a finished one whose work grows.
    """

    @model_validator(mode="after")
    def _is_consistent(self) -> Self:
        if self.contingency_budget is not None and self.on_time_probability is not None:
            raise ValueError("give 'contingency_budget' or 'on_time_probability', not both")
        is_promised = self.promised or any(line.promised for line in self.lines)
        if is_promised and self.status != "confirmed":
            raise ValueError("an order that is already 'promised' has the status 'confirmed'")
        for place, line in enumerate(self.lines, 1):
            if line.id is None:
                line.id = str(place)
                line.model_fields_set.discard("id")  # A change must tell it from one that was sent.
        ((name, count),) = Counter(line.id for line in self.lines).most_common(1)
        if count > 1:
            raise ValueError(f"the line id '{name}' is used twice in order '{self.id}'")
        return self


class OfferedDate(Output):
    """A date that can be promised."""

    due_date: LocalTime
    ship_date: date
    """The first day of the plant's `shipping_calendar` on which it can leave."""
    arrival_date: date | None = None
    """With `transit_days`: so many days after `ship_date`."""
    on_time_probability: float
    contingency: float
    """Its expected lateness, in the plant's unit."""
    standard_error: float | None = None
    """How far the date would typically move with other scenarios, in the plant's unit."""


class QuotedDate(OfferedDate):
    """A date, and what was said of it at the time."""

    quote: str
    """The id of the quote that it comes from."""
    milestone: str
    """Its name in that quote."""


class Forecast(Output):
    """When the work will be finished, and what that means for the promised or else quoted date."""

    made_at: LocalTime
    p50: LocalTime
    p80: LocalTime
    p90: LocalTime
    on_time_probability: float
    contingency_used: float
    """The lateness that is now expected, to be held against the date's `contingency`."""


class Dates(Output):
    requested: LocalTime | None = None
    requested_probability: float | None = None
    """The chance of being finished by `requested`. It is renewed with the forecast."""
    quoted: QuotedDate | None = None
    """The latest offer."""
    promised: QuotedDate | None = None
    """Only confirming sets it."""
    first_promised: QuotedDate | None = None
    """The first promise, which no later one replaces."""
    forecast: Forecast | None = None
    """Null once there is no work left to forecast."""
    finished: LocalTime | None = None
    at_risk: bool = False
    """The promise has become much less likely than was stated."""
    start_by: LocalTime | None = None
    """The latest start of the work that is left which still keeps its target."""
    waits_for: list[Awaited] = Field(default_factory=list)
    """The materials and lines that are not there yet: the last ten to come, the latest first."""


class OperationState(Output):
    """What the floor has reported of one operation."""

    id: str
    resource: str | None = None
    started: LocalTime | None = None
    finished: LocalTime | None = None
    """Null again while it is reworked, or has pieces to go because its line has grown."""
    quantity_done: float | None = None
    quantity_scrapped: float | None = None
    paused: bool = False
    """It has work left, and holds no machine."""
    paused_until: LocalTime | None = None
    reopened: LocalTime | None = None
    """When its rework began."""
    implied: bool = False
    """Its finish was not reported, but follows from later work."""


class MadePart(Output):
    """A lot of a component that is made for one line."""

    id: str
    """Reports name it as their `line`."""
    product: str
    quantity: float
    operations: list[str]
    progress: list[OperationState] = Field(default_factory=list)
    finished: LocalTime | None = None


class LineState(Dates):
    id: str
    product: str | None
    quantity: float
    material_date: LocalTime | None
    plant_version: int
    """The version of the master data that it took its routing from."""
    not_before: LocalTime | None = None
    """If it is held back for the sake of another promise: when the floor may start it."""
    progress: list[OperationState] = Field(default_factory=list)
    """The operations that have reports, in the order of the routing."""
    quantity_from_stock: float = 0
    """The pieces that stock and receipts cover, so that only the rest is made."""
    made_parts: list[MadePart] = Field(default_factory=list)
    """The components that have to be made for it, each before those that go into it."""


class Impact(Output):
    """What a rush order or a remedy would do to the date of another order."""

    order: str
    status: OrderStatus
    due_date: LocalTime
    on_time_probability_before: float
    on_time_probability_after: float
    delay: float
    """How much later its median finish would be, in the plant's unit."""
    at_risk: bool
    """Whether it would then be at risk."""


class OrderError(Output):
    code: str
    detail: str


class OrderState(Dates):
    """Its own dates are those of all its lines together."""

    id: str
    plant: str
    customer: str | None = None
    status: OrderStatus
    pending: bool = False
    """Its dates are being worked out."""
    needs_confirmation: bool = False
    """It is confirmed, but a change led to another offer than the promise, which still stands."""
    rush: bool = False
    revision: int | None = None
    contingency_budget: float | None = None
    on_time_probability: float | None = None
    """Its target, unless that is a `contingency_budget`."""
    transit_days: int | None = None
    created_at: LocalTime
    expires: LocalTime | None = None
    promised_at: LocalTime | None = None
    promised_by: str | None = None
    """The key that made the promise."""
    quote: str | None = None
    """The id of its latest quote."""
    lines: list[LineState]
    impact: list[Impact] | None = None
    """For a rush order, or running work that grew: the dates made less likely, worst first."""
    warnings: list[QuoteWarning] = Field(default_factory=list)
    error: OrderError | None = None
    """Why its latest quote gave no dates."""


class OrderBatch(Output):
    items: list[OrderState]
    """In the order in which they were sent."""


class OrderPage(Output):
    items: list[OrderState]
    next_cursor: str | None
    """The `cursor` of the next page; null on the last."""

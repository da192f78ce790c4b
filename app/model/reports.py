"""Reports: what an MES sends, and what it gets back."""

from typing import Annotated, Literal, Self

from pydantic import AfterValidator, model_validator

from app.model.base import Count, Flag, Id, Input, NonNegative, Output
from app.model.instants import IsoText
from app.model.result import LocalTime

ReportType = Literal["started", "progress", "paused", "finished", "down", "up"]

# For each type: the fields that it needs, and the further ones that it may have.
_COUNTS = {"quantity_done", "quantity_scrapped"}
_FIELDS: dict[ReportType, tuple[set[str], set[str]]] = {
    "started": ({"order", "operation"}, {"line", "resource"}),
    "progress": ({"order", "operation"}, {"line", "resource", *_COUNTS}),
    "paused": ({"order", "operation"}, {"line", "resource", "until", *_COUNTS}),
    "finished": ({"order"}, {"line", "operation", "resource", *_COUNTS}),
    "down": ({"resource"}, {"until", "machines"}),
    "up": ({"resource"}, {"machines"}),
}


def _with_time_of_day(text: str) -> str:
    if len(text) == len("2027-01-04"):
        raise ValueError(f"'{text}' has no time of day, as in {text}T06:00")
    return text


IsoMoment = Annotated[IsoText, AfterValidator(_with_time_of_day)]


class Report(Input):
    """One thing that happened on the floor. Times without an offset are in the plant's zone."""

    type: ReportType
    at: IsoMoment
    """When it happened, not when it was sent."""
    order: Id | None = None
    line: Id | None = None
    """Needed where several lines of the order have this operation."""
    operation: Id | None = None
    """Without it, `finished` speaks of the whole line or, without that too, the whole order."""
    resource: Id | None = None
    """Where the work was done, or what is down or up."""
    quantity_done: NonNegative | None = None
    """All the good pieces of the operation so far, not those since the last report."""
    quantity_scrapped: NonNegative | None = None
    """All the pieces that the operation has lost so far."""
    until: IsoText | None = None
    """When a resource that is down is expected back, or when paused work may go on."""
    machines: Count | None = None
    """How many of the resource's machines are down, or up again. Default: all."""
    withdrawn: Flag = False
    """On a copy of a report: it never happened, however often it is sent again."""

    @model_validator(mode="after")
    def _fits_its_type(self) -> Self:
        needed, allowed = _FIELDS[self.type]
        given = {name for name, value in self if value is not None} - {"type", "at", "withdrawn"}
        if self.type == "progress" and not given & _COUNTS:
            needed = needed | {"quantity_done"}
        if missing := needed - given:
            raise ValueError(f"a '{self.type}' report needs '{min(missing)}'")
        if stray := given - needed - allowed:
            raise ValueError(f"a '{self.type}' report has no '{min(stray)}'")
        return self


class ListedReport(Output):
    """A stored report. Without `received_at`, it can be posted again to withdraw it."""

    type: ReportType
    at: LocalTime
    order: str | None
    line: str | None
    operation: str | None
    resource: str | None
    quantity_done: float | None
    quantity_scrapped: float | None
    until: LocalTime | None
    machines: int | None
    withdrawn: bool
    received_at: LocalTime
    """When its first copy arrived."""


class ReportPage(Output):
    items: list[ListedReport]
    next_cursor: str | None
    """The `cursor` of the next page; null on the last."""


class Unmatched(Output):
    """A report that is kept, and counts as soon as an order has what it names."""

    index: int
    """Its place among those sent, from 0."""
    detail: str


class Receipt(Output):
    received: int
    new: int
    """The others had been received before."""


class ReportReceipt(Receipt):
    unmatched: list[Unmatched]

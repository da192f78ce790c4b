"""Reports: what an MES sends, and what it gets back."""

from typing import Annotated, Literal, Self

from pydantic import AfterValidator, model_validator

from app.model.base import Id, Input, NonNegative, Output
from app.model.instants import IsoText

ReportType = Literal["started", "progress", "finished", "down", "up"]

# For each type: the fields that it needs, and the further ones that it may have.
_FIELDS: dict[ReportType, tuple[set[str], set[str]]] = {
    "started": ({"order", "operation"}, {"line", "resource"}),
    "progress": ({"order", "operation", "quantity_done"}, {"line", "resource"}),
    "finished": ({"order"}, {"line", "operation", "resource", "quantity_done"}),
    "down": ({"resource"}, {"until"}),
    "up": ({"resource"}, set()),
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
    """All the pieces that the operation has done so far, not those since the last report."""
    until: IsoText | None = None
    """When a resource that is down is expected back."""

    @model_validator(mode="after")
    def _fits_its_type(self) -> Self:
        needed, allowed = _FIELDS[self.type]
        given = {name for name, value in self if value is not None} - {"type", "at"}
        if missing := needed - given:
            raise ValueError(f"a '{self.type}' report needs '{min(missing)}'")
        if stray := given - needed - allowed:
            raise ValueError(f"a '{self.type}' report has no '{min(stray)}'")
        return self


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

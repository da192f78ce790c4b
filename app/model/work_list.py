"""What each resource is to work on next."""

from typing import Literal

from app.model.base import Output
from app.model.result import LocalTime

WorkState = Literal["running", "paused", "ready", "waiting", "held"]


class WorkItem(Output):
    """An operation that is not finished."""

    resource: str | None
    """Null for work that needs none."""
    order: str
    line: str
    """As reports name it. For a made part, that is the part's own id."""
    operation: str
    customer: str | None
    product: str | None
    quantity: float
    quantity_to_work: float
    """The pieces that it takes in: more than `quantity` where the routing expects scrap."""
    quantity_done: float | None
    quantity_scrapped: float | None
    state: WorkState
    """It is `waiting` for `waits_for` or `missing`, and `held` until `not_before`."""
    can_start: bool
    """Whether a free machine may start or resume it now."""
    waits_for: list[str]
    """The operations of its line that must come first."""
    missing: list[str]
    """The components and the preceding lines that are not there yet."""
    start_by: LocalTime | None
    """The latest start that keeps its line's target."""
    not_before: LocalTime | None
    """When it may start, if it is held for a promise, for material, by a pause or a stated wait."""
    started: LocalTime | None
    expected_start: LocalTime | None
    """In the course of events on mean times."""
    work_hours: float | None
    """The mean working time that is left of it."""
    due_date: LocalTime | None
    """Its line's promise."""
    at_risk: bool
    rush: bool
    alternatives: list[str]
    """The other resources that list it too. The first to be free takes it."""
    needs: list[str]


class WorkPlace(Output):
    resource: str
    machines: int
    machines_down: int
    down_until: LocalTime | None
    """When the last of them is expected back."""
    operations: int
    """How many items it has, whatever the `limit`."""


class WorkList(Output):
    made_at: LocalTime
    resources: list[WorkPlace]
    items: list[WorkItem]
    """By resource: what is running, then the most urgent first. Take the first that `can_start`."""
    left_out: list[str]
    """The promised orders with a line that cannot be planned. Each order's warnings say why."""

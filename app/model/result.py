"""What the engine answers. Times are elapsed time units after the schedule's start."""

from datetime import date
from typing import Annotated

from pydantic import AwareDatetime, PlainSerializer, WithJsonSchema

from app.model.base import Output
from app.model.instants import TimeUnit
from app.model.schedule import OperationRef

# Pydantic would write a zero offset as "Z"; the contract promises the schedule's offset.
LocalTime = Annotated[
    AwareDatetime,
    PlainSerializer(lambda moment: moment.isoformat(), when_used="json"),
    WithJsonSchema({"type": "string", "format": "date-time"}),
]


class QuoteWarning(Output):
    code: str
    detail: str


class Percentiles(Output):
    p10: float
    p50: float
    p80: float
    p90: float
    p95: float


class MilestoneQuote(Output):
    id: str
    weight: float
    due: float
    """The date to promise, in time units after the start."""
    due_date: LocalTime
    ship_date: date
    """The first day on its calendar that closes at or after `due_date`."""
    due_standard_error: float
    """How far `due` would typically move with another seed."""
    contingency: float
    """Its expected lateness: its share of the budget, before weighting."""
    on_time_probability: float
    requested_probability: float | None = None
    """The chance of being finished by its `requested`, if it has one."""
    expected_finish: float
    percentiles: Percentiles
    """Of its finish time."""


class Optimization(Output):
    """What a search achieved. Both risks are priced on scenarios that it never saw."""

    risk_before: float | None
    """The risk of the order as given; null if its promises overran the budget."""
    risk_after: float
    iterations: int


class QuoteResult(Output):
    start: LocalTime
    time_zone: str
    time_unit: TimeUnit
    scenarios: int
    """How many were simulated."""
    contingency_budget: float
    budget_used: float
    risk: float
    """The weighted sum of the dates, plus the budget. Less is better."""
    all_on_time_probability: float
    """How often every milestone is on time at once."""
    milestones: list[MilestoneQuote]
    warnings: list[QuoteWarning]
    optimization: Optimization | None = None


class SearchProgress(Output):
    fraction: float
    """How much of the search is done, from 0 to 1."""
    best_risk: float | None
    """The least risk found so far, on the search's own scenarios."""


class PlannedOperation(Output):
    job: str
    operation: str
    resource: str | None
    position: int | None
    """Its place in the resource's sequence, from 0. Finished work has none."""
    start: float
    finish: float
    """The end of its work, before any wait."""
    start_date: LocalTime
    finish_date: LocalTime
    finish_p10: float
    finish_p90: float
    """With `finish_p10`, the range in which its work ends in four scenarios of five."""
    criticality: float
    """How often it lies on the path that drives some milestone."""


class Plan(Output):
    """The order of work behind a quote, timed on mean durations."""

    operations: list[PlannedOperation]
    sequences: dict[str, list[OperationRef]]
    """By resource, dies and operators included. Post them as `sequence` to keep this order."""
    typical: bool = False
    """True on a floor that reacts: this is one typical course of events, and none is kept to."""

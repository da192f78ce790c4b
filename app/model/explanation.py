"""Why a quote's dates are what they are. Times are elapsed time units after the start."""

from typing import Literal

from pydantic import Field

from app.model.base import Input, Output
from app.model.instants import TimeUnit
from app.model.result import LocalTime, QuoteWarning


class Explanation(Output):
    start: LocalTime
    time_zone: str
    time_unit: TimeUnit
    scenarios: int
    """How many its figures rest on."""


class FinishBin(Output):
    """A bar of the histogram. It includes its `end`."""

    begin: float
    end: float
    end_date: LocalTime
    probability: float
    cumulative_probability: float
    """How often the milestone is finished by `end`."""


class BudgetPoint(Output):
    """What the whole quote would be under one budget."""

    contingency_budget: float
    risk: float
    mean_on_time_probability: float
    all_on_time_probability: float
    quoted: bool
    """Whether this is the quote's own budget."""


class DatePoint(Output):
    """What one milestone would be quoted under one budget."""

    contingency_budget: float
    due: float
    due_date: LocalTime
    on_time_probability: float
    contingency: float


class MilestoneTradeoff(Output):
    id: str
    due: float
    due_date: LocalTime
    on_time_probability: float
    expected_finish: float
    distribution: list[FinishBin]
    """Bins of one width, or one of none if the finish is certain. The far tail is left off."""
    curve: list[DatePoint]
    """A point for each of `budgets`."""


class Tradeoff(Explanation):
    """When each milestone may finish, and what other budgets would quote."""

    budgets: list[BudgetPoint]
    """Rising, so the dates get earlier and less certain."""
    milestones: list[MilestoneTradeoff]


class LeadTime(Output):
    """Mean times along the milestone's own route. They add up to `due`."""

    before_release: float
    """Until its first operation may begin."""
    work: float
    """Setups, changeovers and repairs included."""
    queue: float
    """Open time spent waiting for a machine, a die or an operator."""
    closed: float
    """Nights, weekends and holidays."""
    wait: float
    """Cooling, transport, subcontractors, lags, `wait_before`, and what a correction adds."""
    margin: float
    """From the expected finish to the date. Negative if the date comes first."""


class OperationCriticality(Output):
    job: str
    operation: str
    resource: str | None
    criticality: float
    """How often it lies on the path that drives the milestone."""


class ResourceCriticality(Output):
    id: str
    criticality: float
    """How often some operation on the driving path holds it."""
    work: float
    """The mean working time for which the driving path holds it."""


UncertaintyKind = Literal[
    "operation", "resource", "changeovers", "breakdowns", "risk", "waiting", "orders_to_come"
]


class Uncertainty(Output):
    kind: UncertaintyKind
    """The spread of an `operation`'s times, of those of all work on a `resource`, of a
    resource's `changeovers`, or of all `waiting` before operations; or else, as a whole, a
    resource's `breakdowns`, a `risk` or the `orders_to_come`."""
    label: str
    """The same in words, for a chart."""
    job: str | None = None
    operation: str | None = None
    resource: str | None = None
    risk: str | None = None
    time_owed: float
    """How much earlier an equally safe date would be without it."""


class Drivers(Explanation):
    """What drives one milestone's date."""

    milestone: str
    due: float
    due_date: LocalTime
    on_time_probability: float
    expected_finish: float
    lead_time: LeadTime
    operations: list[OperationCriticality]
    """Those that ever drive it, the most critical first."""
    resources: list[ResourceCriticality]
    """Those that ever drive it, the most critical first."""
    uncertainties: list[Uncertainty]
    """The largest first. They overlap, so they need not add up to `time_owed`."""
    time_owed: float
    """How much earlier the date would be with no uncertainty at all."""


Method = Literal[
    "contingency_budget",
    "robust",
    "critical_path",
    "pert",
    "percentage_buffer",
    "critical_chain",
    "mean_plus_sd",
    "percentile",
    "cvar",
]


class MethodSettings(Input):
    """What the usual methods leave to the planner."""

    level: float = Field(0.9, ge=0.5, lt=1)
    """The on-time probability for PERT, the percentile, CVaR and critical chain's safe times."""
    buffer: float = Field(0.2, ge=0, le=10)
    """The flat buffer, as a share of the lead time on mean durations."""
    deviations: float = Field(2, ge=0, le=10)
    """How many standard deviations to add to the mean."""


class MilestoneScore(Output):
    id: str
    due: float
    due_date: LocalTime
    on_time_rate: float
    expected_lateness: float


class MethodScore(Output):
    method: Method
    label: str
    """Its name and settings, in words."""
    quoted: bool
    """Whether these are the quote's own dates."""
    on_time_rate: float
    """The mean over the milestones."""
    all_on_time_rate: float
    expected_lateness: float
    """The weighted sum over the milestones, which is what a budget limits."""
    lead_time: float
    """The weighted mean of `due`."""
    milestones: list[MilestoneScore]


class Comparison(Explanation):
    """The same order of work quoted by other methods, all scored on scenarios that none saw."""

    contingency_budget: float
    methods: list[MethodScore]
    """In a fixed order. One that has no dates for this quote is left out, with a warning."""
    warnings: list[QuoteWarning]

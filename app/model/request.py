"""What a client asks for."""

from typing import Annotated, Self

from pydantic import Field, Strict, model_validator

from app.model.base import (
    WHOLE_FLOATS_TOO,
    Count,
    Flag,
    Id,
    Input,
    NonNegative,
    OnTimeProbability,
    Positive,
    Whole,
)
from app.model.limits import MOST_SCENARIOS, MOST_SEARCH_SECONDS
from app.model.schedule import Schedule

DEFAULT_SCENARIOS = 10_000

ScenarioCount = Annotated[int, Strict(), Field(ge=1, le=MOST_SCENARIOS), WHOLE_FLOATS_TOO]


class Optimize(Input):
    """When the search for a less risky order of work stops."""

    seconds: Annotated[float, Strict(), Field(gt=0, le=MOST_SEARCH_SECONDS)] | None = None
    iterations: Count | None = None
    """Unlike `seconds`, this repeats exactly."""

    @model_validator(mode="after")
    def _one_stopping_rule(self) -> Self:
        if (self.seconds is None) == (self.iterations is None):
            raise ValueError("optimize needs exactly one of 'seconds' and 'iterations'")
        return self


class Target(Input):
    """How safe the dates are to be."""

    contingency_budget: NonNegative | None = None
    """The expected lateness that the plant can absorb. More gives earlier, less certain dates."""
    on_time_probability: OnTimeProbability | None = None
    """Quote the dates that are met this often, and report the budget that they need."""
    robust: Flag = False
    """Trust only the mean and standard deviation of each finish, and guard against the worst."""

    @model_validator(mode="after")
    def _one_target(self) -> Self:
        if (self.contingency_budget is None) == (self.on_time_probability is None):
            raise ValueError("give exactly one of 'contingency_budget' and 'on_time_probability'")
        if self.robust and (self.contingency_budget == 0 or self.on_time_probability == 1):
            raise ValueError(
                "no robust date is certain: 'robust' needs a contingency_budget above 0 "
                "or an on_time_probability below 1"
            )
        return self


class Requote(Target):
    """What to change of a stored quote's request."""

    optimize: Optimize | None = None
    """Search for a less risky order of work, starting from the quote's own."""


class QuoteRequest(Target):
    schedule: Schedule
    reference: Id | None = None
    """The caller's name for this quote, such as an RFQ number."""
    tags: Annotated[list[Id], Field(max_length=50)] = Field(default_factory=list)
    scenarios: ScenarioCount | None = None
    """How many futures to simulate. Default: 10000."""
    precision: Positive | None = None
    """Instead of `scenarios`: simulate until no date's standard error exceeds this."""
    seed: Whole = 0
    optimize: Optimize | None = None
    """Search for a less risky order of work. Without it the order stays as given."""

    @model_validator(mode="after")
    def _count_or_precision(self) -> Self:
        if self.scenarios is not None and self.precision is not None:
            raise ValueError("give 'scenarios' or 'precision', not both")
        if self.scenarios is None and self.precision is None:
            self.scenarios = DEFAULT_SCENARIOS
        return self

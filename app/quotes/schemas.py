"""A quote as clients see it."""

from dataclasses import dataclass
from datetime import datetime
from typing import Literal

from app.model.base import Id, Input, Output
from app.model.errors import QuoteFailedError
from app.model.instants import Instant, TimeUnit
from app.model.result import LocalTime, QuoteResult, SearchProgress

Status = Literal["queued", "running", "succeeded", "failed", "cancelled"]
PENDING: tuple[Status, ...] = ("queued", "running")


class QuoteError(Output):
    code: str
    detail: str
    minimum_budget: float | None = None
    """With `budget_infeasible`: the least budget that would do."""

    @classmethod
    def of(cls, error: QuoteFailedError) -> "QuoteError":
        return cls(code=error.code, detail=error.detail, minimum_budget=error.minimum_budget)


class Headline(Output):
    """As much of a result as a list needs."""

    milestones: int
    last_due_date: LocalTime
    time_unit: TimeUnit
    contingency_budget: float
    risk: float
    all_on_time_probability: float
    warnings: list[str] | None = None
    """The codes of the result's warnings. Null for a quote from before they were listed."""


class QuoteSummary(Output):
    id: str
    status: Status
    reference: str | None
    tags: list[str]
    requote_of: str | None = None
    """The quote whose schedule this one prices under another budget."""
    plant: str | None = None
    """The plant whose orders it dates, or to which the key that asked for it is limited."""
    created_by: str | None = None
    """The name of the key that asked for it."""
    created_at: datetime
    started_at: datetime | None = None
    ended_at: datetime | None = None
    attempts: int
    """How often a worker has taken it up."""
    progress: SearchProgress | None = None
    """While a search runs."""
    error: QuoteError | None = None
    headline: Headline | None = None


class ReportedOutcome(Input):
    """When a milestone was really finished."""

    milestone: Id
    finished: Instant
    """Read like the instants of the schedule. A bare date means its end."""


class Outcome(Output):
    milestone: str
    finished: LocalTime
    due_date: LocalTime
    on_time: bool
    lateness_hours: float
    """Elapsed time past `due_date`; 0 if it was on time."""
    recorded_at: datetime


class Quote(QuoteSummary):
    outcomes: list[Outcome]
    result: QuoteResult | None


class QuotePage(Output):
    items: list[QuoteSummary]
    next_cursor: str | None
    """The `cursor` of the next page; null on the last."""


@dataclass(frozen=True)
class StoredQuote:
    """A quote whose result is still the JSON that the worker wrote."""

    summary: QuoteSummary
    outcomes: list[Outcome]
    result_json: bytes | None

    @property
    def has_ended(self) -> bool:
        return self.summary.status not in PENDING

    def result(self) -> QuoteResult | None:
        return QuoteResult.model_validate_json(self.result_json) if self.result_json else None

    def to_json(self) -> bytes:
        """A `Quote`. The result is spliced in, which spares reading and writing it again."""
        return b'%s,"outcomes":[%s],"result":%s}' % (
            self.summary.model_dump_json().encode().removesuffix(b"}"),
            ",".join(outcome.model_dump_json() for outcome in self.outcomes).encode(),
            self.result_json or b"null",
        )

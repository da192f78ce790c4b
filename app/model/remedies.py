"""Why a promise is in danger, and what would help."""

from typing import Literal, Self

from pydantic import Field, model_validator

from app.model.base import Flag, Id, Input, Output, Probability
from app.model.instants import IsoText
from app.model.orders import Impact
from app.model.result import LocalTime
from app.model.what_if import Stretch

RemedyKind = Literal["overtime", "priority", "expedite", "split", "new_date"]
MOST_OVERTIME_PERIODS = 1000


class Overtime(Stretch):
    calendar: Id


class LinePriority(Input):
    line: Id
    finish_by: IsoText
    """Its operations rank by their latest starts, counted back from this. A hold is lifted."""
    ahead: Flag = False
    """It goes ahead of all work, as a rush order does."""


class NewDate(Input):
    line: Id | None = None
    """Null for the whole of an order that has several."""
    due_date: IsoText


class RemedyToApply(Input):
    """One of `overtime`, `priority` and `new_date`, with what was shown of it."""

    overtime: list[Overtime] = Field(default_factory=list, max_length=MOST_OVERTIME_PERIODS)
    priority: list[LinePriority] = Field(default_factory=list)
    new_date: list[NewDate] = Field(default_factory=list)
    on_time_probability: Probability
    """It is refused if it no longer gives this."""
    puts_at_risk: list[Id] = Field(default_factory=list)
    """It is refused if it would put any other order at risk."""

    @model_validator(mode="after")
    def _is_one_remedy(self) -> Self:
        if sum(map(bool, (self.overtime, self.priority, self.new_date))) != 1:
            raise ValueError("give exactly one of 'overtime', 'priority' and 'new_date'")
        return self


class LineChance(Output):
    id: str
    quantity: float
    """After a split, the pieces that keep the date."""
    due_date: LocalTime
    on_time_probability: float


class Remedy(Output):
    kind: RemedyKind
    detail: str
    """What to do, in a sentence."""
    on_time_probability: float
    """Of the order's promise once this is done."""
    restores_target: bool
    """Whether all the order's dates are then as likely as they should be."""
    due_date: LocalTime
    """The promise that the probability speaks of."""
    lines: list[LineChance]
    impact: list[Impact]
    """The dates of other orders that it makes less likely, worst first."""
    apply: RemedyToApply | None
    """The body to post to this address. Null if it is up to a supplier or the ERP."""


class Remedies(Output):
    made_at: LocalTime
    order: str
    due_date: LocalTime
    on_time_probability: float
    """As things stand."""
    target: float
    cause: str
    """What holds the order up today, in a sentence."""
    items: list[Remedy]
    """Best first. Empty while the order is on target."""

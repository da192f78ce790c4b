"""The work to be done and the shop that does it."""

from datetime import UTC, datetime
from itertools import pairwise
from typing import Annotated, Literal, Self
from zoneinfo import ZoneInfo

from pydantic import Discriminator, Field, Tag, ValidationInfo, field_validator, model_validator

from app.model.base import (
    BY_SHAPE,
    Count,
    Flag,
    Id,
    Input,
    NonNegative,
    Number,
    OnTimeProbability,
    Positive,
    Probability,
    Whole,
)
from app.model.calendars import Calendar
from app.model.durations import LARGEST_SD_PER_MEAN, Duration
from app.model.instants import Instant, IsoText, Timeline, TimeUnit, TimeZone, to_utc
from app.model.limits import MOST_ORDERS_TO_COME

ANY_FAMILY = "*"
Dispatch = Literal["plan", "priority", "arrival", "shortest"]

Pieces = Annotated[Positive, Field(ge=1e-12)]


class OperationRef(Input):
    job: Id
    operation: Id


IdOrOperation = Annotated[
    Annotated[Id, Tag("<short>")] | Annotated[OperationRef, Tag("<object>")], BY_SHAPE
]


class Link(Input):
    """Ties the start or finish of an operation to the start or finish of an earlier one."""

    job: Id | None = None
    """Default: the same job."""
    operation: Id
    type: Literal["FS", "SS", "FF", "SF"] = "FS"
    """The first letter is the earlier operation's end (finish or start), the second this one's."""
    lag: Number = 0
    """Elapsed time; may be negative."""


IdOrLink = Annotated[Annotated[Id, Tag("<short>")] | Annotated[Link, Tag("<object>")], BY_SHAPE]


class Alternative(Input):
    """Another resource that could do the work. Times that it does not state are the operation's.

    `duration`, `per_unit` and `per_cycle` count as one: stating any replaces all.
    """

    resource: Id
    duration: Duration | None = None
    per_unit: Duration | None = None
    per_cycle: Duration | None = None
    cycle_quantity: Pieces | None = None
    setup: Duration | None = None
    wait: Duration | None = None

    @property
    def has_own_run(self) -> bool:
        return not (self.duration is self.per_unit is self.per_cycle is None)


class Progress(Input):
    """What the floor has reported of an operation."""

    started: Instant | None = None
    finished: Instant | None = None
    quantity_done: NonNegative | None = None
    resource: Id | None = None
    """The alternative that took the work, if one did."""

    @model_validator(mode="after")
    def _has_begun(self) -> Self:
        if self.started is None and self.finished is None:
            raise ValueError("progress needs 'started' or 'finished'")
        return self


class Operation(Input):
    id: Id
    resource: Id | None = None
    duration: Duration | None = None
    """Time for the whole lot."""
    per_unit: Duration | None = None
    """Time per piece: one draw, times the job's quantity."""
    per_cycle: Duration | None = None
    """Time for each started load of `cycle_quantity` pieces, as in an oven."""
    cycle_quantity: Pieces | None = None
    good_share: Annotated[Probability, Field(ge=1e-6)] | None = Field(None, alias="yield")
    """The share of good pieces. It and the operations before it work enough more."""
    setup: Duration | None = None
    wait: Duration | None = None
    """Elapsed time after the work, holding no resource: cooling, transport, a subcontractor."""
    wait_before: Duration | None = None
    """Working time from when its links and release allow it until it joins the queue.

    It holds no resource. Only on a floor that reacts.
    """
    not_before: Instant | None = None
    """It does not start before this, even on an idle machine."""
    after: list[IdOrLink] | None = None
    """Its predecessors. Default: the operation listed before it."""
    family: Id | None = None
    """Decides the changeover on resources that list changeovers."""
    needs: list[Id] = Field(default_factory=list)
    """Further resources that it holds throughout, such as a die or an operator."""
    alternatives: list[Alternative] = Field(default_factory=list)
    calendar: Id | None = None
    """Must be open, as must the calendars of its resources."""
    transfer_quantity: Pieces | None = None
    """Pieces move to the job's next operation in batches of this size."""
    progress: Progress | None = None

    @model_validator(mode="after")
    def _cycles_have_a_size(self) -> Self:
        if (self.per_cycle is None) != (self.cycle_quantity is None):
            raise ValueError(f"operation '{self.id}' needs both 'per_cycle' and 'cycle_quantity'")
        for other in self.alternatives:
            has_cycles = (other if other.has_own_run else self).per_cycle is not None
            if has_cycles != bool(other.cycle_quantity or (has_cycles and self.cycle_quantity)):
                raise ValueError(
                    f"operation '{self.id}' on '{other.resource}' needs both 'per_cycle' and "
                    "'cycle_quantity'"
                )
        return self


class Job(Input):
    id: Id
    operations: list[Operation] = Field(min_length=1)
    quantity: Positive = 1
    release: Instant | None = None
    """No operation starts before this."""
    after: list[Id] = Field(default_factory=list)
    """Jobs that must be finished first."""
    finish_by: Instant | None = None
    """Under `priority`, its operations rank by their latest starts, counted back from this."""
    yields_until: Instant | None = None
    """Under `priority`, an operation of it whose latest start is earlier ranks by this instead."""
    rush: Flag = False
    """It goes ahead of all other jobs. Only on a floor that reacts."""
    wait_factor: Duration | None = None
    """Drawn once in each scenario, it multiplies the `wait_before` of all its operations."""


class OrdersToCome(Input):
    """Orders that are not known yet. They arrive at random, and compete for the machines."""

    jobs: list[Job] = Field(min_length=1)
    """Each order is a copy of one of these, each as likely as any other."""
    mean_time_between: Positive
    """Elapsed time from one arrival to the next."""
    count: Annotated[Count, Field(le=MOST_ORDERS_TO_COME)]
    """At most so many arrive."""
    start: Instant | None = None
    """None arrives before this. Default: the schedule's start."""


class Changeover(Input):
    """Time to go from one family to another. "*" is any other family."""

    source: Id = Field(alias="from")
    target: Id = Field(alias="to")
    duration: Duration

    @model_validator(mode="after")
    def _changes_something(self) -> Self:
        if self.source == self.target != ANY_FAMILY and self.duration != 0:
            raise ValueError(
                f"there is no changeover within family '{self.source}'; use the operation's setup"
            )
        return self


class Breakdowns(Input):
    """Failures that arrive at random while the resource works."""

    mean_time_between: Positive
    repair: Duration


class Downtime(Input):
    """Machines that do no work for the time being."""

    machines: Count
    """More than the resource has counts as all."""
    until: Instant


class Resource(Input):
    id: Id
    machines: Count = 1
    efficiency: Annotated[Positive, Field(ge=0.01, le=10)] | None = None
    """0.5 doubles the setups and runs done on it. Work that holds several takes the lowest."""
    sequence: list[IdOrOperation] | None = None
    """The order of its work, as job ids or operations. Work left out follows by dispatch."""
    pinned: Annotated[
        Annotated[Flag, Tag("<flag>")] | Annotated[Whole, Tag("<count>")],
        Discriminator(lambda value: "<flag>" if isinstance(value, bool) else "<count>"),
    ] = False
    """What a search must leave alone: `true` for all of `sequence`, or its first so many."""
    available_from: Instant | None = None
    calendar: Id | None = None
    changeovers: list[Changeover] = Field(default_factory=list)
    breakdowns: Breakdowns | None = None
    down: list[Downtime] = Field(default_factory=list)
    """Each entry takes further machines. Running work has those that are up first."""

    @model_validator(mode="after")
    def _pins_what_is_listed(self) -> Self:
        if self.pinned > len(self.sequence or ()):
            raise ValueError(f"resource '{self.id}' pins more than its sequence lists")
        return self


CorrectionPoint = Annotated[list[Number], Field(min_length=2, max_length=2)]


class Milestone(Input):
    """Something to quote a date for."""

    id: Id
    after: list[IdOrOperation] | None = Field(None, min_length=1)
    """The jobs or operations that it waits for. Default: the job of the same id."""
    weight: Annotated[Positive, Field(ge=1e-12)] = 1
    requested: Instant | None = None
    """The date is never earlier than this."""
    promised: Instant | None = None
    """A standing promise: the date is this, whatever the floors, and is charged first."""
    min_on_time_probability: OnTimeProbability | None = None
    calendar: Id | None = None
    """The days on which it can ship."""
    correction: list[CorrectionPoint] | None = Field(None, min_length=1, max_length=1000)
    """Pairs of a simulated finish and what to take it for, in time units after the start.

    Finishes between and beyond them are mapped linearly. A single pair is a shift.
    """

    @field_validator("correction")
    @classmethod
    def _rises(cls, pairs: list[list[float]] | None) -> list[list[float]] | None:
        for before, after in pairwise(pairs or ()):
            if after[0] <= before[0] or after[1] < before[1]:
                raise ValueError(
                    f"the pairs of a correction must rise, but {after} follows {before}"
                )
        return pairs


class RiskScope(Input):
    """A risk touches every operation that any of these lists names."""

    resources: list[Id] = Field(default_factory=list)
    jobs: list[Id] = Field(default_factory=list)
    operations: list[IdOrOperation] = Field(default_factory=list)
    """A plain id names that operation in every job."""

    @model_validator(mode="after")
    def _names_something(self) -> Self:
        if not (self.resources or self.jobs or self.operations):
            raise ValueError("applies_to names nothing; leave it out to touch every operation")
        return self


class Risk(Input):
    """An event, drawn once per scenario, that strikes all that it touches together."""

    id: Id
    probability: Probability
    factor: Duration | None = None
    """Multiplies the time of each operation: a number, or a distribution as for a duration."""
    delay: Duration | None = None
    """Is added to the time of each operation."""
    affects: Literal["work", "wait"] = "work"
    """Which of an operation's times it changes."""
    applies_to: RiskScope | None = None
    """Default: every operation."""

    @model_validator(mode="after")
    def _one_effect(self) -> Self:
        if (self.factor is None) == (self.delay is None):
            raise ValueError(f"risk '{self.id}' needs exactly one of 'factor' and 'delay'")
        return self


def _now() -> str:
    return datetime.now(UTC).isoformat(timespec="seconds")


class Schedule(Input):
    time_zone: TimeZone = "UTC"
    time_unit: TimeUnit = "hours"
    start: IsoText = Field(default_factory=_now)
    """Nothing starts before this, and numeric instants count from it. Default: now."""
    jobs: list[Job] = Field(min_length=1)
    resources: list[Resource] = Field(default_factory=list)
    milestones: list[Milestone] = Field(default_factory=list)
    """Default: one per job, with the job's id."""
    calendars: list[Calendar] = Field(default_factory=list)
    risks: list[Risk] = Field(default_factory=list)
    dispatch: Dispatch = "plan"
    """How the order of work is decided. With `plan` it is the same in every scenario.

    With the others the floor reacts: a free machine takes the operation with the earliest latest
    start (`priority`), the one that came first (`arrival`) or the one with least work (`shortest`).
    """
    orders_to_come: OrdersToCome | None = None
    """Only on a floor that reacts."""
    spread: Annotated[NonNegative, Field(le=LARGEST_SD_PER_MEAN)] = 0
    """The sd / mean of a lognormal that each fixed time of setup or run becomes."""

    @field_validator("start")
    @classmethod
    def _names_one_moment(cls, start: str, info: ValidationInfo) -> str:
        to_utc(start, ZoneInfo(info.data.get("time_zone", "UTC")))
        return start

    @model_validator(mode="after")
    def _a_milestone_per_job(self) -> Self:
        if not self.milestones:
            ids = dict.fromkeys(job.id for job in self.jobs)
            self.milestones = [Milestone(id=job_id) for job_id in ids]
        return self

    @property
    def reacts(self) -> bool:
        """Whether the order of work is decided anew in each scenario."""
        return self.dispatch != "plan"

    @property
    def timeline(self) -> Timeline:
        zone = ZoneInfo(self.time_zone)
        return Timeline(to_utc(self.start, zone), zone, self.time_unit)

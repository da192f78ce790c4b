"""The resolved schedule. Steps and resources are named by index, times are offsets."""

from dataclasses import dataclass, field
from typing import NamedTuple

from app.model.durations import Duration
from app.model.instants import Timeline
from app.model.network.names import Names
from app.model.opening import OpeningHours
from app.model.pieces import cycles
from app.model.result import QuoteWarning
from app.model.schedule import Job, Milestone, Operation, Schedule


class Precedence(NamedTuple):
    source: int
    type: str = "FS"
    lag: float = 0.0
    in_batches: bool = False
    # The step runs on pieces that went ahead, and the rest of the lot follows when the source ends.
    rest_follows: bool = False


class Mode(NamedTuple):
    """One way to do an operation: on its own resource, or on an alternative."""

    resource: int | None
    holds: tuple[int, ...]
    calendars: tuple[str, ...]
    setup: Duration | None
    duration: Duration | None
    per_unit: Duration | None
    per_cycle: Duration | None
    wait: Duration | None
    cycle_quantity: float | None
    efficiency: float

    @property
    def times(self) -> tuple[Duration | None, ...]:
        """Those of its work, and so without the wait."""
        return self[3:7]


@dataclass(slots=True)
class Step:
    """An operation within its job."""

    job: Job
    operation: Operation
    # Its job's place in `Network.jobs`, and in the request.
    job_index: int
    job_pointer: str
    operation_index: int
    release: float
    modes: list[Mode]
    # Once it has started, only the precedences that can still delay its finish.
    precedences: list[Precedence] = field(default_factory=list)
    started: float | None = None
    finished: float | None = None
    # The index of the mode that its progress or a sequence has settled on.
    given_mode: int | None = None
    not_before: float = 0.0
    # It has started, but the rest of its work must queue again behind work that has not.
    interrupted: bool = False
    # What it works for each of the job's pieces, given the yields from here on.
    intake: float = 1.0

    @property
    def pieces_done(self) -> float | None:
        """Its count, in the job's pieces."""
        progress = self.operation.progress
        if progress is None or progress.quantity_done is None:
            return None
        return min(progress.quantity_done / self.intake, self.job.quantity)

    @property
    def batch(self) -> float | None:
        """Its transfer batch, in the job's pieces. An oven passes on whole loads."""
        operation = self.operation
        if operation.transfer_quantity is None:
            return None
        pieces = operation.transfer_quantity / (operation.good_share or 1.0)
        if load := max(mode.cycle_quantity or 0 for mode in self.modes):
            pieces = cycles(pieces, load) * load
        return pieces / self.intake

    @property
    def name(self) -> str:
        return f"{self.job.id}/{self.operation.id}"

    @property
    def pointer(self) -> str:
        return f"{self.job_pointer}/operations/{self.operation_index}"

    @property
    def running(self) -> bool:
        return self.started is not None and self.finished is None

    @property
    def queues(self) -> bool:
        """Whether it has yet to get its resources."""
        return self.started is None or self.interrupted


class Goal(NamedTuple):
    """A milestone, and the steps whose ends decide it."""

    milestone: Milestone
    steps: list[int]
    requested: float | None
    promised: float | None


@dataclass
class Network:
    schedule: Schedule
    timeline: Timeline
    names: Names
    # The listed jobs, then those of the orders to come. `steps` has the same order.
    jobs: list[Job]
    listed_steps: int
    calendars: dict[str, OpeningHours] = field(default_factory=dict)
    steps: list[Step] = field(default_factory=list)
    goals: list[Goal] = field(default_factory=list)
    available_from: list[float] = field(default_factory=list)
    # Per resource: so many of its machines are down until then.
    down: list[list[tuple[int, float]]] = field(default_factory=list)
    # Per job.
    finish_by: list[float | None] = field(default_factory=list)
    yields_until: list[float | None] = field(default_factory=list)
    orders_come_from: float = 0.0
    # Per resource: the steps that go first, running ones ahead of those its sequence lists.
    sequences: list[list[int]] = field(default_factory=list)
    # Per resource: how many of those a search must leave in place.
    pinned: list[int] = field(default_factory=list)
    # Per risk: the (step, mode) pairs that it touches.
    exposures: list[list[tuple[int, int]]] = field(default_factory=list)
    # The steps, each after its predecessors.
    order: list[int] = field(default_factory=list)
    # The one length of all durations of type `scenarios`, or 0 if there is none.
    listed_scenarios: int = 0
    warnings: list[QuoteWarning] = field(default_factory=list)

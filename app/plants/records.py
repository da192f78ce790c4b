"""An order as it is stored: what clients see of it, and what only the service needs."""

from collections.abc import Sequence
from datetime import datetime, timedelta, timezone
from functools import lru_cache

from pydantic import AwareDatetime, BaseModel, TypeAdapter

from app.learning.implied import implied_finishes
from app.learning.lots import Lot, Reported
from app.model.learnt import Claim
from app.model.orders import ALL_LINES, LINE_MARK, LineState, OrderState, OrderStatus
from app.model.schedule import Operation

# The orders that hold capacity.
OPEN: tuple[OrderStatus, ...] = ("quoted", "confirmed")

_ROUTING = TypeAdapter(list[Operation])


def with_fixed_offset(moment: datetime) -> datetime:
    """Python compares times within a zone by the wall clock, which a clock change misleads."""
    return moment.astimezone(timezone(moment.utcoffset() or timedelta()))


def latest(*moments: datetime | None) -> datetime | None:
    return max(filter(None, moments), default=None)


def routing_text(operations: list[Operation]) -> str:
    return _ROUTING.dump_json(operations, exclude_none=True).decode()


@lru_cache(maxsize=4096)
def routing_of(text: str) -> Sequence[Operation]:
    """Lots of one routing share its objects, which is what makes a large backlog quick."""
    return _ROUTING.validate_json(text)


class Work(BaseModel):
    """All of a line that decides what capacity it takes, and when."""

    product: str | None
    quantity: float
    material_date: AwareDatetime | None
    routing: str


class _Promising(BaseModel):
    agreed: AwareDatetime | None = None
    """A promise that the ERP brought along."""
    relied_on: float = 0
    """The on-time probability that the promise is held to."""
    grace: float = 0
    """The expected lateness, in the plant's unit, that does not yet put the promise at risk."""


class LineRecord(LineState, _Promising):
    routing: str
    has_own_routing: bool = False
    turn: int = 0
    """Its place in line. A lower turn is served first."""
    ahead: bool = False
    """It belongs to a rush order, and has been confirmed as such."""
    former: Work | None = None
    """What it was when it got its turn, until it is known whether its growth harms others."""
    confirmed_at: AwareDatetime | None = None
    claim: Claim | None = None

    @property
    def work(self) -> Work:
        return Work(**{name: getattr(self, name) for name in Work.model_fields})


class OrderRecord(OrderState, _Promising):
    lines: list[LineRecord]  # type: ignore[assignment]
    has_own_target: bool = False
    digest: str = ""
    """Of what the ERP last sent, to tell a retry from a change."""
    change: int = 0
    """Counts the times that it needed new dates, so that dates for an older one are dropped."""
    changed_at: AwareDatetime
    afresh: bool = False
    """The next offer is made without regard to the promise."""
    confirmed_by: str | None = None
    """Who makes the promise when the pending dates arrive."""
    announced: AwareDatetime | None = None
    """The median finish that the change feed last told of."""

    @property
    def open_lines(self) -> list[LineRecord]:
        return [line for line in self.lines if line.finished is None]

    @property
    def open_lots(self) -> list[Lot]:
        return [self.lot(line) for line in self.open_lines]

    @property
    def parts(self) -> "list[Part]":
        """What is still to be given a date: its open lines, and then the whole."""
        return [*self.open_lines, self]

    @property
    def is_unquoted(self) -> bool:
        return self.pending and self.quote is None

    @property
    def standing(self) -> tuple[int, datetime | None]:
        """Differs once it has been changed or promised anew, which outdates a forecast."""
        return self.change, self.promised_at

    @property
    def has_grown(self) -> bool:
        return any(line.former for line in self.open_lines)

    @property
    def awaits_priority(self) -> bool:
        return self.rush and not all(line.ahead for line in self.open_lines)

    def name_of(self, part: "Part") -> str:
        """Its job or milestone in a quote. The whole of a single line is that line."""
        if isinstance(part, OrderRecord) and len(self.lines) > 1:
            return f"{self.id}{LINE_MARK}{ALL_LINES}"
        return f"{self.id}{LINE_MARK}{self.lines[0].id if part is self else part.id}"

    def lot(self, line: LineRecord, instead: Work | None = None) -> Lot:
        work = instead or line
        release = latest(line.confirmed_at, work.material_date)
        reported = {
            done.id: Reported(done.started, done.finished, done.quantity_done, done.resource)
            for done in line.progress
        }
        begun = (r.started or r.finished for r in reported.values())
        if release and any(moment and moment < release for moment in begun):
            release = None  # It did not wait for that.
        operations = routing_of(work.routing)
        # A start whose finish was lost would hold its machine, and teach ever longer times.
        for name in implied_finishes(operations, reported):
            reported.pop(name, None)
        return Lot(self.name_of(line), operations, work.product, work.quantity, release, reported)


Part = LineRecord | OrderRecord

"""An order as it is stored: what clients see of it, and what only the service needs."""

from collections.abc import Iterable, Mapping, Sequence
from datetime import datetime
from functools import lru_cache
from typing import Any, Literal, NamedTuple

from pydantic import AwareDatetime, Field, TypeAdapter

from app.learning.lots import Lot, Reported
from app.learning.yields import per_good_piece
from app.model.learnt import Claim
from app.model.orders import ALL_LINES, LINE_MARK, Dates, LineState, OrderState, OrderStatus
from app.model.result import QuoteWarning
from app.model.schedule import Operation
from app.shop.materials.lots import LineLot
from app.shop.materials.records import (
    MATERIAL_WARNINGS,
    DroppedLine,
    LineMaterials,
    Move,
    PartRecord,
    Sourcing,
)
from app.shop.reports.matching import LineVersion
from app.shop.reports.progress import PROGRESS_WARNINGS
from app.shop.reports.resolved import before_change, from_legacy_states

# The orders that hold capacity.
OPEN: tuple[OrderStatus, ...] = ("quoted", "confirmed")

_ROUTING = TypeAdapter(list[Operation])

EventType = Literal[
    "order.created",
    "order.changed",
    "order.quoted",
    "order.failed",
    "order.confirmed",
    "order.cancelled",
    "order.expired",
    "order.forecast_moved",
    "order.at_risk",
    "order.recovered",
    "order.finished",
    "order.reopened",
]
_TOLD = {
    *("id", "plant", "status", "quote", "error", "needs_confirmation", "at_risk"),
    *("requested", "quoted", "promised", "forecast", "finished", "start_by"),
    *("customer", "first_promised", "requested_probability", "waits_for"),
}


class Event(NamedTuple):
    """Something that happened to an order, with the order's status and dates at that moment."""

    type: EventType
    data: dict[str, Any]


def latest(*moments: datetime | None) -> datetime | None:
    return max(filter(None, moments), default=None)


def routing_text(operations: list[Operation]) -> str:
    return _ROUTING.dump_json(operations, exclude_none=True).decode()


@lru_cache(maxsize=4096)
def routing_of(text: str) -> Sequence[Operation]:
    """Lots of one routing share its objects, which is what makes a large backlog quick."""
    return _ROUTING.validate_json(text)


@lru_cache(maxsize=4096)
def lot_routing(text: str) -> Sequence[Operation]:
    """Return a routing as a lot has it, with its yields folded into its times."""
    return per_good_piece(routing_of(text))


class Demand(Sourcing):
    """All of a line that decides what capacity it takes, and when."""

    product: str | None
    quantity: float
    material_date: AwareDatetime | None
    routing: str


class _Promising(Dates):
    agreed: AwareDatetime | None = None
    """A promise that the ERP brought along."""
    relied_on: float = 0
    """The on-time probability that the promise is held to."""
    grace: float = 0
    """The expected lateness, in the plant's unit, that does not yet put the promise at risk."""
    requested_finish: AwareDatetime | None = None
    """Where goods need shipping days or transit: the finish that meets `requested`."""

    @property
    def ready_by(self) -> datetime | None:
        """When it must be finished to meet `requested`."""
        return self.requested and (self.requested_finish or self.requested)


class LineRecord(LineState, _Promising, LineMaterials):
    made_parts: list[PartRecord] = Field(default_factory=list)  # type: ignore[assignment]
    routing: str
    has_own_routing: bool = False
    finish_by: AwareDatetime | None = None
    """Its priority: the latest starts of its operations are counted back from this."""
    yields_until: AwareDatetime | None = None
    """It goes behind all work that is to start before this, so as to harm no earlier promise."""
    offered_finish_by: AwareDatetime | None = None
    """The one that goes with an offer which has yet to replace its promise."""
    turn: int = 0
    """Its order's turn when it got its priority. It breaks ties, and ranks rush orders."""
    ahead: bool = False
    """It goes first: it was confirmed in a rush order, or a remedy put it there."""
    arrivals_from: AwareDatetime | None = None
    """If its date allows for no orders to come: until when it must be spared them."""
    slack_until: AwareDatetime | None = None
    """If it was wanted later than it could be made: until when it is rightly left alone."""
    previous_demand: Demand | None = None
    """What it was when it got its priority, until it is known whether its change harms others."""
    confirmed_at: AwareDatetime | None = None
    claim: Claim | None = None
    since: AwareDatetime | None = None
    """When it got its product, quantity and operations, if that was in a change of its order."""
    reported: dict[str, Reported] | None = None
    """What its reports come to. None if it has had none since schema 0006."""
    warnings: list[QuoteWarning] = Field(default_factory=list)
    """Those that follow from its progress."""

    @property
    def to_make(self) -> float:
        return max(self.quantity - self.quantity_from_stock, 0)

    @property
    def version(self) -> LineVersion:
        operations = tuple(operation.id for operation in routing_of(self.routing))
        return LineVersion(
            self.id, self.product, self.to_make or self.quantity, operations, self.since
        )

    @property
    def is_on_the_floor(self) -> bool:
        """Whether it was confirmed or reported on, and so keeps its routing."""
        return bool(self.confirmed_at or self.progress or self.finished)

    @property
    def is_begun(self) -> bool:
        """Whether the floor has reported on it, or on one of its made parts."""
        return bool(self.resolved) or any(part.reported for part in self.made_parts)

    @property
    def resolved(self) -> Mapping[str, Reported]:
        """Its progress by operation, with all that its reports imply."""
        if self.reported is None and self.progress:
            operations = routing_of(self.routing)
            return from_legacy_states(operations, self.version, self.progress, self.finished)
        return self.reported or {}

    @property
    def demand(self) -> Demand:
        return Demand(**{name: getattr(self, name) for name in Demand.model_fields})


class OrderRecord(OrderState, _Promising):
    lines: list[LineRecord]  # type: ignore[assignment]
    has_own_target: bool = False
    digest: str = ""
    """Of what the ERP last sent, to tell a retry from a change."""
    turn: int = 0
    """Rises whenever an order of the plant needs new dates. Offers are made in that order."""
    changed_at: AwareDatetime
    """When it got its turn. The orders of one batch share this."""
    offer_number: int = 0
    """Its latest offer's place among those of the plant that took capacity."""
    ignores_promise: bool = False
    """The next offer is made without regard to the promise."""
    asked_by: str | None = None
    """The key that asked for the pending dates."""
    confirmed_by: str | None = None
    """Who makes the promise when the pending dates arrive."""
    announced: AwareDatetime | None = None
    """The median finish that the change feed last told of."""
    past_lines: list[LineVersion] = Field(default_factory=list)
    """What its lines were before they were changed or removed, since reports may speak of that."""
    suspended_expiry: AwareDatetime | None = None
    """Its `expires`, while work on it keeps the offer from expiring."""
    status_before_finish: OrderStatus | None = None
    is_owed_dates: bool = False
    """It was finished while it waited for an offer or its confirmation."""
    past_moves: list[Move] = Field(default_factory=list)
    """What lines that it no longer has took from stock or put into it."""
    dropped_lines: list[DroppedLine] = Field(default_factory=list)
    booked: str = ""
    """A digest of what the plant's ledger holds of it."""
    events: list[Event] = Field(default_factory=list, exclude=True)
    """What has happened since it was read. Saving it passes them on to the change feed."""

    def tell(self, what: EventType) -> None:
        """Note an event, with the order as it is at this moment."""
        self.events.append(Event(what, self.model_dump(mode="json", include=_TOLD)))

    def warn(self, warnings: Iterable[QuoteWarning]) -> None:
        """Replace its warnings, beside which those from its lines always stand."""
        self.warnings = [
            *(w for w in warnings if w.code not in (*PROGRESS_WARNINGS, *MATERIAL_WARNINGS)),
            *(each for line in self.lines for each in line.warnings),
            *(each for line in self.open_lines for each in line.material_warnings),
        ]

    @property
    def is_started(self) -> bool:
        """Whether the floor has begun a line that is not finished."""
        return any(line.is_begun for line in self.open_lines)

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
    def edition(self) -> tuple[int, bool, datetime | None]:
        """Differs once it has been changed or promised anew, which outdates a forecast."""
        return self.turn, self.pending, self.promised_at

    @property
    def shares_an_offer(self) -> bool:
        """Whether it can be dated together with the others of its batch."""
        is_new = not (self.promised or any(line.finish_by for line in self.lines))
        return self.status in OPEN and is_new and not self.rush

    def is_as(self, read: "OrderRecord") -> bool:
        """Whether it is still waiting for the dates that it was waiting for when it was `read`."""
        is_same = self.pending and self.turn == read.turn
        return is_same and self.lots_of(self) == read.lots_of(read)

    @property
    def awaits_priority(self) -> bool:
        return self.rush and not all(line.ahead for line in self.open_lines)

    def hold_of(self, line: LineRecord) -> datetime | None:
        """Return until when a line is held. That lapses if the floor starts it all the same."""
        starts = (report.started for report in line.resolved.values()) if line.not_before else ()
        since = self.changed_at.replace(microsecond=0)
        return None if any(start and start >= since for start in starts) else line.not_before

    def name_of(self, part: "Part") -> str:
        """Its job or milestone in a quote. The whole of a single line is that line."""
        if isinstance(part, OrderRecord) and len(self.lines) > 1:
            return f"{self.id}{LINE_MARK}{ALL_LINES}"
        return f"{self.id}{LINE_MARK}{self.lines[0].id if part is self else part.id}"

    def lots_of(self, part: "Part") -> tuple[str, ...]:
        """Return the names of the open lines that a part waits for."""
        return tuple(map(self.name_of, self.open_lines if part is self else [part]))

    def lot(self, line: LineRecord, instead: Demand | None = None) -> LineLot:
        work = instead or line
        release = latest(line.confirmed_at, work.material_date)
        operations, reported = lot_routing(work.routing), line.resolved
        if instead:
            same_pieces = reported if instead.product == line.product else {}
            reported = before_change(same_pieces, operations, instead.quantity)
        begun = (r.started or r.finished for r in reported.values())
        if release and any(moment and moment < release for moment in begun):
            release = None  # It did not wait for that.
        return LineLot(
            self.name_of(line),
            operations,
            work.product,
            work.quantity,
            release,
            reported,
            ordered=line.confirmed_at,
            not_before=latest(line.not_before, line.slack_until),
            finish_by=line.finish_by,
            supplied=line.supplied,
            order=self,
            line=line,
            instead=instead,
        )


Part = LineRecord | OrderRecord

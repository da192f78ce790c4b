"""What an order's record keeps about materials."""

from datetime import datetime
from typing import NamedTuple

from pydantic import AwareDatetime, BaseModel, Field

from app.learning.lots import Reported
from app.model.orders import LineRef, MadePart
from app.model.result import QuoteWarning
from app.model.schedule import Operation
from app.model.structures import Component
from app.shop.materials.catalogue import Need

# The routing of a line that has nothing to make.
NO_WORK = [Operation(id="ship", duration=0)]
# In place of an operation: what is needed by the time that the line is finished.
AT_THE_END = ""
MISSING_LINE, UNCONFIRMED = "awaited_line_missing", "awaited_line_unconfirmed"
OVERDUE = "receipt_overdue"
MATERIAL_WARNINGS = MISSING_LINE, UNCONFIRMED, OVERDUE


class Move(NamedTuple):
    """Pieces that went into stock or, below zero, out of it."""

    at: datetime
    product: str
    quantity: float


class Taking(NamedTuple):
    """An operation's components leave the stock."""

    at: datetime
    pieces: float
    """Of the lot, with those of earlier takings."""
    needs: list[Need]
    """As they were then."""


class Stocked(NamedTuple):
    """A line to stock was finished, which it can be again after it has grown."""

    at: datetime
    heard: datetime
    pieces: float
    good: float
    """Without those that went into stock before."""


class Share(NamedTuple):
    """What a line asked for in one offer. Supplies go to the shares in their turn."""

    turn: int
    quantities: dict[str, float]


class Sourcing(BaseModel):
    """What a line was posted with."""

    components: list[Component] | None = None
    after: list[LineRef] = Field(default_factory=list)
    """Each has its order."""
    from_stock: bool = False
    to_stock: bool = False
    is_bought: bool = False
    """Its product has no routing, so that it all comes from stock, receipts or a purchase."""


class Consuming(BaseModel):
    """What a line or a made part has used and waited for. The mappings are by operation."""

    taken: dict[str, float] = Field(default_factory=dict)
    """The pieces for which the floor has taken the components."""
    takings: dict[str, list[Taking]] = Field(default_factory=dict)
    supplied: dict[str, AwareDatetime] = Field(default_factory=dict)
    """When the components that it had to wait for came, or are expected."""
    good: float | None = None
    """What it yields, if the floor's counts say that this is not its quantity."""


class PartRecord(MadePart, Consuming):
    """Netting plans it anew each time, until the floor has begun it or has used it."""

    height: int
    """Of its product, in the catalogue."""
    since: AwareDatetime
    routing: str | None = None
    """Set once it is begun."""
    reported: dict[str, Reported] = Field(default_factory=dict)
    claimed: list[str] = Field(default_factory=list)
    """The digests of its reports, which stay its own when a later lot has the same operations."""
    is_delivered: bool = False
    """Its pieces have been booked into stock: it is finished, or they are being used."""
    used_by: dict[str, float] = Field(default_factory=dict)
    """By lot and operation: the pieces that were begun when it first counted as made."""
    held: float = 0
    """Those of them that its line has yet to use."""

    @property
    def is_firm(self) -> bool:
        return self.is_delivered or self.routing is not None


class Swap(NamedTuple):
    """Earlier lines give up their supplies for a line, where a receipt covers them in time."""

    needed_at: datetime
    """Of that line: a receipt that is later is worth a swap."""
    donors: dict[str, datetime] | None = None
    """By name, each with the time until which it can wait. None while it is tried."""
    pieces: dict[str, float] | None = None
    """By product: how much they gave up."""


class Output(NamedTuple):
    """Where the output of a line to stock ranks among the receipts of its product."""

    expected: datetime
    after_turn: int
    """Shares up to this turn were netted before it had a date, and come to it last."""


class Rights(BaseModel):
    """What a line's offer counted on. Netting is redone each time, and must find the same."""

    shares: list[Share] = Field(default_factory=list)
    needed_at: AwareDatetime | None = None
    """Until when it seems able to do without its materials, going by its latest start."""
    waits_until: AwareDatetime | None = None
    """Until when a simulation has shown that it can."""
    passed_over: dict[str, AwareDatetime] = Field(default_factory=dict)
    """By name: the supplies in place of which it makes or buys, and when they were to come."""
    buys: list[str] = Field(default_factory=list)
    """The products that it buys, although a rough estimate would have them made."""
    counts_on: dict[str, AwareDatetime] = Field(default_factory=dict)
    """By name: the supplies that it waits for despite such an estimate, and until when."""
    keeps_turn: bool = False
    """Its output is for later orders only: it was a mere offer, or would have harmed a promise."""
    swap: Swap | None = None
    output: Output | None = None

    def take_rights(self, other: "Rights") -> None:
        for name in Rights.model_fields:
            setattr(self, name, getattr(other, name))


class LineMaterials(Sourcing, Consuming, Rights):
    moves: list[Move] = Field(default_factory=list)
    """Its own and its parts'."""
    stocked: list[Stocked] = Field(default_factory=list)
    material_warnings: list[QuoteWarning] = Field(default_factory=list)


class DroppedLine(BaseModel):
    """What the floor did for a line that was removed or given another product. It may come back."""

    id: str
    product: str | None
    quantity_from_stock: float
    moves: list[Move]
    takings: dict[str, list[Taking]]
    stocked: list[Stocked]
    made_parts: list[PartRecord]

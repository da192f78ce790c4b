"""What netting has decided for one line: what is made for it, and what it waits for."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from datetime import datetime

from app.learning.lots import Lot
from app.model.errors import QuoteFailedError
from app.model.orders import LINE_MARK
from app.shop.materials.catalogue import Catalogue, Need, needs_of
from app.shop.materials.lots import LineLot, fitted
from app.shop.materials.records import NO_WORK, PartRecord, Share, Sourcing
from app.shop.materials.supplies import Peg, Supply
from app.shop.orders.records import Demand, LineRecord, lot_routing, routing_of


@dataclass(eq=False, slots=True)
class PartPlan:
    id: str
    """As reports name it."""
    product: str
    supply: Supply
    quantity: float = 0
    record: PartRecord | None = None
    """If the floor has begun it."""


@dataclass(eq=False, slots=True)
class LinePlan:
    given: LineLot
    needs: Sequence[Need]
    needed_at: float
    """The offset until which a receipt is in time for it."""
    to_make: float = 0
    parts: dict[str, PartPlan] = field(default_factory=dict)
    """Those that have work left, by their names in the schedule."""
    pegs: list[Peg] = field(default_factory=list)
    after: list[str] = field(default_factory=list)
    """The lines of its `after` that are open."""
    upstream: set[str] = field(default_factory=set)
    """Those, and the lines whose output it is given."""
    shares: list[Share] = field(default_factory=list)
    """With the one that it gets if it is given an offer now."""
    swappable: set[str] = field(default_factory=set)
    """If it is asking: the products that it would get sooner if it were allowed to swap."""
    considered: set[Supply] = field(default_factory=set)
    """If it is asking: all that is coming of the products that it makes or buys."""
    too_late: set[Supply] = field(default_factory=set)
    donors: dict[str, float] = field(default_factory=dict)
    """The lines that gave up a supply for it, and when what they got instead is surely there."""
    swapped: dict[str, float] = field(default_factory=dict)
    """By product: how much they gave up."""
    buys: set[str] = field(default_factory=set)
    counts_on: dict[str, float] = field(default_factory=dict)
    """These two are as in its `Rights`, with what its first offer adds."""
    failure: QuoteFailedError | None = None

    @property
    def is_new(self) -> bool:
        """Whether it is asking, and no offer has counted on anything for it yet."""
        return self.given.is_asking and not self.given.line.shares

    @property
    def awaited(self) -> Iterator[Peg]:
        return (peg for peg in self.pegs if peg.quantity and peg.supply.kind != "stock")

    @property
    def passed_over(self) -> set[Supply]:
        """The supplies that came too late for it, or had gone to other lines."""
        return self.too_late | (self.considered - {peg.supply for peg in self.pegs})

    def planned_parts(self, catalogue: Catalogue, since: datetime) -> Iterator[PartRecord]:
        """Yield the records of its parts that the floor has not begun."""
        for part in self.parts.values():
            if part.record is None and (item := catalogue.get(part.product)):
                yield PartRecord(
                    id=part.id,
                    product=part.product,
                    quantity=part.quantity,
                    operations=[operation.id for operation in item.operations],
                    height=item.height,
                    since=since,
                )

    def lots(self, catalogue: Catalogue) -> list[Lot]:
        """Return the lots of its parts and then its own, as the floor is to work them."""
        given, lots = self.given, []
        for name, part in self.parts.items():
            item = catalogue.get(part.product)
            planned = Lot(name, item.operations if item else (), part.product, part.quantity)
            lots.append(begun_lot(name, part.record) if part.record else planned)
        lots = [_behind(lot, given) for lot in lots]
        if not self.to_make:
            lots.append(replace(given, operations=NO_WORK, reported={}))
        else:
            is_whole = self.to_make == given.quantity
            lots.append(given if is_whole else replace(given, quantity=self.to_make))
        return lots


def line_needs(catalogue: Catalogue, demand: Demand | LineRecord) -> Sequence[Need]:
    """Return what one piece of a line needs. Its product's components are today's."""
    components = demand.components
    if components is None:
        item = catalogue.get(demand.product) if catalogue.has_components else None
        components = list(item.components) if item else []
    if demand.is_bought or not components:
        return ()
    return needs_of(components, routing_of(demand.routing))


def states_materials(sourcing: Sourcing) -> bool:
    """Whether a line has to do with materials whatever its product."""
    is_stocked = sourcing.from_stock or sourcing.to_stock or sourcing.is_bought
    return is_stocked or bool(sourcing.components or sourcing.after)


def part_name(order: str, part: str) -> str:
    """Return the name of a made part's job."""
    return fitted(f"{order}{LINE_MARK}{part}")


def begun_lot(name: str, part: PartRecord) -> Lot:
    operations = lot_routing(part.routing or "[]")
    supplied: Mapping[str, datetime] = part.supplied
    return Lot(
        name, operations, part.product, part.quantity, None, part.reported, supplied=supplied
    )


def _behind(part: Lot, line: Lot) -> Lot:
    """A part is released, held and ranked with its line."""
    release = None if part.reported else line.release
    return Lot(
        *(part.id, part.operations, part.product, part.quantity, release, part.reported),
        ordered=line.ordered,
        not_before=line.not_before,
        finish_by=line.finish_by,
        supplied=part.supplied,
    )

"""An order line's lot, with what netting needs to know of the line."""

from collections.abc import Sequence
from dataclasses import dataclass, field, fields
from typing import TYPE_CHECKING
from zlib import crc32

from app.learning.lots import Lot
from app.model.base import LONGEST_TEXT

if TYPE_CHECKING:
    from app.shop.orders.records import Demand, LineRecord, OrderRecord


@dataclass(frozen=True, slots=True, kw_only=True)
class LineLot(Lot):
    """Its quantity is the line's, whatever part of that comes from stock."""

    order: "OrderRecord" = field(compare=False, repr=False)
    line: "LineRecord" = field(compare=False, repr=False)
    instead: "Demand | None"
    """What the line was before a change that has not been given dates."""

    @property
    def demand(self) -> "Demand | LineRecord":
        return self.instead or self.line

    @property
    def is_asking(self) -> bool:
        """Whether it may want more than it was last offered."""
        return self.instead is None and (self.order.pending or bool(self.line.previous_demand))

    def bare(self) -> Lot:
        return Lot(*(getattr(self, name) for name in _OF_A_LOT))


_OF_A_LOT: Sequence[str] = [each.name for each in fields(Lot)]


def operations_of(lot: Lot) -> int:
    """Return how many operations a lot has, with the made parts that were last planned for it."""
    parts = lot.line.made_parts if isinstance(lot, LineLot) else []
    return len(lot.operations) + sum(len(part.operations) for part in parts if not part.finished)


def fitted(name: str) -> str:
    """Return a name that is short enough for an id, and still its own."""
    if len(name) <= LONGEST_TEXT:
        return name
    return f"{name[: LONGEST_TEXT - 9]}~{crc32(name.encode()):08x}"

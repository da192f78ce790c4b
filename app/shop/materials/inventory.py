"""What a plant has and expects, apart from what its open orders have used or made."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from datetime import datetime
from typing import NamedTuple


class Receipt(NamedTuple):
    """A delivery. Times are Unix seconds, as thousands of these go to a worker for each offer."""

    id: str
    product: str
    quantity: float
    expected: float
    supplier: str | None = None
    received: float | None = None
    """The earliest moment that its date allows."""
    booked: float | None = None
    """When the plant first heard that it was received."""
    is_firm: bool = False
    """It comes when it is expected, however late its supplier is otherwise."""


class ClosedOrder(NamedTuple):
    status: str
    lines: tuple[str, ...]
    finished: tuple[str, ...]
    """Those of its lines that are."""


@dataclass(frozen=True)
class Inventory:
    counted_at: datetime | None = None
    stock: Mapping[str, float] = field(default_factory=dict)
    """By product: the count, with what was received and what closed orders have moved since."""
    receipts: Sequence[Receipt] = ()
    """The open ones, each with the quantity that is still to come."""
    lateness: Mapping[str | None, Sequence[float]] = field(default_factory=dict)
    """By supplier: how many seconds late its latest deliveries were."""
    closed: Mapping[str, ClosedOrder] = field(default_factory=dict)
    """The orders that lines wait for, and that are no longer open."""

    def with_dates(self, dates: Mapping[str, datetime], *, firm: bool = False) -> "Inventory":
        """Return it with other dates for the open receipts of these ids."""
        receipts = [
            each._replace(expected=dates[each.id].timestamp(), is_firm=firm)
            if each.id in dates
            else each
            for each in self.receipts
        ]
        return replace(self, receipts=receipts)

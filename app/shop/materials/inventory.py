"""What a plant has on hand, and what it expects."""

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
    """When the plant first heard that it was received, or last heard that it is open."""
    is_firm: bool = False
    """It comes when it is expected, however late its supplier is otherwise."""
    came: float = 0
    """The pieces that came while it was open. An open one's `quantity` is the rest."""
    added: float = 0
    """Those of them that came after the last count before `booked`."""
    sent_expected: float | None = None
    """`expected` as it was sent, where that was moved to measure lateness in whole days."""

    @property
    def stated(self) -> float:
        return self.sent_expected or self.expected

    @property
    def ordered(self) -> float:
        return self.quantity + (self.came if self.received is None else 0)


class ClosedOrder(NamedTuple):
    status: str
    finished: tuple[str, ...]
    """The ids of its finished lines."""


@dataclass(frozen=True)
class Inventory:
    stock: Mapping[str, float] = field(default_factory=dict)
    """By product: the count and all that has moved since. Below zero, more was used than known."""
    receipts: Sequence[Receipt] = ()
    """The open ones, each with the quantity that is still to come."""
    lateness: Mapping[str | None, Sequence[float]] = field(default_factory=dict)
    """By supplier: how many seconds late its latest deliveries were."""
    closed: Mapping[str, ClosedOrder] = field(default_factory=dict)
    """The orders that lines wait for, and that are no longer open."""
    buys_by_line: bool = False
    """Each line has its own purchases, so that each can be timed. Otherwise lines share them."""

    def with_dates(self, dates: Mapping[str, datetime], *, firm: bool = False) -> "Inventory":
        """Return it with other dates for the open receipts of these ids."""
        receipts = [
            each._replace(expected=dates[each.id].timestamp(), is_firm=firm)
            if each.id in dates
            else each
            for each in self.receipts
        ]
        return replace(self, receipts=receipts)

"""The supplies of one product, and who has been given which. Times are offsets."""

from bisect import insort
from collections.abc import Callable, Container
from dataclasses import dataclass, field
from heapq import heappop, heappush
from math import inf
from typing import Literal, NamedTuple

from app.shop.materials.inventory import Receipt

Kind = Literal["stock", "receipt", "purchase", "part", "line"]
# Quantities may be weights or lengths, whose sums are rounded.
DUST = 1e-9


@dataclass(eq=False, slots=True)
class Supply:
    kind: Kind
    left: float
    job: str = ""
    """Its name in the schedule. Stock has none."""
    stated: float = 0
    """When it is said to come, which is what making or buying anew is held against."""
    mean: float = 0
    safe: float = 0
    receipt: Receipt | None = None
    spare: "list[tuple[float, int, Peg]]" = field(default_factory=list)
    """A heap of its pegs that a later supply could serve, the one with most time first."""


@dataclass(eq=False, slots=True)
class Peg:
    """Pieces of a supply that are set aside for one operation."""

    line: str
    lot: str
    """The line's own lot, or one of its parts."""
    operation: str
    product: str
    quantity: float
    supply: Supply


class Swapping(NamedTuple):
    """The right to earlier lines' supplies, in place of a receipt that is later than `after`."""

    after: float
    donors: Container[str]


class Pool:
    """Hands out the supplies of one product, the earliest first."""

    def __init__(self, on_hand: float) -> None:
        self._supplies = [Supply("stock", max(on_hand, 0))]
        self._owed, self._count = max(-on_hand, 0), 0

    @property
    def on_hand(self) -> float:
        return self._supplies[0].left

    @property
    def coming(self) -> list[Supply]:
        return self._supplies[1:]

    def covered_at(self, quantity: float) -> float:
        """Return when, on average, what is left of the supplies amounts to so much."""
        short = quantity
        for supply in self._supplies:
            if (short := short - supply.left) <= DUST * quantity:
                return supply.mean
        return inf

    def add(self, supply: Supply) -> None:
        """What the floor has used beyond the stock must have come early, and is gone."""
        if supply.kind == "receipt":
            gone = min(self._owed, supply.left)
            self._owed, supply.left = self._owed - gone, supply.left - gone
        insort(self._supplies, supply, lo=1, key=lambda each: each.mean)

    def date(self, supply: Supply, offset: float) -> None:
        """Move one of its supplies to its place by date."""
        self._supplies.remove(supply)
        supply.mean = supply.safe = offset
        self.add(supply)

    def serve(
        self,
        wanted: Peg,
        needed_at: float,
        will_do: Callable[[Supply], bool],
        swapping: Swapping | None,
        give: Callable[[Peg], None],
    ) -> float:
        """Call `give` with a peg for each supply that meets `wanted`. Return what is still short.

        A supply that is later than `needed_at` is taken only if it `will_do`.
        """
        short, dust = wanted.quantity, DUST * wanted.quantity
        for place, supply in enumerate(self._supplies):
            if short <= dust:
                break
            if supply.left <= dust:
                continue
            if swapping and supply.kind == "receipt" and supply.safe > swapping.after:
                for earlier in self._supplies[:place]:
                    most = min(short, supply.left)
                    if freed := self._swap(
                        earlier, supply, supply.safe, most, swapping.donors, give
                    ):
                        short -= freed
                        self._peg(wanted, earlier, freed, needed_at, give)
            taken = min(short, supply.left)
            if taken > dust and (supply.kind == "stock" or will_do(supply)):
                supply.left, short = supply.left - taken, short - taken
                self._peg(wanted, supply, taken, needed_at, give)
        return short if short > dust else 0.0

    def buy_out(
        self, wanted: Peg, donor: str, purchase: Supply, safe: float, give: Callable[[Peg], None]
    ) -> float:
        """Give `wanted` what a donor has, if it can wait for a purchase. Return how much that is.

        The purchase is surely there at `safe`.
        """
        got = 0.0
        for earlier in (each for each in self._supplies if each.mean < purchase.mean):
            if (most := wanted.quantity - got) <= DUST * wanted.quantity:
                break
            if freed := self._swap(earlier, purchase, safe, most, [donor], give):
                got += freed
                self._peg(wanted, earlier, freed, 0, give)
        return got

    def can_swap(self, needed_at: float) -> bool:
        """Whether a receipt that is too late for this need would do for one who has an earlier."""
        latest = 0.0
        for supply in self._supplies:
            if supply.kind == "receipt" and supply.left > 0 and needed_at < supply.safe <= latest:
                return True
            latest = max(latest, -supply.spare[0][0]) if supply.spare else latest
        return False

    def _swap(
        self,
        earlier: Supply,
        later: Supply,
        safe: float,
        most: float,
        donors: Container[str],
        give: Callable[[Peg], None],
    ) -> float:
        """Move those to `later` who can wait until `safe`. Return what that frees of `earlier`."""
        freed, spared = 0.0, []
        while earlier.spare and -earlier.spare[0][0] >= safe and freed < most * (1 - DUST):
            time, _, held = earlier.spare[0]
            if held.line not in donors:
                spared.append(heappop(earlier.spare))
                continue
            moved = min(held.quantity, most - freed)
            held.quantity, later.left = held.quantity - moved, later.left - moved
            freed += moved
            self._peg(held, later, moved, -time, give)
            if held.quantity <= DUST * moved:
                held.quantity = 0
                heappop(earlier.spare)
        for entry in spared:
            heappush(earlier.spare, entry)
        return freed

    def _peg(
        self, like: Peg, supply: Supply, quantity: float, time: float, give: Callable[[Peg], None]
    ) -> None:
        peg = Peg(like.line, like.lot, like.operation, like.product, quantity, supply)
        if time > supply.safe and supply.kind != "line":
            self._count += 1
            heappush(supply.spare, (-time, self._count, peg))
        give(peg)

"""A plant's products as netting needs them: quick to send to a worker, and read on demand."""

import zlib
from collections.abc import Iterable, Sequence
from functools import cached_property, lru_cache
from graphlib import TopologicalSorter
from math import ceil
from typing import NamedTuple

from pydantic_core import from_json, to_json

from app.learning.moments import moments
from app.learning.yields import per_good_piece
from app.model.durations import Duration
from app.model.pieces import pieces_per_good
from app.model.plant import Product
from app.model.schedule import Operation
from app.model.structures import Component

# The one operation of a receipt or a purchase.
DELIVERY = "delivery"
_ROUNDING = 1e-9


class Need(NamedTuple):
    """A component at its place in a routing."""

    product: str
    quantity: float
    operation: str
    intake: float
    """The pieces that the operation works for each good one, given the yields."""

    def of(self, pieces: float) -> float:
        """Return what a lot of so many good pieces uses. Whole pieces are not begun in part."""
        worked = pieces * self.intake
        is_whole = self.intake > 1 and float(pieces).is_integer()
        return self.quantity * (ceil(worked - _ROUNDING) if is_whole else worked)


class Item(NamedTuple):
    operations: Sequence[Operation]
    """As a lot has them. None are listed if it can only be bought."""
    components: Sequence[Component]
    needs: Sequence[Need]
    lead_time: Duration | None
    purchase: list[Operation]
    """The routing of buying it."""
    height: int
    """More than that of any of its components."""
    longest_purchase: float
    """The longest mean lead time of what must be bought for it, or of itself."""
    intakes: Sequence[float]
    """By operation: the pieces that it works for each good one."""


def needs_of(components: Iterable[Component], routing: Sequence[Operation]) -> list[Need]:
    """Return the needs in the order of the routing. One whose operation is gone has the first."""
    places = {operation.id: k for k, operation in enumerate(routing)}
    intakes = pieces_per_good(routing)
    placed = [(places.get(each.operation or "", 0), each) for each in components if each.quantity]
    placed.sort(key=lambda pair: pair[0])
    return [Need(each.product, each.quantity, routing[k].id, intakes[k]) for k, each in placed]


_Contents = tuple[dict[str | None, tuple[str, int, float]], dict[str | None, Item]]


class Catalogue:
    def __init__(self, products: Sequence[Product]) -> None:
        self.has_components = any(product.components for product in products)
        by_id = {product.id: product for product in products}
        contents = {p.id: [each.product for each in p.components] for p in products}
        rows: dict[str, tuple[str, int, float]] = {}
        for name in TopologicalSorter(contents).static_order():
            product, below = by_id[name], [rows[each] for each in contents[name]]
            longest = max((row[2] for row in below), default=0.0)
            rows[name] = (
                product.model_dump_json(exclude_none=True),
                1 + max((row[1] for row in below), default=0),
                longest if product.operations else moments(product.lead_time)[0],
            )
        self._packed = zlib.compress(to_json(rows), 1)

    def __getstate__(self) -> dict[str, object]:
        return {"has_components": self.has_components, "_packed": self._packed}

    @cached_property
    def _contents(self) -> _Contents:
        return _unpacked(self._packed)

    def get(self, product: str | None) -> Item | None:
        rows, items = self._contents
        if product in items:
            return items[product]
        if product not in rows:
            return None
        text, height, longest = rows[product]
        read = Product.model_validate_json(text)
        needs = needs_of(read.components, read.operations)
        operations = per_good_piece(read.operations)
        intakes = pieces_per_good(read.operations)
        purchase = [] if read.lead_time is None else [Operation(id=DELIVERY, wait=read.lead_time)]
        item = Item(
            operations, read.components, needs, read.lead_time, purchase, height, longest, intakes
        )
        return items.setdefault(product, item)


@lru_cache(maxsize=8)
def _unpacked(packed: bytes) -> _Contents:
    """Return the rows, and a place for the items, which outlives the catalogue of one call."""
    return from_json(zlib.decompress(packed)), {}

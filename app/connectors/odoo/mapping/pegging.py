"""Finds which manufacturing orders are the work of which sale or parent order.

A need is first met by what Odoo has reserved for it, then by the orders that were made for it.
Only the rest is left for the plant to take from stock, to make or to buy. So no work counts twice.
"""

from collections import deque
from collections.abc import Container, Iterable, Iterator, Sequence
from dataclasses import dataclass, field

from app.connectors.odoo.api import Row
from app.connectors.odoo.mapping import sourcing
from app.connectors.odoo.mapping.records import TINY, Item, Records, item_of
from app.connectors.odoo.mapping.supply import reserved
from app.connectors.odoo.mapping.work_orders import pieces_of
from app.connectors.odoo.tables import OPEN_STATES


@dataclass
class Need:
    """Goods that a sale or a manufacturing order does not have yet."""

    move: Row
    rest: float
    """What no manufacturing order of its own will bring."""
    makers: dict[int, float] = field(default_factory=dict)
    """By manufacturing order: what that will bring."""
    latecomers: list[int] = field(default_factory=list)
    """Orders that were raised later, for nobody in particular, and will bring of the rest."""

    def left_to_the_plant(self, for_stock: Container[int]) -> float:
        """Return the rest, with what its own orders bring as receipts."""
        return self.rest + sum(share for maker, share in self.makers.items() if maker in for_stock)

    @property
    def item(self) -> Item:
        return item_of(self.move)


def work_is_done(records: Records, production: Row) -> bool:
    """Whether the floor has finished an order, which may not have been closed yet."""
    states = {
        row["state"] for row in records.where("work_orders", "production_id", production["id"])
    }
    is_worked = "done" in states and states <= {"done", "cancel"}
    return production["state"] == "done" or (production["state"] != "cancel" and is_worked)


class Pegging:
    def __init__(self, records: Records) -> None:
        self._records = records
        self.open = {
            number: row
            for number, row in records["productions"].items()
            if row["state"] in OPEN_STATES and records.is_goods(row["product_id"])
        }
        self.unclaimed = {number: pieces_of(records, row) for number, row in self.open.items()}
        """By open manufacturing order: the pieces that it makes for nobody in particular."""
        self._children: dict[int, set[int]] = {}
        for number, group in records["groups"].items():
            self._children.setdefault(number, set()).update(group["child_ids"])
            for parent in group["parent_ids"]:
                self._children.setdefault(parent, set()).add(number)
        self.of_sales = dict(self._peg_sales())
        """By confirmed sale: its needs."""
        self.of_productions = self._peg_components()
        """The same, by manufacturing order. A draft counts only if a confirmed order needs it."""

    def components_of(self, production: Row) -> list[Need]:
        """Return what an order lacks, whoever may be making it."""
        moves = self._records.where("moves", "raw_material_production_id", production["id"])
        needs = (
            Need(move, move["product_qty"] - self._held(move))
            for move in moves
            if not sourcing.is_always_there(self._records, item_of(move))
        )
        return [need for need in needs if need.rest > TINY]

    def _peg_sales(self) -> Iterator[tuple[int, list[Need]]]:
        by_reference: dict[int, list[Row]] = {}
        in_work = {row["production_group_id"] for row in self.open.values()}
        children = {child for group in in_work for child in self._children.get(group, ())}
        for row in self.open.values():
            for reference in (
                row["reference_ids"] if row["production_group_id"] not in children else ()
            ):
                by_reference.setdefault(reference, []).append(row)
        for number, sale in self._records["sales"].items():
            if sale["state"] == "sale":
                own = [
                    row
                    for each in sale["stock_reference_ids"]
                    for row in by_reference.get(each, ())
                ]
                yield number, self._claimed(self._owed(sale), own)

    def _owed(self, sale: Row) -> Iterator[Need]:
        """Of a delivery in several steps, only the first that is still open needs goods."""
        records = self._records
        for line in records.where("sale_lines", "order_id", sale["id"]):
            moves = records.where("moves", "sale_line_id", line["id"])
            steps = {move["id"] for move in moves}
            for move in moves:
                is_first = steps.isdisjoint(move["move_orig_ids"])
                if (
                    is_first
                    and move["location_usage"] == "internal"
                    and records.is_goods(move["product_id"])
                ):
                    yield Need(move, move["product_qty"] - self._held(move))

    def _held(self, move: Row) -> float:
        """Odoo reserves goods that it does not track whether or not they have been made."""
        records = self._records
        is_real = records.template(move["product_id"])["is_storable"] or move["picked"]
        if is_real or move["procure_method"] == "make_to_order":
            return reserved(records, move)
        return 0 if sourcing.bom_to_make(records, item_of(move)) else move["product_qty"]

    def _peg_components(self) -> dict[int, list[Need]]:
        claimed = (
            maker for needs in self.of_sales.values() for need in needs for maker in need.makers
        )
        waiting = deque([*claimed, *(n for n, row in self.open.items() if row["state"] != "draft")])
        found: dict[int, list[Need]] = {}
        while waiting:
            if (number := waiting.popleft()) in found:
                continue
            production = self.open[number]
            children = [
                row
                for group in sorted(self._children.get(production["production_group_id"], ()))
                for row in self._records.where("productions", "production_group_id", group)
                if row["id"] in self.open and row["id"] != number
            ]
            found[number] = self._claimed(self.components_of(production), children)
            waiting += (maker for need in found[number] for maker in need.makers)
        return found

    def _claimed(self, needs: Iterable[Need], makers: Sequence[Row]) -> list[Need]:
        """Return the needs that are left, each with its share of these orders."""
        left = []
        for need in needs:
            for number in (row["id"] for row in makers if row["product_id"] == need.item.product):
                if (share := min(need.rest, self.unclaimed[number])) > TINY:
                    need.makers[number] = need.makers.get(number, 0) + share
                    need.rest -= share
                    self.unclaimed[number] -= share
            if need.makers or need.rest > TINY:
                left.append(need)
        return left

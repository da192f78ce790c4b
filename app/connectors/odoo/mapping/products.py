"""Maps products, with their bills of materials over all levels."""

from collections.abc import Collection, Iterator
from dataclasses import dataclass, field
from typing import NamedTuple

from app.connectors.calling import Document
from app.connectors.odoo.api import Row
from app.connectors.odoo.mapping import routings, sourcing
from app.connectors.odoo.mapping.centres import Centres, Load
from app.connectors.odoo.mapping.records import Item, Records, UnmappableError


class Part(NamedTuple):
    item: Item
    quantity: float
    operation: int | None = None
    """Odoo's id of the operation that uses it."""


@dataclass
class Product:
    document: Document
    parts: list[Part] = field(default_factory=list)
    """For one piece."""
    obstacle: str | None = None
    """Why there can be no more of it than is in stock or on its way, and what to do about that."""


class Products:
    """Maps each product when it is first asked for."""

    def __init__(self, records: Records, centres: Centres) -> None:
        self._records, self._centres = records, centres
        self.mapped: dict[Item, Product] = {}
        self._path: list[Item] = []

    def id_of(self, item: Item) -> str:
        """Return the product's id, and see to it that the master data have it."""
        name: str = self[item].document["id"]
        return name

    def __getitem__(self, item: Item) -> Product:
        if item in self._path:
            raise self._contains_itself(item)
        if item not in self.mapped:
            name = self._records.product_id(item)
            self._path.append(item)
            try:
                self.mapped[item] = self._product(item, name)
            except UnmappableError as error:
                # It must still be known, for its stock. No date that counts on more is written.
                self.mapped[item] = Product({"id": name, "lead_time": 0}, obstacle=str(error))
            finally:
                self._path.pop()
        return self.mapped[item]

    def without_kits(self, part: Part) -> list[Part]:
        """Return the goods themselves or, for a kit, what it consists of."""
        return list(self._exploded(part, [], ()))

    def _product(self, item: Item, name: str) -> Product:
        if bom := sourcing.bom_to_make(self._records, item):
            return self._made(item, name, bom)
        minutes = sourcing.purchase_minutes(self._records, item)
        if minutes is None and self._records.template(item.product)["is_storable"]:
            raise UnmappableError(
                "it has neither a vendor nor a bill of materials; add one, or update its stock"
            )
        return Product({"id": name, "lead_time": minutes or 0})

    def _made(self, item: Item, name: str, bom: Row) -> Product:
        records = self._records
        of_kits: list[Row] = []
        parts = [
            part
            for line in self._lines(bom, Part(item, 1))
            for part in self._exploded(line, of_kits, (item,))
            if not sourcing.is_always_there(records, part.item)
        ]
        operations = [*of_kits, *self._operations(bom, item)]  # Odoo puts the kits' work first.
        ids = list(routings.operation_ids(records, operations))
        id_of = {row["id"]: name for row, name in zip(operations, ids, strict=True)}
        load = Load(item.product, bom["product_uom_id"], self._pieces(bom, item))
        times = {
            name: self._centres.times(row["workcenter_id"], load, row["time_cycle"])
            for row, name in zip(operations, ids, strict=True)
        }
        after: dict[str, Collection[str]] = routings.chained(ids)
        if bom["allow_operation_dependencies"]:
            for row, own in zip(operations, ids, strict=True):
                after[own] = [id_of[n] for n in row["blocked_by_operation_ids"] if n in id_of]
        components = [
            {
                "product": self.id_of(p.item),
                "quantity": p.quantity,
                "operation": id_of.get(p.operation),
            }
            for p in parts
        ]
        routing = routings.linked(times, after) or routings.lead_time_routing(bom)
        return Product({"id": name, "operations": routing, "components": components}, parts)

    def _exploded(
        self, part: Part, operations: list[Row], within: tuple[Item, ...]
    ) -> Iterator[Part]:
        """Yield a part or, for a kit, its contents. A kit's operations are added to the list."""
        if not self._records.is_goods(part.item.product):
            return
        if not (kit := sourcing.bom_of(self._records, part.item, "phantom")):
            yield part
            return
        if part.item in within:
            raise self._contains_itself(part.item)
        operations += self._operations(kit, part.item)
        for line in self._lines(kit, part):
            yield from self._exploded(line, operations, (*within, part.item))

    def _lines(self, bom: Row, whole: Part) -> Iterator[Part]:
        records, lots = self._records, whole.quantity / self._pieces(bom, whole.item)
        for line in records.where("bom_lines", "bom_id", bom["id"]):
            product = line["product_id"]
            is_needed = line["product_qty"] > 0 and records.is_goods(product)
            if is_needed and sourcing.is_for_variant(records, line, whole.item.product):
                quantity = (
                    records.pieces(product, line["product_qty"], line["product_uom_id"]) * lots
                )
                item = whole.item._replace(product=product)
                yield Part(item, quantity, line["operation_id"] or whole.operation)

    def _operations(self, bom: Row, item: Item) -> list[Row]:
        rows = self._records.where("operations", "bom_id", bom["id"])
        return [
            r
            for r in rows
            if r["active"] and sourcing.is_for_variant(self._records, r, item.product)
        ]

    def _pieces(self, bom: Row, item: Item) -> float:
        return self._records.pieces(item.product, bom["product_qty"], bom["product_uom_id"])

    def _contains_itself(self, item: Item) -> UnmappableError:
        label = self._records.label(item.product)
        return UnmappableError(f"'{label}' contains itself; correct its bill of materials")

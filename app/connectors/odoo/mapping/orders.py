"""Maps one sale or manufacturing order to the lines of an order."""

from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass, field

from app.connectors.calling import Document
from app.connectors.odoo.api import Row
from app.connectors.odoo.mapping import names, sourcing, work_orders
from app.connectors.odoo.mapping.centres import Centres
from app.connectors.odoo.mapping.pegging import Need
from app.connectors.odoo.mapping.products import Part, Products
from app.connectors.odoo.mapping.records import TINY, Item, Records, item_of

# A manufacturing order is one lot.
ONLY_LINE = "1"
# The routing of a line that only waits: its work is that of other orders.
_WAITING = [{"id": "Ready", "duration": 0}]


@dataclass
class Lines:
    documents: list[Document] = field(default_factory=list)
    parts: list[Part] = field(default_factory=list)
    """What they leave to the plant to find."""


class Orders:
    """Its methods raise UnmappableError."""

    def __init__(self, records: Records, centres: Centres, products: Products) -> None:
        self._records, self._centres, self._products = records, centres, products

    def production_id(self, number: int) -> str:
        return self._records.names.of(
            names.PRODUCTION, number, self._records["productions"][number]["name"]
        )

    def sale_id(self, number: int) -> str:
        return self._records.names.of(names.SALE, number, self._records["sales"][number]["name"])

    def of_production(
        self, production: Row, needs: Sequence[Need], for_stock: Collection[int]
    ) -> Lines:
        """Return its line. What the orders in `for_stock` make is a receipt for any order."""
        records, pieces = self._records, work_orders.pieces_of(self._records, production)
        routing = work_orders.routing_of(records, self._centres, production)
        lines, components, after = Lines(), [], set[int]()
        for need in needs:
            operation = work_orders.operation_using(records, production, need.move)
            after |= {maker for maker in need.makers if not operation or maker not in for_stock}
            if (quantity := need.left_to_the_plant(for_stock)) > TINY:
                lines.parts.append(Part(need.item, quantity))
                components.append(
                    {
                        "product": self._products.id_of(need.item),
                        "quantity": quantity / pieces,
                        "operation": operation,
                    }
                )
        line = {
            "id": ONLY_LINE,
            "product": self._products.id_of(item_of(production)),
            "quantity": pieces,
            "operations": routing,
            "components": components,
            "after": self._after(after),
            "to_stock": production["id"] in for_stock,
        }
        lines.documents.append(line)
        return lines

    def of_sale(self, needs: Sequence[Need], for_stock: Collection[int]) -> Lines:
        """Return a line for each product that a line of a confirmed sale still waits for."""
        by_line: dict[tuple[int, Item], list[Need]] = {}
        for need in needs:
            by_line.setdefault((need.move["sale_line_id"], need.item), []).append(need)
        lines = Lines()
        for (number, item), own in by_line.items():
            rest = sum(need.left_to_the_plant(for_stock) for need in own)
            makers = {maker for need in own for maker in (*need.makers, *need.latecomers)}
            line = {"id": f"{number}.{item.product}"}
            if rest > TINY:
                lines.parts.append(Part(item, rest))
            if not makers:
                lines.documents.append(line | self._from_stock(Part(item, rest)))
                continue
            others = (
                [{"product": self._products.id_of(item), "quantity": rest}] if rest > TINY else []
            )
            waits = {"operations": _WAITING, "components": others, "after": self._after(makers)}
            lines.documents.append(line | waits)
        return lines

    def of_quotation(self, sale: Row) -> Lines:
        """Return a line for each of its goods."""
        records, lines = self._records, Lines()
        for part, routes in self._quoted(sale):
            is_made = sourcing.bom_to_make(records, part.item) is not None
            if not is_made and sourcing.is_always_there(records, part.item):
                lines.documents.append({"operations": _WAITING})
                continue
            is_to_order = is_made and sourcing.is_made_to_order(records, part.item.product, *routes)
            line, product = self._from_stock(part), self._products[part.item]
            if is_to_order and not product.obstacle:
                line["from_stock"] = False
                lines.parts += (
                    p._replace(quantity=p.quantity * part.quantity) for p in product.parts
                )
            else:
                lines.parts.append(part)
            lines.documents.append(line)
        return lines

    def _quoted(self, sale: Row) -> Iterator[tuple[Part, list[int]]]:
        """Yield the goods, each with the routes that its line names."""
        records = self._records
        for line in records.where("sale_lines", "order_id", sale["id"]):
            product = line["product_id"]
            if line["product_uom_qty"] <= 0 or not records.is_goods(product):
                continue
            quantity = records.pieces(product, line["product_uom_qty"], line["product_uom_id"])
            for part in self._products.without_kits(
                Part(Item(product, sale["company_id"]), quantity)
            ):
                yield part, line["route_ids"]

    def _from_stock(self, part: Part) -> Document:
        return {
            "product": self._products.id_of(part.item),
            "quantity": part.quantity,
            "from_stock": True,
        }

    def _after(self, makers: Collection[int]) -> list[Document]:
        return [{"order": self.production_id(maker), "line": ONLY_LINE} for maker in sorted(makers)]

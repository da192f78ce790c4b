"""Maps stock and receipts, and finds the orders that need more of a product than can be had."""

from collections import defaultdict
from collections.abc import Iterable, Iterator

from app.connectors.calling import Document
from app.connectors.odoo.api import Row
from app.connectors.odoo.mapping.products import Part, Products
from app.connectors.odoo.mapping.records import TINY, Item, Records, iso, item_of

Quantities = defaultdict[Item, float]


def reserved(records: Records, move: Row) -> float:
    """Return the pieces that Odoo has set aside for a move, or that were already taken for it."""
    return records.pieces(move["product_id"], move["quantity"], move["product_uom"])


def free_stock(records: Records) -> Quantities:
    """Return what is on hand and not reserved for an order.

    A transfer within the company only brings goods to where an order will reserve them.
    """
    stock = Quantities(float)
    for quant in records["quants"].values():
        stock[item_of(quant)] += quant["quantity"]
    for move in records["moves"].values():
        is_leaving = move["location_dest_usage"] != "internal" or move["sale_line_id"]
        is_stocked = item_of(move) in stock and records.is_goods(move["product_id"])
        if move["location_usage"] == "internal" and is_leaving and is_stocked:
            stock[item_of(move)] -= reserved(records, move)
    return Quantities(
        float, {item: quantity for item, quantity in stock.items() if quantity > TINY}
    )


def receipts(records: Records) -> Iterator[tuple[Item, Document]]:
    """Yield the deliveries to come, and the past ones, which teach how late a supplier is."""
    lines = {move: line for line in records["purchase_lines"].values() for move in line["move_ids"]}
    for move in records["moves"].values():
        if (
            move["location_usage"] in ("supplier", "transit")
            and move["location_dest_usage"] == "internal"
        ):
            line = lines.get(move["id"])
            yield item_of(move), _receipt(move, line, _expected(move, line))
    for move in records["deliveries"].values():
        if line := lines.get(move["id"]):
            receipt = _receipt(move, line, line["date_planned"])
            yield item_of(move), receipt | {"received": iso(move["date"])}


def _receipt(move: Row, line: Row | None, expected: str) -> Document:
    supplier = (line or move)["partner_id"]
    return {
        "id": f"{move['reference'] or 'Receipt'} [move {move['id']}]",
        "quantity": move["product_qty"],
        "expected": iso(expected),
        "supplier": f"partner {supplier}" if supplier else None,
    }


def _expected(move: Row, line: Row | None) -> str:
    """Buyers change the purchase line's date and storekeepers the receipt's. Neither follows.

    So the line counts if it was changed last, and otherwise the later of the two.
    """
    if not line or not line["date_planned"]:
        return str(move["date"])
    was_changed_last = move["create_date"] < line["write_date"] >= move["write_date"]
    return str(
        line["date_planned"] if was_changed_last else max(line["date_planned"], move["date"])
    )


class Supply:
    """What there is or will be of each product, as orders take from it in turn."""

    def __init__(self, records: Records, products: Products, quantities: Quantities) -> None:
        self._records, self._products, self._left = records, products, quantities

    def obstacle(self, parts: Iterable[Part], *, keep: bool) -> str | None:
        """Return why these parts cannot be had, if so. With `keep`, later orders lack them."""
        taken, wanted, found = Quantities(float), list(parts), None
        while wanted:
            item, quantity, _ = wanted.pop()
            product = self._products[item]
            at_hand = min(quantity, self._left[item] - taken[item])
            taken[item] += at_hand
            if (short := quantity - at_hand) > TINY * max(quantity, 1):
                wanted += [part._replace(quantity=part.quantity * short) for part in product.parts]
                if product.obstacle and not found:
                    label = self._records.label(item.product)
                    found = f"it needs {short:g} more of '{label}', but {product.obstacle}"
        for item, quantity in taken.items() if keep else ():
            self._left[item] -= quantity
        return found

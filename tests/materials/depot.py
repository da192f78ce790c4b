"""A plant in memory that has stock and receipts, with fixed times so that dates are exact."""

from datetime import timedelta

from app.model.materials import ReceiptLine, StockLine
from app.shop.materials.arrivals import delivered
from app.shop.materials.inventory import ClosedOrder, Inventory
from app.shop.materials.lists import balance, lateness_of, read_receipts, read_stock
from app.shop.materials.progress import moves_of
from app.shop.materials.shortages import shortages
from app.shop.orders import lifecycle
from app.shop.orders.records import OPEN
from tests.shop.desk import HOUR, MONDAY, Desk, at, hours, order


def step(name, resource, per_unit, **fields):
    return {"id": name, "resource": resource, "per_unit": per_unit, **fields}


def made(*operations, **components):
    """A component is its quantity, or that and its operation."""
    listed = [
        {"product": name} | dict(zip(("quantity", "operation"), need, strict=False))
        for name, given in components.items()
        for need in [given if isinstance(given, tuple) else (given,)]
    ]
    return {"operations": list(operations), "components": listed}


BIKES = {
    "bike": made(
        step("build", "bench", 2), step("finish", "bench", 1), frame=1, wheel=(2, "finish")
    ),
    "frame": made(step("weld", "torch", 5), tube=3),
    "tube": {"lead_time": 48},
    "wheel": {"lead_time": 240},
    "pin": made(step("turn", "lathe", 1)),
}
RESOURCES = ["bench", "torch", "lathe"]


def receipt(name, product, quantity, expected, **fields):
    return {
        "id": name,
        "product": product,
        "quantity": quantity,
        "expected": at(expected),
        **fields,
    }


def line(name, product, quantity, status="confirmed", **fields):
    """An order of one line, which has the fields."""
    return order(name, product, status=status) | {
        "lines": [{"product": product, "quantity": quantity, **fields}]
    }


class Depot(Desk):
    def __init__(self, products=BIKES, resources=RESOURCES, stock=(), **fields):
        super().__init__(resources, products, **{"spread": 0} | fields)
        self._receipts, self._delivered = [], []
        self.count(**dict(stock))

    @property
    def inventory(self):
        moves = (move for each in self.orders.values() for move in moves_of(each))
        moved = [move[1:] for move in moves if move.at > self._counted_at]
        return Inventory(
            balance(self._count, self._counted_at, self._delivered, moved),
            [each for each in self._receipts if each.received is None],
            lateness_of(self._delivered),
            {
                name: ClosedOrder(each.status, tuple(x.id for x in each.lines if x.finished))
                for name, each in self.orders.items()
                if each.status not in OPEN
            },
        )

    def count(self, **stock):
        lines = [StockLine(product=name, quantity=quantity) for name, quantity in stock.items()]
        self._count, _ = read_stock(self.plant, lines)
        self._counted_at = self.now - timedelta(microseconds=1) * (not self.orders)

    def expect(self, *receipts):
        sent = list(map(ReceiptLine.model_validate, receipts))
        were_open = self.inventory.receipts
        self._receipts, _ = read_receipts(self.plant, sent, self.now)
        self._delivered = delivered(self._delivered, were_open, self._receipts, self._counted_at)

    def due(self, sent):
        posted = self.post(sent)
        assert posted.quoted, posted.error
        return round(hours(posted.quoted), 2)

    def ask(self, product, quantity, **fields):
        return self.due(line(f"ask {len(self.orders)}", product, quantity, "inquiry", **fields))

    def cancel(self, name):
        lifecycle.cancel(self.orders[name])

    def tell(self, when, kind, name, operation=None, **fields):
        """Moves the clock on to `when`, and reports."""
        self.now = MONDAY + when * HOUR
        named = {"order": name, "operation": operation}
        return self.report({"type": kind, "at": at(when), **named, **fields})[0]

    def likely(self, name):
        self.forecast()
        return round(hours(self.orders[name].forecast.p50), 2)

    def parts(self, name):
        return {part.id: part.quantity for x in self.orders[name].lines for part in x.made_parts}

    def shortages(self):
        return {item.product: item for item in shortages(self.state, self.open_orders).items}

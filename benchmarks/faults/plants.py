"""An ERP and an MES at work on a plant, and the audit of their orders, reports and stock."""

import threading
from collections import Counter
from dataclasses import dataclass
from datetime import UTC, datetime

WORKS, STORE = "/v1/plants/works", "/v1/plants/store"
BLANKS = 1_000_000
PART = {
    "id": "part",
    "operations": [{"id": "stamp", "resource": "press", "duration": 1}],
    "components": [{"product": "blank", "quantity": 1}],
}
MASTER_DATA = {
    "spread": 0,
    "resources": [{"id": "press"}],
    "products": [PART, {"id": "blank", "lead_time": 24}],
}


def quantity_of(number):
    """Each order has its own, so that the stock shows one that is booked twice or never."""
    return 1 + number


@dataclass
class Stored:
    """What the service holds at the end."""

    orders: list[dict]
    reports: list[dict]
    blanks: float
    lost_counts: int


class PlantClients:
    """Orders use up the stock of one plant. Another's is counted again and again."""

    def __init__(self, clients):
        self.acknowledged = set()
        self._clients, self._call = clients, clients.call
        self._counting, self._count, self._lost_counts = threading.Lock(), BLANKS, 0
        for plant in (WORKS, STORE):
            self._call("PUT", plant, json=MASTER_DATA)
            self._put_count(plant, BLANKS)

    def make(self, number):
        """Post an order. Every other one is also started and finished, with or without dates."""
        name, line = f"SO-{number}", {"product": "part", "quantity": quantity_of(number)}
        order = {"id": name, "status": "confirmed", "lines": [line]}
        self._call("POST", f"{WORKS}/orders", json=order, headers={"Prefer": f"wait={number % 3}"})
        for kind in () if number % 2 else ("started", "finished"):
            at = datetime.now(UTC).isoformat()
            report = {"type": kind, "at": at, "order": name, "operation": "stamp"}
            self._call("POST", f"{WORKS}/reports", json=[report])
        self.acknowledged.add(number)
        self._count_store(number)

    def any_pending(self):
        return any(order["pending"] for order in self._clients.pages(f"{WORKS}/orders"))

    def stored(self):
        self._count_store(0)
        lists = (list(self._clients.pages(f"{WORKS}/{name}")) for name in ("orders", "reports"))
        return Stored(*lists, self._blanks(WORKS), self._lost_counts)

    def _count_store(self, quantity):
        with self._counting:
            self._lost_counts += self._blanks(STORE) != self._count
            self._put_count(STORE, quantity)
            self._count = quantity

    def _put_count(self, plant, quantity):
        self._call("PUT", f"{plant}/stock", json=[{"product": "blank", "quantity": quantity}])

    def _blanks(self, plant):
        lines = self._call("GET", f"{plant}/stock")
        return sum(line["quantity"] for line in lines if line["product"] == "blank")


def audit_plant(acknowledged, stored, changes):
    """Hold what the clients were told is stored against the plant and the feed."""
    made = {number for number in acknowledged if number % 2 == 0}
    statuses = {f"SO-{n}": "finished" if n in made else "confirmed" for n in acknowledged}
    orders = Counter(order["id"] for order in stored.orders)
    sent = Counter((f"SO-{n}", kind) for n in made for kind in ("started", "finished"))
    reports = Counter((report["order"], report["type"]) for report in stored.reports)
    told = Counter(changes)
    return {
        "orders lost": len(statuses.keys() - orders.keys()),
        "orders doubled": (orders - Counter(statuses.keys())).total(),
        "orders stuck": sum(
            o["pending"] or o["status"] != statuses[o["id"]] for o in stored.orders
        ),
        "orders mistold by the feed": sum(
            told[name, f"order.{status}"] != 1 for name, status in statuses.items()
        ),
        "reports lost": (sent - reports).total(),
        "reports doubled": (reports - sent).total(),
        "pieces of stock amiss": abs(BLANKS - sum(map(quantity_of, made)) - stored.blanks),
        "counts of stock lost": stored.lost_counts,
    }

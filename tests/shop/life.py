"""One order and its reports, without a database or a simulation. Times are hours from NOON."""

from datetime import UTC, datetime, timedelta

from app.model.orders import Order, QuotedDate
from app.model.plant import Plant
from app.shop.orders import lifecycle
from app.shop.orders.intake import Intake
from app.shop.orders.progress import follow_reports
from app.shop.orders.records import OrderRecord
from app.shop.plant import NamedPlant
from app.shop.reports.records import StoredReport

NOON = datetime(2027, 3, 1, 12, tzinfo=UTC)

# At the usual 100 pieces, a gate takes 20 hours to cut, 10 to weld and 5 to paint.
CUT = {"id": "cut", "resource": "saw", "per_unit": 0.2}
WELD = {"id": "weld", "resource": "torch", "per_unit": 0.1}
PAINT = {"id": "paint", "resource": "booth", "per_unit": 0.05}
ROUTINGS = {
    "gate": [CUT, WELD, PAINT],
    "rail": [CUT, PAINT],
    "flowing": [CUT | {"transfer_quantity": 5}, WELD, PAINT],
    "forked": [CUT, WELD | {"after": []}, PAINT | {"after": ["cut", "weld"]}],
    "untimed": [{"id": name} for name in ("cut", "weld", "paint")],
    "pin": [{"id": "turn", "resource": "lathe", "per_unit": 1, "needs": ["setter"]}],
}
MASTER = {
    "resources": [{"id": name} for name in ("saw", "torch", "booth", "lathe", "setter")],
    "products": [{"id": name, "operations": routing} for name, routing in ROUTINGS.items()],
}
PLANT = NamedPlant.of(Plant.model_validate(MASTER), "north")


def at(hours):
    return NOON + timedelta(hours=hours)


def line(product="gate", quantity=100, **fields):
    return {"product": product, "quantity": quantity, **fields}


def said(kind, hours, operation=None, done=None, **fields):
    return StoredReport(kind, at(hours), "A", operation=operation, quantity_done=done, **fields)


def worked(operation, start, end, done=None, **fields):
    return [said("started", start, operation), said("finished", end, operation, done, **fields)]


class Life:
    """The order 'A', which came in at NOON. Its clock follows the reports."""

    def __init__(self, *lines, **fields):
        self.now, self.order, self.told, self.stored = NOON, None, [], {}
        self.post(*(lines or [line()]), **fields)

    def post(self, *lines, **fields):
        self.now += timedelta(seconds=1)
        sent = Order.model_validate({"id": "A", "status": "confirmed", "lines": lines, **fields})
        held = self.order and self.order.model_copy(deep=True)
        self.order = Intake(PLANT, self.now).take(sent, held, [*self.stored.values()], turn=1)
        return self.save()

    def report(self, *reports):
        self.now = max(self.now, *(report.at for report in reports)) + timedelta(seconds=1)
        for report in reports:
            first = self.stored.get(report.digest, report._replace(received_at=self.now))
            self.stored[report.digest] = first._replace(
                withdrawn=first.withdrawn | report.withdrawn
            )
        if follow_reports(PLANT, self.order, [*self.stored.values()]):
            lifecycle.ask_for_dates(PLANT, self.order, self.now, turn=1, keep_priority=True)
            lifecycle.settle(self.order)
        return self.save()

    def withdraw(self, *reports):
        return self.report(*(report._replace(withdrawn=True) for report in reports))

    def save(self):
        """Give it dates if it waits for some, and store and read it as the service would."""
        order = self.order
        if order.pending:
            for part in order.parts:
                part.quoted = part.promised or self._offer(order.name_of(part))
            for each in order.open_lines:
                each.finish_by = each.finish_by or self.now + timedelta(days=9)
            order.pending = False
            if order.status == "confirmed":
                lifecycle.promise(PLANT, order, self.now, None)
        self.told += [event.type.removeprefix("order.") for event in order.events]
        self.order = OrderRecord.model_validate_json(order.model_dump_json(exclude_defaults=True))
        return self

    def _offer(self, milestone):
        due = self.now + timedelta(days=10)
        return QuotedDate(
            due_date=due,
            ship_date=due.date(),
            on_time_probability=0.9,
            contingency=1,
            quote="q",
            milestone=milestone,
        )

    def lot(self, place=0):
        return self.order.lot(self.order.lines[place])

    def left(self, place=0):
        """The pieces that each operation has still to do, as the simulation is told."""
        lot = self.lot(place)
        entries = (lot.reported.get(operation.id) for operation in lot.operations)
        return [
            0 if e and e.finished else lot.quantity - ((e and e.quantity_done) or 0)
            for e in entries
        ]

    def running(self, place=0):
        return [name for name, entry in self.lot(place).reported.items() if entry.running]

    @property
    def warnings(self):
        return [warning.code for warning in self.order.warnings]

"""A plant in memory, driven as the service drives it, on a clock that the test sets."""

from collections import defaultdict
from datetime import UTC, datetime, timedelta
from itertools import count, groupby

from app.model.learnt import Calibration, Learnt
from app.model.orders import Order
from app.model.plant import Plant
from app.model.reports import Report
from app.shop.forecasts.making import forecast
from app.shop.forecasts.risk import take_forecasts
from app.shop.materials.inventory import Inventory
from app.shop.offers.making import make_offers
from app.shop.offers.standing import Standing
from app.shop.offers.taking import take_offer
from app.shop.orders import lifecycle
from app.shop.orders.intake import Intake
from app.shop.orders.progress import follow_reports
from app.shop.orders.records import OPEN
from app.shop.plant import NamedPlant
from app.shop.reports.checks import read_reports
from app.shop.state import PlantState

MONDAY = datetime(2027, 1, 4, 8, tzinfo=UTC)
HOUR = timedelta(hours=1)


def at(hours):
    return (MONDAY + hours * HOUR).isoformat()


def hours(moment):
    """Since the desk opened."""
    return (getattr(moment, "due_date", moment) - MONDAY) / HOUR


def about(mean, spread=0.03):
    return {"type": "lognormal", "mean": mean, "sd": mean * spread}


def order(name, product, quantity=1, **fields):
    lines = [{"product": product, "quantity": quantity}]
    return {"id": name, "status": "confirmed", "lines": lines, **fields}


class Desk:
    inventory, stand_ins, _offers = Inventory(), None, 0

    def __init__(self, resources, products, **fields):
        master = {
            "resources": [{"id": r} if isinstance(r, str) else r for r in resources],
            "products": [
                {"id": name} | (p if isinstance(p, dict) else {"operations": p})
                for name, p in products.items()
            ],
        }
        self.plant = NamedPlant.of(Plant.model_validate(master | fields), "desk")
        self.learnt, self.calibration, self.outages = Learnt(), Calibration(), []
        self.now, self.orders, self.quote = MONDAY, {}, None
        self._turns, self._reports = count(1), defaultdict(list)

    @property
    def state(self):
        known = self.plant, self.learnt, self.calibration, self.outages, self.now
        return PlantState(*known, inventory=self.inventory, stand_ins=self.stand_ins)

    @property
    def open_orders(self):
        return [each for each in self.orders.values() if each.status in OPEN]

    @property
    def standing(self):
        return Standing(self.state, self.open_orders)

    def post(self, sent):
        return self.post_all([sent])[0]

    def post_all(self, batch):
        intake = Intake(self.plant, self.now)
        for sent in map(Order.model_validate, batch):
            held, reports = self.orders.get(sent.id), self._reports[sent.id]
            self.orders[sent.id] = intake.take(sent, held, reports, next(self._turns))
        taken = [self.orders[sent["id"]] for sent in batch]
        pending = [each for each in taken if each.pending]
        for _, asking in groupby(pending, lambda each: each.shares_an_offer or each.id):
            self._offer(list(asking))
        return taken

    def report(self, *sent):
        """Returns the orders that they speak of."""
        read = read_reports(self.plant, list(map(Report.model_validate, sent)), self.now)
        for report in read:
            self._reports[report.order_id].append(report)
        names = dict.fromkeys(report.order_id for report in read)
        for name in names:
            follow_reports(self.plant, self.orders[name], self._reports[name])
        return [self.orders[name] for name in names]

    def confirm(self, name):
        lifecycle.keep_priorities_if_overtaken(self.orders[name], self._offers)
        lifecycle.confirm(self.plant, self.orders[name], self.now, None, None)
        return self.orders[name]

    def forecast(self):
        """Renew the forecasts, and return each open order's on-time probability."""
        for name, forecasts in forecast(self.state, self.open_orders).items():
            take_forecasts(self.orders[name], forecasts)
        return {o.id: o.forecast and o.forecast.on_time_probability for o in self.open_orders}

    def _offer(self, asking):
        offers = make_offers(self.standing, asking)
        self.quote = offers.quote
        if offers.quote and asking[0].status in OPEN:
            self.stand_ins = offers.stand_ins
        self._offers += asking[0].status in OPEN
        for each in asking:
            each.offer_number = self._offers
            take_offer(self.plant, each, offers.by_order[each.id], "quote", self.now)

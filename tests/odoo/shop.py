"""A small factory that a test builds in Odoo, in a company of its own, and its plant."""

import os
import secrets
from datetime import UTC, datetime, time, timedelta
from unittest import mock
from zoneinfo import ZoneInfo

from app.connectors.odoo import running
from app.connectors.odoo.dates import Dates
from app.connectors.odoo.set_up import FIELDS

ZONE = ZoneInfo("Asia/Tokyo")  # Far from UTC, and without summer time.
SALE, PRODUCTION, WORK_ORDER = "sale.order", "mrp.production", "mrp.workorder"
RIGHTS = (
    "sales_team.group_sale_salesman_all_leads",
    "mrp.group_mrp_user",
    "purchase.group_purchase_user",
)
_TODAY = datetime.combine(datetime.now(ZONE).date(), time(), ZONE)
# The shop is closed until this day, which begins its week, so no date depends on when a test runs.
OPENING = _TODAY + timedelta(days=2)


def at(day, clock):
    """The time of day, as in "09:30", so many days after OPENING."""
    hours, minutes = map(int, clock.split(":"))
    return OPENING + timedelta(days=day, hours=hours, minutes=minutes)


def utc(moment):
    return f"{moment.astimezone(UTC):%Y-%m-%d %H:%M:%S}"


def new(*rows):
    """The value that creates these rows of a relation."""
    return [(0, 0, row) for row in rows]


def hours(days, *spans, **more):
    """Attendance rows. Days count from OPENING, and each span is (from, to, period)."""
    return [
        {
            "name": "Work",
            "dayofweek": str((OPENING.weekday() + day) % 7),
            "hour_from": begin,
            "hour_to": end,
            "day_period": period,
        }
        | more
        for day in days
        for begin, end, period in spans
    ]


class Shop:
    """It works 08:00-12:00 and 13:00-17:00 on five days of seven, with fixed times."""

    def __init__(self, odoo, service):
        self.odoo, self.service, self.name = odoo, service, f"shop-{secrets.token_hex(3)}"
        self.company = odoo.call("res.company", "create", vals_list=[{"name": self.name}])[0]
        self._context = {"allowed_company_ids": [self.company]}
        if not self.find("stock.warehouse", ("company_id", "=", self.company)):
            self.create("stock.warehouse", name=self.name, code=self.name[-5:])
        (self.warehouse,) = self.find("stock.warehouse", ("company_id", "=", self.company))
        self.shelf = self.read("stock.warehouse", self.warehouse, "lot_stock_id")
        self.partner = self.create("res.partner", name="Nakamura Cycles")
        self.key = odoo.make_key(self.user(*RIGHTS))
        day = (8, 12, "morning"), (12, 13, "lunch"), (13, 17, "afternoon")
        self.calendar = self.working_hours(hours(range(5), *day))
        self.leave(_TODAY - timedelta(days=1), OPENING, calendar_id=False)
        self.plant = f"/v1/plants/{self.name}"
        service.client.put(self.plant, json={"spread": 0}).raise_for_status()

    def call(self, model, method, *ids, **arguments):
        context = self._context | arguments.pop("context", {})
        return self.odoo.call(model, method, *ids, context=context, **arguments)

    def create(self, model, **values):
        return self.call(model, "create", vals_list=[values])[0]

    def write(self, model, number, **values):
        self.call(model, "write", number, vals=values)

    def find(self, model, *domain):
        return self.call(model, "search", domain=domain, order="id")

    def read(self, model, number, field):
        return self.call(model, "read", number, fields=[field], load=None)[0][field]

    def user(self, *groups):
        rights = [self.odoo.ref(group) for group in ("base.group_user", *groups)]
        own = {
            "company_id": self.company,
            "company_ids": [self.company],
            "group_ids": [(6, 0, rights)],
        }
        return self.create("res.users", name="duequote", login=secrets.token_hex(4), **own)

    def working_hours(self, rows, **more):
        values = {"tz": ZONE.key, "attendance_ids": new(*rows)} | more
        return self.create("resource.calendar", name="Hours", **values)

    def leave(self, begin, end, **more):
        values = {"calendar_id": self.calendar, "date_from": utc(begin), "date_to": utc(end)} | more
        return self.create("resource.calendar.leaves", name="Closed", **values)

    def centre(self, name="Bench", **more):
        centre = self.create(
            "mrp.workcenter", **{"name": name, "resource_calendar_id": self.calendar} | more
        )
        # Odoo's own plan, which some tests compare with, reads the hours in this zone.
        self.write("mrp.workcenter", centre, tz=ZONE.key)
        return centre

    def product(self, name="Part", *, to_order=False, stock=0, vendor_days=None, **more):
        values = {"name": name, "is_storable": True, "company_id": self.company} | more
        if to_order:
            values["route_ids"] = [self.odoo.ref("stock.route_warehouse0_mto")]
        if vendor_days is not None:
            values["seller_ids"] = new({"partner_id": self.partner, "delay": vendor_days})
        product = self.create("product.product", **values)
        if stock:
            self.create("stock.quant", product_id=product, location_id=self.shelf, quantity=stock)
        return product

    def bom(self, product, operations=(), parts=(), **more):
        """Operations are (work centre, minutes), and parts (product, quantity)."""
        steps = (
            {
                "name": f"Step {place}",
                "sequence": place,
                "workcenter_id": centre,
                "time_cycle_manual": minutes,
            }
            for place, (centre, minutes) in enumerate(operations, 1)
        )
        lines = ({"product_id": part, "product_qty": quantity} for part, quantity in parts)
        template = self.read("product.product", product, "product_tmpl_id")
        values = {"operation_ids": new(*steps), "bom_line_ids": new(*lines)} | more
        return self.create("mrp.bom", product_tmpl_id=template, **values)

    def made(self, operations, parts=None, **more):
        """A product with its bill of materials. By default its one part is in stock."""
        product = self.product("Frame", **more)
        self.bom(product, operations, [(self.product(stock=10_000), 1)] if parts is None else parts)
        return product

    def quotation(self, product, quantity, line=(), **more):
        lines = new({"product_id": product, "product_uom_qty": quantity, **dict(line)})
        return self.create(SALE, partner_id=self.partner, order_line=lines, **more)

    def sale(self, product, quantity, **more):
        sale = self.quotation(product, quantity, **more)
        self.call(SALE, "action_confirm", sale)
        return sale

    def production(self, product, quantity, *, confirm=True, **more):
        production = self.create(PRODUCTION, product_id=product, product_qty=quantity, **more)
        if confirm:
            self.call(PRODUCTION, "action_confirm", production)
        return production

    def purchase(self, product, quantity, expected):
        """Return the line of a confirmed purchase."""
        line = {"product_id": product, "product_qty": quantity, "date_planned": utc(expected)}
        order = self.create("purchase.order", partner_id=self.partner, order_line=new(line))
        self.call("purchase.order", "button_confirm", order)
        return self.read("purchase.order", order, "order_line")[0]

    def productions(self, product):
        """Those that are still open."""
        return self.find(
            PRODUCTION, ("product_id", "=", product), ("state", "not in", ["done", "cancel"])
        )

    def work_orders(self, production):
        return self.find(WORK_ORDER, ("production_id", "=", production))

    def close(self, production, quantity):
        """Produce so many, and leave the rest to a backorder."""
        self.write(PRODUCTION, production, qty_producing=quantity)
        self.call(PRODUCTION, "set_qty_producing", production)
        context = {"skip_backorder": True, "skip_consumption": True}
        if quantity < self.read(PRODUCTION, production, "product_qty"):
            context["mo_ids_to_backorder"] = [production]
        self.call(PRODUCTION, "button_mark_done", production, context=context)

    def odoos_own_finish(self, production):
        self.call(PRODUCTION, "button_plan", production)
        ends = (
            self.read(WORK_ORDER, each, "date_finished") for each in self.work_orders(production)
        )
        return datetime.fromisoformat(max(ends)).replace(tzinfo=UTC)

    def connect(self, url=None, service=None):
        """Run the connector once, in this process."""
        with mock.patch.dict(os.environ, DUEQUOTE_ODOO_KEY=self.key):
            addresses = (
                url or self.odoo.url,
                self.odoo.database,
                self.name,
                service or self.service.url,
            )
            running.connect(*addresses, with_set_up=False, interval=None)

    def dates(self, model, number):
        return Dates.shown_on(self.call(model, "read", number, fields=list(FIELDS))[0])

    def get(self, path):
        return self.service.client.get(self.plant + path).raise_for_status().json()

    def open_minutes(self):
        """The work that the plant has on its resources."""
        return round(
            60 * sum(r["confirmed_hours"] + r["quoted_hours"] for r in self.get("/load")["items"])
        )

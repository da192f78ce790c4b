"""Odoo's records in memory. Each has exactly the fields that the connector asks Odoo for."""

from collections import defaultdict
from datetime import UTC, datetime
from itertools import count

from app.connectors.odoo.mapping.drawing import draw
from app.connectors.odoo.mapping.names import Names
from app.connectors.odoo.mapping.records import Records
from app.connectors.odoo.tables import tables
from app.model.materials import ReceiptLine
from app.model.orders import Order
from app.model.plant import Plant, check_plant
from app.model.reports import Report

NOW = datetime(2027, 1, 4, 12, tzinfo=UTC)
EARLIER = "2027-01-01 00:00:00"
_FIELDS = {name: table.fields.split() for name, table in tables((), (), NOW.date()).items()}
_USUAL = {
    **dict.fromkeys(("create_date", "write_date", "date_start", "date_order"), EARLIER),
    "name": "Name",
    "active": True,
    "company_id": 1,
    "is_storable": True,
    "product_qty": 1,
    **dict.fromkeys(("uom_id", "product_uom_id", "product_uom"), 1),
}


def today(clock):
    return f"2027-01-04 {clock}:00"


class Books:
    def __init__(self):
        self.rows, self._ids = defaultdict(dict), count(1)
        self.unit, self.dozen = self.add("units", factor=1), self.add("units", factor=12)
        self.bench = self.centre()

    def add(self, table, **values):
        fields = [*_FIELDS[table], "write_date"]
        assert set(values) <= set(fields)
        row = {name: _USUAL.get(name, [] if name.endswith("_ids") else False) for name in fields}
        number = next(self._ids)
        self.rows[table][number] = row | values | {"id": number}
        return number

    def centre(self, **more):
        return self.add("centres", **{"time_efficiency": 100} | more)

    def product(self, name="Part", stock=0, **more):
        product = self.add("products", product_tmpl_id=self.add("templates", name=name, **more))
        if stock:
            self.add("quants", product_id=product, quantity=stock)
        return product

    def template(self, product):
        return self.rows["products"][product]["product_tmpl_id"]

    def bom(self, product, minutes=(), parts=(), **more):
        bom = self.add(
            "boms", **{"product_tmpl_id": self.template(product), "type": "normal"} | more
        )
        for each in minutes:
            self.add("operations", bom_id=bom, workcenter_id=self.bench, time_cycle=each)
        for part, quantity in parts:
            self.add("bom_lines", bom_id=bom, product_id=part, product_qty=quantity)
        return bom

    def production(self, product, quantity, minutes=(60,), **more):
        values = {"product_id": product, "product_qty": quantity, "state": "confirmed"} | more
        production = self.add("productions", **values)
        for each in minutes:
            self.work_order(production, duration_expected=each)
        return production

    def work_order(self, production, **more):
        values = {"production_id": production, "workcenter_id": self.bench, "state": "ready"}
        return self.add("work_orders", **values | more)

    def sale(self, product, quantity, state="sale", reserved=0, **more):
        sale = self.add("sales", state=state, **more)
        line = self.add("sale_lines", order_id=sale, product_id=product, product_uom_qty=quantity)
        if state == "sale":
            self.move(
                product,
                quantity,
                sale_line_id=line,
                quantity=reserved,
                location_dest_usage="customer",
            )
        return sale

    def move(self, product, demand, **more):
        usual = {"location_usage": "internal", "location_dest_usage": "production"}
        return self.add("moves", product_id=product, product_qty=demand, **usual | more)

    def records(self, known=()):
        return Records(self.rows, Names(known), NOW)

    def picture(self, known=()):
        """What the mapping draws, which must be documents that the API takes."""
        picture = draw(self.records(known))
        check_plant(Plant.model_validate(picture.plant))
        for order in (*picture.orders.values(), *picture.checks.values()):
            Order.model_validate({"id": "check"} | order)
        for model, documents in (
            (Report, picture.reports + picture.counts),
            (ReceiptLine, picture.receipts),
        ):
            for document in documents:
                model.model_validate(document)
        return picture

    def mapped(self, product):
        (found,) = (
            p for p in self.picture().plant["products"] if f"[product {product}.1]" in p["id"]
        )
        return found


def mo(number):
    return f"Name [mo {number}]"


def so(number):
    return f"Name [sale {number}]"

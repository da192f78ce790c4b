"""Draws the whole picture of a plant from Odoo's records."""

from collections.abc import Callable
from functools import partial

from app.connectors.calling import Document
from app.connectors.differences import in_utc
from app.connectors.odoo.api import Row
from app.connectors.odoo.mapping import floor, promises, supply
from app.connectors.odoo.mapping.centres import Centres
from app.connectors.odoo.mapping.orders import Lines, Orders
from app.connectors.odoo.mapping.pegging import Need
from app.connectors.odoo.mapping.plant import master_data
from app.connectors.odoo.mapping.products import Products
from app.connectors.odoo.mapping.records import TINY, Records, UnmappableError, iso
from app.connectors.odoo.mapping.workload import Workload
from app.connectors.odoo.tables import QUOTATION_STATES
from app.connectors.picture import Picture


def draw(records: Records) -> Picture:
    return _Drawing(records).picture()


class _Drawing:
    def __init__(self, records: Records) -> None:
        self._records, self._picture = records, Picture({})
        self._centres = Centres(records)
        self._products = Products(records, self._centres)
        self._orders = Orders(records, self._centres, self._products)
        self._load = load = Workload(records, self._products)
        self._dates = promises.ProductionDates(records, load.sales, load.productions)
        self._supply = supply.Supply(records, self._products, load.all_supply())

    def picture(self) -> Picture:
        picture, records, products = self._picture, self._records, self._products
        picture.messages += (
            f"A work centre is skipped: {why}" for why in self._centres.faults.values()
        )
        due = {n: self._dates.of(n).get("promised", "") for n in self._load.productions}
        for number in self._load.in_turn(due):
            self._add_production(records["productions"][number])
        for number, needs in self._load.sales.items():
            self._add_sale(records["sales"][number], needs)
        for production in self._load.done.values():
            self._add_finish(production)
        self._add_drafts()
        picture.reports += floor.outage_reports(records, self._centres.calendars)
        picture.plant = master_data(records, self._centres, products)
        picture.stock = [
            {"product": products.id_of(item), "quantity": quantity}
            for item, quantity in sorted(self._load.stock.items())
            if item in products.mapped and quantity > TINY
        ]
        picture.receipts = [
            receipt | {"product": products.id_of(item)}
            for item, receipt in self._load.receipts
            if item in products.mapped
        ]
        return picture

    def _add_production(self, production: Row) -> None:
        number, picture = production["id"], self._picture
        name = self._orders.production_id(number)
        lines = partial(
            self._orders.of_production,
            production,
            self._load.productions[number],
            self._load.for_stock,
        )
        if order := self._confirmed(name, production, lines):
            order |= self._dates.of(number)
            reports, counts = floor.work_reports(self._records, production, name)
            picture.reports += reports
            picture.counts += counts
            if promise := promises.inherited(self._records, production):
                picture.inherited[name] = promise

    def _add_sale(self, sale: Row, needs: list[Need]) -> None:
        name = self._orders.sale_id(sale["id"])
        if not needs:
            self._picture.finished[name] = in_utc(self._records.now)
        elif order := self._confirmed(
            name, sale, partial(self._orders.of_sale, needs, self._load.for_stock)
        ):
            order |= promises.of_sale(sale)
            if customer := self._records["customers"].get(sale["partner_id"]):
                order["customer"] = (customer["complete_name"] or str(customer["id"]))[:255]

    def _add_finish(self, production: Row) -> None:
        name, now = self._orders.production_id(production["id"]), in_utc(self._records.now)
        reports, _ = floor.work_reports(self._records, production, name)
        closed = iso(production["date_finished"]) if production["state"] == "done" else now
        finish = max((report["at"] for report in reports), default=closed)
        self._picture.reports += reports
        self._picture.finished[name] = min(finish, now)

    def _add_drafts(self) -> None:
        for number, row in self._load.pegging.open.items():
            if number not in self._load.productions and number not in self._load.done:
                needs = self._load.pegging.components_of(row)
                lines = partial(self._orders.of_production, row, needs, ())
                self._add_check(self._orders.production_id(number), row, lines)
        for number, row in self._records["sales"].items():
            if row["state"] in QUOTATION_STATES:
                self._add_check(
                    self._orders.sale_id(number), row, partial(self._orders.of_quotation, row)
                )

    def _add_check(self, name: str, row: Row, make_lines: Callable[[], Lines]) -> None:
        try:
            lines = make_lines()
            if obstacle := self._supply.obstacle(lines.parts, keep=False):
                raise UnmappableError(obstacle)
            if lines.documents:  # Services alone have no date.
                self._picture.checks[name] = {"lines": lines.documents}
        except UnmappableError as error:
            self._give_no_date(name, f"{row['name']} is skipped: {error}")

    def _confirmed(self, name: str, row: Row, make_lines: Callable[[], Lines]) -> Document | None:
        """Add an order and return it. Its work counts even if a missing part leaves it no date."""
        picture = self._picture
        try:
            lines = make_lines()
            awaited = [link["order"] for line in lines.documents for link in line.get("after", ())]
            if missing := [other for other in awaited if other not in picture.orders]:
                raise UnmappableError(f"it waits for {missing[0]}, which is skipped; correct that")
        except UnmappableError as error:
            self._give_no_date(name, f"{row['name']} is skipped: {error}")
            return None
        waits = (
            f"it waits for {o}, which has none; correct that"
            for o in awaited
            if o in picture.undated
        )
        if obstacle := self._supply.obstacle(lines.parts, keep=True) or next(waits, None):
            self._give_no_date(name, f"{row['name']} gets no date: {obstacle}")
        picture.orders[name] = {"id": name, "status": "confirmed", "lines": lines.documents}
        return picture.orders[name]

    def _give_no_date(self, name: str, message: str) -> None:
        self._picture.undated.add(name)
        self._picture.messages.append(message)

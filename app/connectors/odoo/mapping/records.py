"""Odoo's records at one moment, with the look-ups that all parts of the mapping share."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from datetime import date, datetime
from typing import Any, NamedTuple

from app.connectors.odoo.api import Row
from app.connectors.odoo.mapping.names import Names

# Quantities are sums and products of decimals, so less than this is none.
TINY = 1e-7


class UnmappableError(Exception):
    """A record cannot be mapped. The message says why, and what to do in Odoo."""


class Item(NamedTuple):
    """A product within one company, which has its own stock, vendors and bills of materials."""

    product: int
    company: int


class Records:
    def __init__(self, rows: Mapping[str, Mapping[int, Row]], names: Names, now: datetime) -> None:
        self._rows, self.names, self.now = rows, names, now
        self._indexes: dict[tuple[str, str], dict[Any, list[Row]]] = {}

    def __getitem__(self, table: str) -> Mapping[int, Row]:
        return self._rows.get(table, {})

    def one(self, table: str, number: int) -> Row:
        """Return a record that another refers to."""
        if row := self[table].get(number):
            return row
        raise UnmappableError(
            f"it refers to record {number} of the {table.replace('_', ' ')}, which the key's user "
            "cannot see; allow that user its company"
        )

    def where(self, table: str, field: str, value: object) -> Sequence[Row]:
        """Return the records that have a value, by their `sequence` if they have one."""
        if (table, field) not in self._indexes:
            index = self._indexes[table, field] = defaultdict(list)
            for row in sorted(self[table].values(), key=lambda r: (r.get("sequence", 0), r["id"])):
                index[row[field]].append(row)
        return self._indexes[table, field].get(value, ())

    def is_goods(self, product: int) -> bool:
        """Whether a product is goods, and not a service or a combo."""
        return self["products"].get(product, {}).get("product_tmpl_id") in self["templates"]

    def template(self, product: int) -> Row:
        return self.one("templates", self.one("products", product)["product_tmpl_id"])

    def pieces(self, product: int, quantity: float, unit: int) -> float:
        """Return a quantity in the product's own unit, in which the plant counts it."""
        own = self.one("units", self.template(product)["uom_id"])
        converted: float = quantity * self.one("units", unit)["factor"] / own["factor"]
        return round(converted, 9)

    def label(self, product: int) -> str:
        code, name = self.one("products", product)["default_code"], self.template(product)["name"]
        return f"{code} {name}" if code else str(name)

    def product_id(self, item: Item) -> str:
        return self.names.of("product", f"{item.product}.{item.company}", self.label(item.product))

    def resource_id(self, centre: int) -> str:
        return self.names.of("centre", centre, self.one("centres", centre)["name"])


def item_of(row: Row) -> Item:
    return Item(row["product_id"], row["company_id"])


def iso(time: str) -> str:
    """Return one of Odoo's times as the API takes it."""
    return f"{time.replace(' ', 'T')}Z"


def year_before(now: datetime) -> date:
    """Return how far back the plant looks. It moves once a month, so that it is rarely news."""
    return date(now.year - 1, now.month, 1)

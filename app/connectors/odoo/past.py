"""Reads the manufacturing orders that were finished before the plant knew of any."""

from collections.abc import Mapping
from datetime import date

from app.connectors.odoo.api import Odoo, Row
from app.connectors.odoo.set_up import PRODUCTION
from app.connectors.odoo.tables import TIME_FIELDS, WORK_ORDER_FIELDS

# A plant learns from no more orders than this.
MOST_ORDERS = 2000


def read_past(odoo: Odoo, since: date) -> Mapping[str, dict[int, Row]]:
    """Return the latest finished orders, as the tables of that name would hold them."""
    productions = odoo.search_read(
        PRODUCTION,
        [
            ["state", "=", "done"],
            ["date_finished", ">=", str(since)],
            ["workorder_ids", "!=", False],
        ],
        ["name", "company_id", "product_id", "product_qty", "product_uom_id"],
        order="date_finished desc",
        limit=MOST_ORDERS,
    )
    of_these = [["production_id", "in", [row["id"] for row in productions]]]
    tables = {
        "productions": productions,
        "work_orders": odoo.search_read("mrp.workorder", of_these, WORK_ORDER_FIELDS.split()),
        "times": odoo.search_read(
            "mrp.workcenter.productivity", [["workorder_id", "any", of_these]], TIME_FIELDS.split()
        ),
    }
    return {name: {row["id"]: row for row in rows} for name, rows in tables.items()}

"""Maps finished manufacturing orders to rows of a history log."""

from collections.abc import Iterator
from contextlib import suppress

from app.connectors.calling import Document
from app.connectors.odoo.api import Row
from app.connectors.odoo.mapping import floor, names, routings
from app.connectors.odoo.mapping.records import Records, UnmappableError, iso, item_of
from app.connectors.odoo.mapping.work_orders import pieces_of


def history_of(records: Records) -> list[Document]:
    """Return a row for each stretch of work that was really timed."""
    rows: list[Document] = []
    for production in records["productions"].values():
        with suppress(UnmappableError):  # An order that cannot be read only teaches nothing.
            rows += list(_rows(records, production))
    return rows


def _rows(records: Records, production: Row) -> Iterator[Document]:
    work_orders = records.where("work_orders", "production_id", production["id"])
    ids = routings.work_order_ids(records, work_orders)
    for row in work_orders:
        closed = (each for each in floor.timed_rows(records, row) if each["date_end"])
        for start, end in floor.spells(closed):
            yield {
                "order": records.names.of(names.PRODUCTION, production["id"], production["name"]),
                "operation": ids[row["id"]],
                "resource": records.resource_id(row["workcenter_id"]),
                "start": iso(start),
                "end": iso(end),
                "product": records.product_id(item_of(production)),
                "quantity": pieces_of(records, production),
                "standard": max(row["duration_expected"], 0),
            }

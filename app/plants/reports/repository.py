"""Reads and writes reports."""

from collections import defaultdict
from collections.abc import Iterable, Mapping
from hashlib import sha256

from pydantic_core import to_json
from sqlalchemy import Connection, Table, select

from app.database import upsert
from app.plants import tables
from app.plants.orders.repository import in_chunks
from app.shop.orders.progress import StoredReport


def reports_by_order(
    connection: Connection, plant_id: str, order_ids: Iterable[str]
) -> defaultdict[str, list[StoredReport]]:
    stored = tables.reports.c
    query = select(*stored[StoredReport._fields]).where(stored.plant_id == plant_id)
    found = defaultdict(list)
    for chunk in in_chunks(order_ids):
        for row in connection.execute(query.where(stored.order_id.in_(chunk))):
            found[row.order_id].append(StoredReport(*row))
    return found


def add_once(
    connection: Connection, table: Table, rows: Iterable[Mapping[str, object]], **common: object
) -> int:
    """Add the rows whose content is not there yet, and count them. Their times are in UTC."""
    keyed = {sha256(to_json(list(row.values()))).hexdigest()[:32]: row for row in rows}
    if not keyed:
        return 0
    insert = upsert(connection, table).on_conflict_do_nothing().returning(table.c.digest)
    added = connection.execute(insert, [{**row, **common, "digest": d} for d, row in keyed.items()])
    return len(added.all())

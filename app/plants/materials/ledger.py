"""Books what orders have taken from stock and put into it, and reads the balance."""

from collections.abc import Iterable
from functools import lru_cache
from hashlib import sha256

from pydantic_core import from_json, to_json
from sqlalchemy import Connection, func, select

from app.plants.materials.repository import (
    open_inventory,
    read_columns,
    receipts_in,
    update_inventory,
)
from app.plants.tables import awaited_orders, orders, stock_moves
from app.shop.materials.inventory import ClosedOrder, Inventory
from app.shop.materials.links import awaited_by
from app.shop.materials.lists import balance, lateness_of
from app.shop.materials.progress import moves_of
from app.shop.orders.records import OPEN, OrderRecord


def book(connection: Connection, saved: Iterable[OrderRecord]) -> None:
    """Bring the ledger up to date with orders that are about to be stored."""
    for order in saved:
        moves = moves_of(order)
        awaited = sorted(awaited_by(order)) if order.status in OPEN or order.pending else []
        digest = sha256(to_json([moves, awaited])).hexdigest()[:16] if moves or awaited else ""
        if digest == order.booked:
            continue
        order.booked, own = digest, {"plant_id": order.plant, "order_id": order.id}
        open_inventory(connection, order.plant, order.created_at)
        update_inventory(connection, order.plant)
        for table, rows in (
            (stock_moves, [own | move._asdict() for move in moves]),
            (awaited_orders, [own | {"awaited_id": name} for name in awaited]),
        ):
            connection.execute(table.delete().filter_by(**own))
            if rows:
                connection.execute(table.insert(), rows)


def read_inventory(connection: Connection, plant_id: str) -> Inventory:
    held = read_columns(connection, plant_id, "counted_at", "stock", "expected", "delivered")
    if held is None:
        return Inventory()
    since = (stock_moves.c.plant_id == plant_id) & (stock_moves.c.at > held.counted_at)
    moved = select(stock_moves.c.product, func.sum(stock_moves.c.quantity)).where(since)
    sums = connection.execute(moved.group_by(stock_moves.c.product)).tuples()
    delivered = receipts_in(held.delivered)
    return Inventory(
        stock=balance(_count_in(held.stock), held.counted_at, delivered, sums),
        receipts=receipts_in(held.expected),
        lateness=lateness_of(delivered),
        closed=_closed(connection, plant_id),
    )


def _closed(connection: Connection, plant_id: str) -> dict[str, ClosedOrder]:
    awaited = select(awaited_orders.c.awaited_id).filter_by(plant_id=plant_id)
    query = select(orders.c.record).where(
        orders.c.plant_id == plant_id, orders.c.id.in_(awaited), orders.c.status.not_in(OPEN)
    )
    return dict(map(_closed_order, connection.scalars(query)))


@lru_cache(maxsize=1024)
def _closed_order(record: str) -> tuple[str, ClosedOrder]:
    order = OrderRecord.model_validate_json(record)
    finished = tuple(line.id for line in order.lines if line.finished)
    return order.id, ClosedOrder(order.status, finished)


@lru_cache(maxsize=16)
def _count_in(text: str) -> dict[str, float]:
    return dict(from_json(text))

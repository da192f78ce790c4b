"""Works out what posting orders would change, and stores nothing."""

from collections.abc import Sequence
from contextlib import suppress

from app.database import Database
from app.model.orders import Order
from app.plants.orders.repository import orders_by_id
from app.plants.orders.transactions import expire_offers, take_orders
from app.shop.orders.differences import OrderChange, change_of


class _RollBackError(Exception):
    pass


def preview_orders(database: Database, plant_id: str, sent: Sequence[Order]) -> list[OrderChange]:
    """Take the orders and roll back, so that the answer and the refusals are the real post's."""
    ids = [order.id for order in sent]
    with suppress(_RollBackError), database.write() as connection:
        expire_offers(connection, plant_id)
        before = orders_by_id(connection, plant_id, ids)
        take_orders(connection, plant_id, sent, None)
        after = orders_by_id(connection, plant_id, ids)
        raise _RollBackError
    return [change_of(before.get(name), after[name]) for name in ids]

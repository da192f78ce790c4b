"""Finds the orders that are waiting for dates, and notes the offers that were made."""

from sqlalchemy import Connection, select

from app.plants.orders.repository import find_orders
from app.plants.tables import orders, plant_quotes, plants
from app.shop.orders.records import OrderRecord
from app.shop.plant import NamedPlant


def next_to_offer(connection: Connection, plant_id: str) -> list[OrderRecord]:
    """Return the order that has waited longest, with those of its batch that share its offer."""
    since = orders.c.unquoted_since
    waiting = select(orders.c.number, since).where(
        orders.c.plant_id == plant_id, since.is_not(None)
    )
    first = connection.execute(waiting.order_by(since, orders.c.number).limit(1)).first()
    if first is None:
        return []
    found = find_orders(connection, plant_id, orders.c.number == first.number, since.is_not(None))
    if found and found[0].shares_an_offer:
        batch = find_orders(connection, plant_id, since == first.unquoted_since)
        found = sorted((order for order in batch if order.shares_an_offer), key=lambda o: o.turn)
    return found or next_to_offer(connection, plant_id)


def count_offer(connection: Connection, plant_id: str, seen: int) -> bool:
    """Count an offer that takes capacity. False if another was made since it read `seen`."""
    unchanged = plants.update().where(plants.c.id == plant_id, plants.c.offers == seen)
    return bool(connection.execute(unchanged.values(offers=seen + 1)).rowcount)


def is_offer(connection: Connection, quote_id: str) -> bool:
    """Return whether a plant made this quote for its orders."""
    return connection.scalar(select(plant_quotes).filter_by(quote_id=quote_id)) is not None


def add_origin(connection: Connection, quote_id: str, plant: NamedPlant) -> None:
    """Note which master data a quote was made from."""
    origin = {"quote_id": quote_id, "plant_id": plant.id, "plant_version": plant.version}
    connection.execute(plant_quotes.insert(), origin)

"""Reads and writes a plant's stock and receipts. Each list is one document."""

from datetime import datetime, timedelta
from functools import lru_cache
from typing import Any

from pydantic_core import from_json, to_json
from sqlalchemy import Connection, exists, select

from app.database import now, upsert
from app.plants.master_data.repository import outdate
from app.plants.tables import inventories, orders, plants
from app.shop.materials.inventory import Receipt

# An ERP that sends its lists without pause must not keep a large batch from ever getting dates.
_LONGEST_REDONE = timedelta(seconds=30)


def open_inventory(connection: Connection, plant_id: str, moment: datetime) -> None:
    """Give the plant an inventory if it has none, as if nothing had been counted at `moment`."""
    row = {"plant_id": plant_id, "counted_at": moment}
    connection.execute(upsert(connection, inventories).on_conflict_do_nothing(), row)


def read_columns(connection: Connection, plant_id: str, *names: str) -> Any:
    """Return these columns of the plant's inventory, or None if it has none."""
    return connection.execute(select(*inventories.c[names]).filter_by(plant_id=plant_id)).first()


def update_inventory(connection: Connection, plant_id: str, **values: object) -> None:
    update = inventories.update().filter_by(plant_id=plant_id)
    connection.execute(update.values(version=inventories.c.version + 1, **values))


def outdate_dates(connection: Connection, plant_id: str) -> None:
    """Have the forecasts renewed, and an offer that is being worked out made again."""
    outdate(connection, plant_id, "forecast")
    since = orders.c.unquoted_since
    starves = exists().where(orders.c.plant_id == plant_id, since < now() - _LONGEST_REDONE)
    redo = plants.update().where(plants.c.id == plant_id, ~starves)
    connection.execute(redo.values(offers=plants.c.offers + 1))


def as_text(value: object) -> str:
    return to_json(value).decode()


@lru_cache(maxsize=16)
def receipts_in(text: str) -> list[Receipt]:
    return [Receipt(*fields) for fields in from_json(text)]

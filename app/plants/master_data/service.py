"""Takes new master data in, unless what the plant has already done rules it out."""

from sqlalchemy import Connection, exists, or_, select

from app.errors import ConflictError, NotFoundError, PreconditionFailedError
from app.events.service import record
from app.model.plant import Plant
from app.plants.master_data.repository import (
    add_version,
    lock_plant,
    outdate,
    read_etag,
    read_plant,
)
from app.plants.state import read_backlog
from app.plants.tables import history_entries, orders
from app.shop.obstacles import obstacles


def check_unchanged(connection: Connection, plant_id: str, if_match: str | None) -> None:
    """Take the plant's lock, and refuse if its master data are not those that the caller read."""
    lock_plant(connection, plant_id)
    if if_match is None:
        return
    # A proxy that compresses marks an ETag as weak, but it still names one version.
    named = {tag.strip().removeprefix("W/") for tag in if_match.split(",")}
    etag = read_etag(connection, plant_id)
    if etag is None or named.isdisjoint((etag, "*")):
        detail = f"plant '{plant_id}' is not as you read it; read it again, and redo your change"
        raise PreconditionFailedError("plant_changed", detail)


def put_master_data(connection: Connection, plant_id: str, plant: Plant) -> bool:
    """Store master data that have passed `check_plant`, and return whether the plant is new."""
    lock_plant(connection, plant_id)
    try:
        unit = read_plant(connection, plant_id).time_unit
        known = _obstacles(connection, plant_id)
    except NotFoundError:
        unit, known = None, {}
    if unit not in (None, plant.time_unit) and _has_past(connection, plant_id):
        detail = f"the orders and history of plant '{plant_id}' are counted in {unit}"
        raise ConflictError("time_unit_in_use", detail)
    if version := add_version(connection, plant_id, plant):
        # An order that could not be made before must not keep the plant from changing.
        for lot, reason in _obstacles(connection, plant_id).items():
            if lot not in known:
                raise ConflictError("needed_by_open_orders", f"with this master data, {reason}")
        if unit:
            outdate(connection, plant_id, "forecast", "learning")
        record(connection, "plant.updated", plant_id, {"plant": plant_id, "version": version})
    return unit is None


def _obstacles(connection: Connection, plant_id: str) -> dict[str, str]:
    backlog = read_backlog(connection, plant_id)
    return obstacles(backlog.state, [lot for order in backlog.orders() for lot in order.open_lots])


def _has_past(connection: Connection, plant_id: str) -> bool:
    tests = (exists().where(table.c.plant_id == plant_id) for table in (orders, history_entries))
    return bool(connection.scalar(select(or_(*tests))))

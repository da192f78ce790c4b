"""Takes new master data in, unless what the plant has already done rules it out."""

from sqlalchemy import Connection, exists, or_, select

from app.errors import ConflictError, NotFoundError
from app.events.service import record
from app.model.plant import Plant
from app.plants.backlog import as_confirmed, in_line, read_backlog
from app.plants.checks import obstacle
from app.plants.master import add_version, lock_plant, outdate, read_site
from app.plants.tables import history_entries, orders


def put_master_data(connection: Connection, plant_id: str, master: Plant) -> bool:
    """Returns whether the plant is new."""
    lock_plant(connection, plant_id)
    try:
        unit = read_site(connection, plant_id).master.time_unit
    except NotFoundError:
        unit = None
    if unit not in (None, master.time_unit) and _has_past(connection, plant_id):
        detail = f"the orders and history of plant '{plant_id}' are counted in {unit}"
        raise ConflictError("time_unit_in_use", detail)
    if version := add_version(connection, plant_id, master):
        backlog = read_backlog(connection, plant_id)
        if reason := obstacle(backlog.shop, in_line(backlog.orders.values(), as_confirmed)):
            raise ConflictError("needed_by_open_orders", f"with this master data, {reason}")
        if unit:
            outdate(connection, plant_id, "forecast", "learning")
        record(connection, "plant.updated", plant_id, {"plant": plant_id, "version": version})
    return unit is None


def _has_past(connection: Connection, plant_id: str) -> bool:
    tests = (exists().where(table.c.plant_id == plant_id) for table in (orders, history_entries))
    return bool(connection.scalar(select(or_(*tests))))

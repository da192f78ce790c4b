"""Makes or updates a plant from a history log."""

from collections.abc import Sequence
from typing import NamedTuple

from sqlalchemy import Connection

from app.learning.logs import rows_by_order
from app.learning.survey import survey
from app.learning.training import MOST_LOTS
from app.model.history import LogEntry
from app.model.plant import Plant, check_plant
from app.model.reports import Receipt
from app.plants.history.repository import read_log
from app.plants.history.service import take_history
from app.plants.master_data import repository
from app.plants.master_data.changes import changes
from app.plants.master_data.derived import merge
from app.plants.master_data.schemas import Changes, Difference
from app.plants.master_data.service import put_master_data


class TakenLog(NamedTuple):
    is_new: bool
    receipt: Receipt
    changes: Changes
    kept: list[Difference]
    assumed: list[str]


def store_if_changed(connection: Connection, plant_id: str, plant: Plant) -> bool:
    """Return whether the plant is new. What an older release stored differs in its JSON alone."""
    stored = repository.find_plant(connection, plant_id)
    is_same = stored is not None and stored.model_dump() == plant.model_dump()
    return not is_same and put_master_data(connection, plant_id, plant)


def take_log(
    connection: Connection, plant_id: str, entries: Sequence[LogEntry], time_zone: str
) -> TakenLog:
    """Store a log, and the master data that all of the plant's log shows. It is not learnt yet.

    `time_zone` is for a plant that is new.
    """
    repository.lock_plant(connection, plant_id)
    current = repository.find_plant(connection, plant_id) or Plant(time_zone=time_zone)
    # These come first, so that a standard which they correct is the one that counts.
    orders = rows_by_order([*entries, *read_log(connection, plant_id)])[-MOST_LOTS:]
    log = [row for rows in orders for row in rows]
    surveyed, assumed = survey(log, current.time_zone, current.time_unit)
    plant, derived, kept = merge(current, repository.read_derived(connection, plant_id), surveyed)
    check_plant(plant)
    is_new = store_if_changed(connection, plant_id, plant)
    repository.update_plant(connection, plant_id, derived=derived)
    receipt = take_history(connection, plant_id, entries)
    return TakenLog(is_new, receipt, changes(current, plant), kept, assumed)

"""Makes or updates a plant from a history log."""

from collections.abc import Sequence
from typing import NamedTuple

from sqlalchemy import Connection

from app.errors import ConflictError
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
from app.plants.master_data.shifted_logs import shift_between

IN_UTC = "The plant's time zone is UTC, as the option time_zone named no other."
# Among what was derived, it says that nobody has named the plant's zone.
_ZONE_ASSUMED = "time_zone"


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
    connection: Connection, plant_id: str, entries: Sequence[LogEntry], time_zone: str | None
) -> TakenLog:
    """Store a log, and the master data that all of the plant's log shows. It is not learnt yet.

    `time_zone` becomes the plant's if that is new, or if its zone was only assumed.
    """
    repository.lock_plant(connection, plant_id)
    known, stored = repository.find_plant(connection, plant_id), read_log(connection, plant_id)
    _refuse_if_shifted(stored, entries)
    derived, before = repository.read_derived(connection, plant_id), known or Plant()
    is_zone_assumed = not known or (_ZONE_ASSUMED in derived and known.time_zone == "UTC")
    zone = time_zone if time_zone and is_zone_assumed else before.time_zone
    # These come first, so that a standard which they correct is the one that counts.
    orders = rows_by_order([*entries, *stored])[-MOST_LOTS:]
    surveyed, assumed = survey([row for rows in orders for row in rows], zone, before.time_unit)
    plant, derived, kept = merge(before.model_copy(update={"time_zone": zone}), derived, surveyed)
    if is_zone_assumed and not time_zone:
        derived[_ZONE_ASSUMED] = {}
        assumed.insert(0, IN_UTC)
    check_plant(plant)
    is_new = store_if_changed(connection, plant_id, plant)
    repository.update_plant(connection, plant_id, derived=derived)
    receipt = take_history(connection, plant_id, entries)
    return TakenLog(is_new, receipt, changes(known or Plant(time_zone=zone), plant), kept, assumed)


def _refuse_if_shifted(stored: Sequence[LogEntry], sent: Sequence[LogEntry]) -> None:
    if shift := shift_between(stored, sent):
        detail = (
            f"the plant has these rows already, {abs(shift).total_seconds() / 3600:g} h apart, "
            "as if in another time zone; to replace them, first DELETE the plant's /history"
        )
        raise ConflictError("log_shifted", detail)

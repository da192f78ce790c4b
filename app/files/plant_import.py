"""Makes or updates a plant from a file. The route and the command both call this."""

from starlette.concurrency import run_in_threadpool

from app.database import Database
from app.files.schemas import ImportedPlant
from app.files.service import log_in
from app.formats.options import LogOptions
from app.model.learnt import FloorRule
from app.plants.calls import read, write
from app.plants.history.learner import Learner
from app.plants.master_data.importing import take_log
from app.plants.master_data.repository import find_plant, read_plant, summarise_plant
from app.plants.state import read_state

_TAKES: dict[FloorRule, str] = {
    "priority": "the most urgent operation",
    "arrival": "the operation that has waited longest",
    "oldest": "the operation of the oldest order",
    "shortest": "the shortest operation",
}


async def import_plant(
    database: Database, learner: Learner, plant_id: str, file: bytes, options: LogOptions
) -> ImportedPlant:
    """Store all of the file or nothing, and return once the plant has learnt from it."""
    known = await read(database, lambda connection: find_plant(connection, plant_id))
    zone = options.time_zone or (known.time_zone if known else None)
    log = await run_in_threadpool(log_in, file, options.model_copy(update={"time_zone": zone}))
    with log.placed():
        taken = await write(database, lambda c: take_log(c, plant_id, log.entries, zone or "UTC"))
    await learner.catch_up(plant_id)
    state = await read(database, lambda c: read_state(c, read_plant(c, plant_id)))
    assumed = taken.assumed
    if not zone:
        assumed.insert(0, "The plant's time zone is UTC, as the option time_zone named no other.")
    if not state.plant.dispatch:
        assumed.append(_rule_assumed(state.learnt.dispatch))
    return ImportedPlant(
        plant=await read(database, lambda connection: summarise_plant(connection, plant_id)),
        created=taken.is_new,
        history=taken.receipt,
        assumed=assumed,
        **dict(taken.changes),
        kept=taken.kept,
        ignored_columns=log.ignored_columns,
        notes=log.notes,
        skipped=log.skipped,
    )


def _rule_assumed(learnt: FloorRule | None) -> str:
    why = "which fits the log best" if learnt else "as the log shows too few choices"
    return f"A free machine takes {_TAKES[learnt or 'priority']}, {why}."

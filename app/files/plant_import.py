"""Makes or updates a plant from a file. The route and the command both call this."""

from dataclasses import dataclass

from sqlalchemy import Connection
from starlette.concurrency import run_in_threadpool

from app.database import Database
from app.errors import ConflictError
from app.files.schemas import ImportedPlant
from app.files.service import log_in
from app.formats.options import LogOptions
from app.formats.plants.reader import read_master_data
from app.formats.plants.sheets import master_data_sheets
from app.formats.tables.columns import TableSpec
from app.formats.tables.grid import Sheet
from app.formats.tables.reader import read_sheets
from app.model.learnt import FloorRule
from app.model.plant import Plant
from app.plants.calls import read, write
from app.plants.history.learner import Learner
from app.plants.master_data.changes import changes
from app.plants.master_data.importing import IN_UTC, TakenLog, store_if_changed, take_log
from app.plants.master_data.repository import find_plant, read_etag, read_plant, summarise_plant
from app.plants.master_data.service import check_unchanged
from app.plants.state import read_state

_TAKES: dict[FloorRule, str] = {
    "priority": "the most urgent operation",
    "arrival": "the operation that has waited longest",
    "oldest": "the operation of the oldest order",
    "shortest": "the shortest operation",
}


@dataclass(frozen=True)
class PlantImport:
    database: Database
    learner: Learner
    plant_id: str
    options: LogOptions
    if_match: str | None = None

    async def take(self, file: bytes) -> ImportedPlant:
        """Store all of a log or a workbook, or nothing of it."""
        sheets = await run_in_threadpool(read_sheets, file, self.options)
        if found := await run_in_threadpool(master_data_sheets, sheets, self.options):
            return await run_in_threadpool(self._take_master_data, sheets, found)
        return await self._take_log(sheets)

    async def _take_log(self, sheets: list[Sheet]) -> ImportedPlant:
        """Return once the plant has learnt from it."""
        database, plant_id = self.database, self.plant_id
        known = await read(database, lambda connection: find_plant(connection, plant_id))
        zone = self.options.time_zone or (known.time_zone if known else None)
        options = self.options.model_copy(update={"time_zone": zone})
        log = await run_in_threadpool(log_in, sheets, options)

        def store(connection: Connection) -> TakenLog:
            check_unchanged(connection, plant_id, self.if_match)
            return take_log(connection, plant_id, log.entries, self.options.time_zone)

        with log.placed():
            taken = await write(database, store)
        await self.learner.catch_up(plant_id)
        state = await read(database, lambda c: read_state(c, read_plant(c, plant_id)))
        assumed = taken.assumed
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

    def _take_master_data(
        self, sheets: list[Sheet], found: dict[TableSpec, Sheet]
    ) -> ImportedPlant:
        plant_id, zone = self.plant_id, self.options.time_zone
        # A large workbook takes seconds to read, for which the plant is not locked.
        with self.database.read() as connection:
            etag, known = read_etag(connection, plant_id), find_plant(connection, plant_id)
        stored = known or Plant(time_zone=zone or "UTC")
        plant, ignored_columns, notes = read_master_data(sheets, found, self.options, stored)
        with self.database.write() as connection:
            check_unchanged(connection, plant_id, self.if_match)
            if read_etag(connection, plant_id) != etag:
                raise ConflictError("plant_changed", "the plant changed meanwhile; import it again")
            is_new = store_if_changed(connection, plant_id, plant)
            summary = summarise_plant(connection, plant_id)
        return ImportedPlant(
            plant=summary,
            created=is_new,
            history=None,
            assumed=[IN_UTC] if is_new and not zone and plant.time_zone == "UTC" else [],
            **dict(changes(stored, plant)),
            kept=[],
            ignored_columns=ignored_columns,
            notes=notes,
            skipped=[],
        )


def _rule_assumed(learnt: FloorRule | None) -> str:
    why = "which fits the log best" if learnt else "as the log shows too few choices"
    return f"A free machine takes {_TAKES[learnt or 'priority']}, {why}."

"""Keeps what a plant has learnt up to date."""

from collections.abc import Sequence

from sqlalchemy import Connection, Select, select

from app.database import Database, now
from app.model.history import LogEntry
from app.model.learnt import Claim
from app.model.plant import Plant
from app.model.reports import Receipt
from app.plants.calls import read, write
from app.plants.history import repository
from app.plants.history.service import forget_history, read_past, take_history
from app.plants.history.tasks import work_out_claims, work_out_learning
from app.plants.master_data.repository import (
    lock_plant,
    outdate,
    read_count,
    read_plant,
    update_plant,
)
from app.plants.rounds import HAS_OPEN_ORDERS, Rounds
from app.plants.tables import plants
from app.shop.past import Past
from app.shop.plant import NamedPlant
from app.workers.pool import Pool

# In rounds, which at their default make a minute and an hour.
AT_MOST_EVERY, AT_LEAST_EVERY = 12, 720


class Learner:
    def __init__(self, database: Database, pool: Pool, rounds: Rounds) -> None:
        self._database, self._pool, self._rounds = database, pool, rounds
        rounds.each_round("learn_times", self._due, self.learn)

    async def add_history(self, plant_id: str, entries: Sequence[LogEntry]) -> Receipt:
        """Store rows of a history log, and return once the plant has replayed and learnt them."""
        receipt = await write(self._database, lambda c: take_history(c, plant_id, entries))
        await self.catch_up(plant_id)
        return receipt

    async def catch_up(self, plant_id: str) -> None:
        """Replay the stored log, and learn."""
        await self._replay(plant_id)
        await self.learn(plant_id)

    async def forget_history(self, plant_id: str) -> None:
        await write(self._database, lambda connection: forget_history(connection, plant_id))
        await self.learn(plant_id)

    async def learn(self, plant_id: str) -> None:
        def load(connection: Connection) -> tuple[int, Plant, Past]:
            seen = read_count(connection, plant_id, "learning_inputs")
            return seen, read_plant(connection, plant_id), read_past(connection, plant_id)

        moment = now()
        seen, plant, past = await read(self._database, load)
        learnt, calibration = await self._pool.compute(work_out_learning, plant, past, moment)

        def store(connection: Connection) -> None:
            lock_plant(connection, plant_id)
            if read_count(connection, plant_id, "learning_seen") <= seen:
                results = {"learnt": learnt, "calibration": calibration, "learnt_at": moment}
                update_plant(connection, plant_id, learning_seen=seen, **results)
                outdate(connection, plant_id, "forecast")

        await write(self._database, store)

    async def _replay(self, plant_id: str) -> None:
        """Quote those of the log's latest orders that have no claim for today's master data."""

        def load(
            connection: Connection,
        ) -> tuple[int, NamedPlant, list[LogEntry], dict[str, Claim]]:
            plant = read_plant(connection, plant_id)
            count = repository.count_entries(connection, plant_id)
            known = repository.read_claims(connection, plant_id, plant.version)
            return count, plant, repository.read_log(connection, plant_id), known

        count, plant, log, known = await read(self._database, load)
        claims = await self._pool.compute(work_out_claims, plant, log, known)

        def store(connection: Connection) -> None:
            lock_plant(connection, plant_id)
            # Otherwise the log was deleted meanwhile, or a later post replays it.
            if repository.count_entries(connection, plant_id) == count:
                repository.save_claims(connection, plant_id, plant.version, claims)
                outdate(connection, plant_id, "learning")

        if claims:
            await write(self._database, store)

    def _due(self) -> Select[str]:
        learnt_at = plants.c.learnt_at
        is_outdated = plants.c.learning_inputs > plants.c.learning_seen
        is_rested = learnt_at.is_(None) | (learnt_at <= self._rounds.ago(AT_MOST_EVERY))
        is_old = learnt_at <= self._rounds.ago(AT_LEAST_EVERY)
        return select(plants.c.id).where((is_outdated & is_rested) | (is_old & HAS_OPEN_ORDERS))

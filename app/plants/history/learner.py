"""Keeps what a plant has learnt up to date."""

from collections.abc import Sequence
from datetime import datetime

from sqlalchemy import Connection, Select, select

from app.database import Database, now
from app.learning.calibration import calibrate
from app.learning.logs import lots_from_log
from app.learning.training import learn
from app.model.history import LogEntry
from app.model.plant import Plant
from app.model.reports import Receipt
from app.plants.calls import read, write
from app.plants.history.service import Past, forget_history, read_past, take_history
from app.plants.master_data.repository import (
    lock_plant,
    outdate,
    read_count,
    read_plant,
    update_plant,
)
from app.plants.rounds import HAS_OPEN_ORDERS, Rounds
from app.plants.tables import plants
from app.workers.pool import Pool

# In rounds, which at their default make a minute and an hour.
AT_MOST_EVERY, AT_LEAST_EVERY = 12, 720


class Learner:
    def __init__(self, database: Database, pool: Pool, rounds: Rounds) -> None:
        self._database, self._pool, self._rounds = database, pool, rounds
        rounds.each_round("learn_times", self._due, self.learn)

    async def add_history(self, plant_id: str, entries: Sequence[LogEntry]) -> Receipt:
        """Store rows of a history log, and return once the plant has learnt from them."""
        receipt = await write(self._database, lambda c: take_history(c, plant_id, entries))
        await self.learn(plant_id)
        return receipt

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

    def _due(self) -> Select[str]:
        learnt_at = plants.c.learnt_at
        is_outdated = plants.c.learning_inputs > plants.c.learning_seen
        is_rested = learnt_at.is_(None) | (learnt_at <= self._rounds.ago(AT_MOST_EVERY))
        is_old = learnt_at <= self._rounds.ago(AT_LEAST_EVERY)
        return select(plants.c.id).where((is_outdated & is_rested) | (is_old & HAS_OPEN_ORDERS))


def work_out_learning(plant: Plant, past: Past, now: datetime) -> tuple[str, str]:
    """In a worker: return what is learnt and the calibration, as JSON."""
    learnt = learn(plant, [*past.lots, *lots_from_log(past.log, plant)], now)
    return learnt.model_dump_json(), calibrate(past.outcomes, learnt, now).model_dump_json()

"""Visits the plants that need it, again and again, as reports come in and as time passes."""

import asyncio
import logging
from collections.abc import Callable, Coroutine
from datetime import datetime, timedelta

from sqlalchemy import Select, exists

from app.database import Database, now
from app.plants.tables import orders, plants
from app.shop.orders.records import OPEN
from app.workers.periodic import Periodic
from app.workers.pool import Pool

log = logging.getLogger(__name__)

HAS_OPEN_ORDERS = exists().where(orders.c.plant_id == plants.c.id, orders.c.status.in_(OPEN))


class Rounds:
    """A round begins every `forecast_seconds`."""

    def __init__(self, database: Database, pool: Pool, periodic: Periodic, seconds: float) -> None:
        self._database, self._pool, self._periodic, self._seconds = (
            database,
            pool,
            periodic,
            seconds,
        )

    def each_round(
        self,
        name: str,
        due: Callable[[], Select[str]],
        work: Callable[[str], Coroutine[None, None, None]],
    ) -> None:
        """Have `work` done for each plant that `due` selects. One that fails stops no other."""

        def visit() -> None:
            with self._database.read() as connection:
                plant_ids = connection.scalars(due()).all()
            for plant_id in plant_ids:
                try:
                    asyncio.run(work(plant_id))
                except Exception:
                    if self._pool.is_closed:
                        return
                    log.exception("'%s' failed for plant '%s', and is tried again", name, plant_id)

        self._periodic.every(self._seconds, name, visit)

    def ago(self, rounds: int) -> datetime:
        return now() - timedelta(seconds=rounds * self._seconds)

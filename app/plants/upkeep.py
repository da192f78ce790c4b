"""Keeps forecasts and what is learnt up to date, as reports come in and as time passes."""

import asyncio
import logging
from collections.abc import Callable, Coroutine
from datetime import datetime, timedelta

from sqlalchemy import ColumnElement, Connection, Select, exists, or_, select
from starlette.concurrency import run_in_threadpool

from app.database import Database, now
from app.plants import lifecycle
from app.plants.backlog import Backlog, as_confirmed, in_line, read_backlog
from app.plants.history import Past, read_past
from app.plants.master import Site, lock_plant, outdate, read_site, update_plant
from app.plants.quoting import Quoting
from app.plants.records import OPEN
from app.plants.risk import Reading, standing_milestones, update_forecast
from app.plants.storage import find_orders, open_orders, save_orders
from app.plants.tables import orders, plants
from app.plants.tasks import Outlook, work_out_learning, work_out_outlook
from app.workers.periodic import Periodic
from app.workers.pool import Pool

log = logging.getLogger(__name__)

# In rounds of `forecast_seconds`, which at its default make a minute, 5 minutes and an hour.
LEARN_EVERY, FORECAST_AT_LEAST_EVERY, LEARN_AT_LEAST_EVERY = 12, 60, 720
# By then the node that took an order in has asked for its dates, unless it died.
ABANDONED_AFTER = 4

_HAS_OPEN_ORDERS = exists().where(orders.c.plant_id == plants.c.id, orders.c.status.in_(OPEN))


class Upkeep:
    def __init__(self, database: Database, pool: Pool, quoting: Quoting, seconds: float) -> None:
        self._database, self._pool, self._quoting, self._seconds = database, pool, quoting, seconds

    def schedule(self, periodic: Periodic) -> None:
        periodic.every(self._seconds, "tend_orders", self._tend_orders)
        periodic.every(self._seconds, "forecast_orders", self._forecast_what_is_due)
        periodic.every(self._seconds, "learn_times", self._learn_what_is_due)

    async def forecast(self, plant_id: str) -> None:
        seen, backlog = await run_in_threadpool(self._read_backlog, plant_id)
        # A change that is still being judged may yet be sent to the back, and harm nobody.
        lots = in_line(backlog.orders.values(), as_confirmed, lambda order: not order.pending)
        # The offer to a rush order rests on a priority that it does not have yet.
        dated = [order for order in backlog.orders.values() if order.promised or not order.rush]
        outlook = None
        if milestones := standing_milestones(dated):
            outlook = await self._pool.compute(work_out_outlook, backlog.shop, lots, milestones)
        await run_in_threadpool(self._store_forecast, backlog, outlook, seen)

    async def learn(self, plant_id: str) -> None:
        moment = now()
        seen, site, past = await run_in_threadpool(self._read_past, plant_id)
        learnt, calibration = await self._pool.compute(
            work_out_learning, site.master, past.lots, past.log, past.outcomes, moment
        )

        def store() -> None:
            with self._database.write() as connection:
                lock_plant(connection, plant_id)
                if _count(connection, plant_id, "learning_seen") <= seen:
                    results = {"learnt": learnt, "calibration": calibration, "learnt_at": moment}
                    update_plant(connection, plant_id, learning_seen=seen, **results)
                    outdate(connection, plant_id, "forecast")

        await run_in_threadpool(store)

    def _read_backlog(self, plant_id: str) -> tuple[int, Backlog]:
        with self._database.read() as connection:
            seen = _count(connection, plant_id, "forecast_inputs")
            return seen, read_backlog(connection, plant_id)

    def _read_past(self, plant_id: str) -> tuple[int, Site, Past]:
        with self._database.read() as connection:
            seen = _count(connection, plant_id, "learning_inputs")
            return seen, read_site(connection, plant_id), read_past(connection, plant_id)

    def _store_forecast(self, backlog: Backlog, outlook: Outlook | None, seen: int) -> None:
        plant_id = backlog.site.id
        with self._database.write() as connection:
            lock_plant(connection, plant_id)
            if _count(connection, plant_id, "forecast_seen") > seen:
                return
            update_plant(connection, plant_id, forecast_seen=seen, forecast_at=backlog.shop.now)
            if outlook is None:
                return
            reading, unchanged = Reading(outlook.result), []
            for order in open_orders(connection, plant_id):
                then = backlog.orders.get(order.id)
                if then and not then.pending and then.standing == order.standing:
                    unchanged.append(order)
                    update_forecast(connection, order, reading)
                    for line in order.open_lines:
                        if line.promised and not line.claim:
                            line.claim = outlook.claims.get(order.name_of(line))
            save_orders(connection, unchanged)

    def _tend_orders(self) -> None:
        abandoned = orders.c.unquoted_since <= self._ago(ABANDONED_AFTER)

        async def tend(plant_id: str) -> None:
            with self._database.write() as connection:
                lock_plant(connection, plant_id)
                lifecycle.expire_due(connection, plant_id)
                waiting = find_orders(connection, plant_id, abandoned)
            await self._quoting.quote(plant_id, waiting)

        due = or_(orders.c.expires_at <= now(), abandoned)
        self._for_each(select(orders.c.plant_id).where(due).distinct(), tend)

    def _forecast_what_is_due(self) -> None:
        is_outdated = plants.c.forecast_inputs > plants.c.forecast_seen
        is_old = plants.c.forecast_at <= self._ago(FORECAST_AT_LEAST_EVERY)
        self._for_each(_plants(is_outdated | (is_old & _HAS_OPEN_ORDERS)), self.forecast)

    def _learn_what_is_due(self) -> None:
        is_outdated = plants.c.learning_inputs > plants.c.learning_seen
        is_rested = plants.c.learnt_at.is_(None) | (plants.c.learnt_at <= self._ago(LEARN_EVERY))
        is_old = plants.c.learnt_at <= self._ago(LEARN_AT_LEAST_EVERY)
        self._for_each(_plants((is_outdated & is_rested) | (is_old & _HAS_OPEN_ORDERS)), self.learn)

    def _for_each(
        self, query: Select[str], work: Callable[[str], Coroutine[None, None, None]]
    ) -> None:
        with self._database.read() as connection:
            due = connection.scalars(query).all()
        for plant_id in due:
            try:
                asyncio.run(work(plant_id))
            except Exception:
                if self._pool.is_closed:
                    return
                log.exception("The upkeep of plant '%s' failed, and will be tried again", plant_id)

    def _ago(self, rounds: int) -> datetime:
        return now() - timedelta(seconds=rounds * self._seconds)


def _plants(condition: ColumnElement[bool]) -> Select[str]:
    return select(plants.c.id).where(condition)


def _count(connection: Connection, plant_id: str, name: str) -> int:
    count: int = connection.execute(select(plants.c[name]).filter_by(id=plant_id)).scalar_one()
    return count

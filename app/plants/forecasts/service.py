"""Renews a plant's forecasts, and works out its load."""

from sqlalchemy import Connection, Select, select

from app.database import Database
from app.plants.calls import read, write
from app.plants.forecasts.tasks import work_out_forecasts, work_out_load
from app.plants.master_data.repository import lock_plant, read_count, update_plant
from app.plants.orders.repository import orders_by_id, save_orders
from app.plants.rounds import HAS_OPEN_ORDERS, Rounds
from app.plants.state import Backlog, read_backlog
from app.plants.tables import plants
from app.shop.forecasts.risk import take_forecasts
from app.shop.orders.records import OPEN
from app.workers.pool import Pool

# In rounds, which at their default make five minutes.
AT_LEAST_EVERY = 60


class Forecasting:
    def __init__(self, database: Database, pool: Pool, rounds: Rounds) -> None:
        self._database, self._pool, self._rounds = database, pool, rounds
        rounds.each_round("forecast_orders", self._due, self.renew)

    async def renew(self, plant_id: str) -> None:
        """Forecast the open orders, and store those whose forecast has moved."""

        def load(connection: Connection) -> tuple[int, Backlog]:
            seen = read_count(connection, plant_id, "forecast_inputs")
            return seen, read_backlog(connection, plant_id)

        seen, backlog = await read(self._database, load)
        news = await self._pool.compute(work_out_forecasts, backlog) if backlog.records else {}

        def store(connection: Connection) -> None:
            lock_plant(connection, plant_id)
            if read_count(connection, plant_id, "forecast_seen") > seen:
                return
            held = orders_by_id(connection, plant_id, news).values()
            moved = [o for o in held if o.status in OPEN and o.edition == news[o.id].edition]
            for order in moved:
                take_forecasts(order, news[order.id].forecasts)
            save_orders(connection, moved)
            update_plant(connection, plant_id, forecast_seen=seen, forecast_at=backlog.state.now)

        await write(self._database, store)

    async def load(self, plant_id: str, days: int) -> bytes:
        """Return the plant's `Load`, as JSON."""
        backlog = await read(self._database, lambda c: read_backlog(c, plant_id))
        return await self._pool.compute(work_out_load, backlog, days)

    def _due(self) -> Select[str]:
        is_outdated = plants.c.forecast_inputs > plants.c.forecast_seen
        is_old = plants.c.forecast_at <= self._rounds.ago(AT_LEAST_EVERY)
        return select(plants.c.id).where(is_outdated | (is_old & HAS_OPEN_ORDERS))

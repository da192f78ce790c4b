"""What routes and other features do with plants.

A call that takes a list stores all of it or nothing. It raises InvalidInputError with pointers
that begin with the item's index, such as `/3/lines/0/product`.
"""

import asyncio
import time
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import TypeVar

from sqlalchemy import Connection
from starlette.concurrency import run_in_threadpool

from app.database import Database
from app.model.history import LogEntry
from app.model.orders import Order, OrderState
from app.model.plant import Plant
from app.model.reports import Receipt, Report, ReportReceipt
from app.plants import history, intake, lifecycle
from app.plants.master import Site, locked_site, read_site
from app.plants.offers import take_answer
from app.plants.quoting import Quoting
from app.plants.records import OrderRecord
from app.plants.reports import take_reports
from app.plants.storage import orders_by_id, read_order, save_orders
from app.plants.upkeep import Upkeep
from app.plants.versions import put_master_data
from app.quotes.endings import Endings
from app.quotes.service import Quotes
from app.settings import Settings
from app.workers.periodic import Periodic
from app.workers.pool import Pool

T = TypeVar("T")

# How often a waiting request looks whether another has asked for its order's dates.
_LOOK_SECONDS = 0.05


@dataclass(frozen=True)
class Taken:
    orders: Sequence[OrderState]
    """In the order in which they were sent. Those that are `pending` get their dates later."""
    new: set[str]


class Plants:
    def __init__(
        self,
        database: Database,
        quotes: Quotes,
        endings: Endings,
        pool: Pool,
        periodic: Periodic,
        settings: Settings,
    ) -> None:
        self._database, self._quotes = database, quotes
        self._max_wait_seconds = settings.max_wait_seconds
        self._quoting = Quoting(database, quotes, pool)
        self._under_way: set[asyncio.Task[None]] = set()
        self.upkeep = Upkeep(database, pool, self._quoting, settings.forecast_seconds)
        self.upkeep.schedule(periodic)
        endings.on_end(take_answer)

    async def site(self, plant_id: str) -> Site:
        """Its current master data are shared: do not change them."""
        return await self._read(lambda connection: read_site(connection, plant_id))

    async def put_master_data(self, plant_id: str, master: Plant) -> bool:
        """`master` has passed `check_plant`. Returns whether the plant is new."""
        return await self._write(lambda connection: put_master_data(connection, plant_id, master))

    async def post_orders(
        self,
        plant_id: str,
        orders: Sequence[Order],
        wait_seconds: float,
        promised_by: str | None = None,
    ) -> Taken:
        """Take new orders and changes in, served in this order, and wait a while for dates."""
        ids = [order.id for order in orders]
        await self._read(self._quotes.check_room)
        new = await self._write(lambda c: intake.take_orders(c, plant_id, orders, promised_by))
        return Taken(await self._quote(plant_id, ids, wait_seconds), new)

    async def requote(self, plant_id: str, order_id: str, wait_seconds: float) -> OrderState:
        await self._read(self._quotes.check_room)
        await self._change(plant_id, order_id, intake.requote)
        return (await self._quote(plant_id, [order_id], wait_seconds))[0]

    async def confirm(
        self,
        plant_id: str,
        order_id: str,
        quote_id: str | None = None,
        promised_by: str | None = None,
    ) -> OrderState:
        """With `quote_id`, only if that is still the order's latest quote."""

        def confirm(connection: Connection, site: Site, order: OrderRecord) -> None:
            lifecycle.confirm(connection, site, order, promised_by, quote_id)

        return await self._change(plant_id, order_id, confirm)

    async def cancel(self, plant_id: str, order_id: str) -> OrderState:
        return await self._change(
            plant_id, order_id, lambda c, _, order: lifecycle.cancel(c, order)
        )

    async def order(self, plant_id: str, order_id: str, wait_seconds: float = 0) -> OrderState:
        """The order as soon as it is not `pending`, or as it is after `wait_seconds`."""
        order = await self._read(lambda connection: read_order(connection, plant_id, order_id))
        return (await self._wait(plant_id, [order], self._deadline(wait_seconds)))[0]

    async def post_reports(self, plant_id: str, reports: Sequence[Report]) -> ReportReceipt:
        return await self._write(lambda connection: take_reports(connection, plant_id, reports))

    async def post_history(self, plant_id: str, entries: Sequence[LogEntry]) -> Receipt:
        """Returns once the plant has learnt from them."""
        receipt = await self._write(lambda c: history.take_history(c, plant_id, entries))
        await self.upkeep.learn(plant_id)
        return receipt

    async def delete_history(self, plant_id: str) -> None:
        await self._write(lambda connection: history.forget_history(connection, plant_id))
        await self.upkeep.learn(plant_id)

    async def _change(
        self, plant_id: str, order_id: str, step: Callable[[Connection, Site, OrderRecord], None]
    ) -> OrderRecord:
        def change(connection: Connection) -> OrderRecord:
            site = locked_site(connection, plant_id)
            lifecycle.expire_due(connection, plant_id)
            order = read_order(connection, plant_id, order_id)
            step(connection, site, order)
            save_orders(connection, [order])
            return order

        return await self._write(change)

    async def _quote(self, plant_id: str, ids: list[str], wait_seconds: float) -> list[OrderRecord]:
        deadline = self._deadline(wait_seconds)
        # A task of its own, because it goes on when the client has stopped waiting.
        task = asyncio.create_task(self._quoting.quote(plant_id, await self._orders(plant_id, ids)))
        self._under_way.add(task)
        task.add_done_callback(self._under_way.discard)
        await asyncio.wait([task], timeout=max(deadline - time.monotonic(), 0))
        return await self._wait(plant_id, await self._orders(plant_id, ids), deadline)

    async def _wait(
        self, plant_id: str, orders: list[OrderRecord], deadline: float
    ) -> list[OrderRecord]:
        while (left := deadline - time.monotonic()) > 0 and any(o.pending for o in orders):
            if quote_id := [order.quote for order in orders if order.pending][-1]:
                await self._quotes.wait(quote_id, left)
            else:
                await asyncio.sleep(_LOOK_SECONDS)
            orders = await self._orders(plant_id, [order.id for order in orders])
        return orders

    def _deadline(self, wait_seconds: float) -> float:
        return time.monotonic() + min(wait_seconds, self._max_wait_seconds)

    async def _orders(self, plant_id: str, ids: list[str]) -> list[OrderRecord]:
        held = await self._read(lambda connection: orders_by_id(connection, plant_id, ids))
        return [held[order_id] for order_id in ids]

    async def _read(self, work: Callable[[Connection], T]) -> T:
        def read() -> T:
            with self._database.read() as connection:
                return work(connection)

        return await run_in_threadpool(read)

    async def _write(self, work: Callable[[Connection], T]) -> T:
        def write() -> T:
            with self._database.write() as connection:
                return work(connection)

        return await run_in_threadpool(write)

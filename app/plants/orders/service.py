"""What routes and other features do with a plant's orders."""

import asyncio
import time
from collections.abc import Sequence
from dataclasses import dataclass

from sqlalchemy import Select, or_, select

from app.database import Database, now
from app.model.orders import Order, OrderState
from app.model.reports import Report, ReportReceipt
from app.plants.calls import read, write
from app.plants.offers.service import Offering
from app.plants.orders import transactions
from app.plants.orders.repository import any_pending, orders_by_id, read_order
from app.plants.reports.service import take_reports
from app.plants.rounds import Rounds
from app.plants.tables import orders
from app.quotes.service import Quotes
from app.settings import Settings

# In rounds. By then the node that took an order in has asked for its dates, unless it died.
ABANDONED_AFTER = 4
# How often a waiting request looks whether another has got its order's dates.
_LOOK_SECONDS = 0.05


@dataclass(frozen=True)
class Taken:
    orders: Sequence[OrderState]
    """In the order in which they were sent. Those that are `pending` get their dates later."""
    new: set[str]


class Orders:
    def __init__(
        self,
        database: Database,
        quotes: Quotes,
        offering: Offering,
        rounds: Rounds,
        settings: Settings,
    ) -> None:
        self._database, self._quotes, self._offering = database, quotes, offering
        self._rounds, self._max_wait_seconds = rounds, settings.max_wait_seconds
        rounds.each_round("tend_orders", self._neglected, self._tend)

    async def post(
        self, plant_id: str, sent: Sequence[Order], wait_seconds: float, by: str | None = None
    ) -> Taken:
        """Take new orders and changes in, all or none, and wait a while for their dates.

        Raises InvalidInputError, with pointers such as `/3/lines/0/product`.
        """
        await read(self._database, self._quotes.check_room)
        new = await write(self._database, lambda c: transactions.take_orders(c, plant_id, sent, by))
        return Taken(await self._dated(plant_id, [order.id for order in sent], wait_seconds), new)

    async def requote(
        self, plant_id: str, order_id: str, wait_seconds: float, by: str | None = None
    ) -> OrderState:
        await read(self._database, self._quotes.check_room)
        await write(self._database, lambda c: transactions.requote(c, plant_id, order_id, by))
        return (await self._dated(plant_id, [order_id], wait_seconds))[0]

    async def confirm(
        self, plant_id: str, order_id: str, quote_id: str | None = None, by: str | None = None
    ) -> OrderState:
        return await write(
            self._database, lambda c: transactions.confirm(c, plant_id, order_id, quote_id, by)
        )

    async def cancel(self, plant_id: str, order_id: str) -> OrderState:
        return await write(self._database, lambda c: transactions.cancel(c, plant_id, order_id))

    async def report(self, plant_id: str, sent: Sequence[Report]) -> ReportReceipt:
        """Take reports in, all or none, and ask for the dates of orders that they reopen."""
        taken = await write(self._database, lambda c: take_reports(c, plant_id, sent))
        if taken.pending:
            self._offering.ask(plant_id, taken.pending)
        return taken.receipt

    async def get(self, plant_id: str, order_id: str, wait_seconds: float = 0) -> OrderState:
        """Return the order as soon as it is not `pending`, or as it is after `wait_seconds`."""
        order = await read(self._database, lambda c: read_order(c, plant_id, order_id))
        if order.pending and wait_seconds:
            return (await self._dated(plant_id, [order_id], wait_seconds))[0]
        return order

    async def _dated(self, plant_id: str, ids: list[str], seconds: float) -> list[OrderState]:
        """Ask for the orders' dates, which goes on when the client has stopped waiting."""
        deadline = time.monotonic() + min(seconds, self._max_wait_seconds)
        asked = asyncio.wrap_future(self._offering.ask(plant_id, ids))
        while (left := deadline - time.monotonic()) > 0 and not self._quotes.is_stopping:
            if not asked.done():
                await asyncio.wait([asked], timeout=min(left, 1))
            elif await read(self._database, lambda c: any_pending(c, plant_id, ids)):
                await asyncio.sleep(_LOOK_SECONDS)
            else:
                break
        held = await read(self._database, lambda c: orders_by_id(c, plant_id, ids))
        return [held[order_id] for order_id in ids]

    def _neglected(self) -> Select[str]:
        abandoned = orders.c.unquoted_since <= self._rounds.ago(ABANDONED_AFTER)
        due = or_(orders.c.expires_at <= now(), abandoned)
        return select(orders.c.plant_id).where(due).distinct()

    async def _tend(self, plant_id: str) -> None:
        await write(self._database, lambda c: transactions.expire_offers(c, plant_id))
        self._offering.ask(plant_id)

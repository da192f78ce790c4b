"""Finds remedies, and applies one.

No lock is held while a remedy is verified. It is stored only if the plant has taken no order and
no master data meanwhile; otherwise it is verified again.
"""

from functools import partial
from typing import NamedTuple

from sqlalchemy import Connection

from app.database import Database
from app.errors import ConflictError
from app.model.orders import OrderState
from app.model.plant import Plant
from app.model.remedies import RemedyToApply
from app.plants.calls import read, write
from app.plants.forecasts.service import Forecasting
from app.plants.master_data.repository import locked_plant, read_count
from app.plants.master_data.service import put_master_data
from app.plants.offers.repository import add_origin, count_offer
from app.plants.offers.tasks import Offered
from app.plants.orders.repository import read_order, save_orders
from app.plants.remedies.tasks import verify_remedy, work_out_remedies
from app.plants.state import Backlog, read_backlog, read_state
from app.quotes.packing import latest_base
from app.quotes.service import Quotes
from app.shop.orders.records import OrderRecord
from app.shop.remedies.applying import outdated, plant_with, promise_anew, with_priorities
from app.workers.pool import Pool

MOST_ATTEMPTS = 3


class _Seen(NamedTuple):
    offers: int
    order: OrderRecord
    backlog: Backlog


class Remedying:
    def __init__(
        self, database: Database, quotes: Quotes, pool: Pool, forecasting: Forecasting
    ) -> None:
        self._database, self._quotes, self._pool = database, quotes, pool
        self._forecasting = forecasting

    async def find(self, plant_id: str, order_id: str) -> str:
        """Return the order's `Remedies`, as JSON."""
        seen = await read(self._database, partial(_look, plant_id, order_id))
        threads = self._pool.threads("calculations")
        return await self._pool.compute(work_out_remedies, seen.backlog, order_id, threads)

    async def apply(
        self, plant_id: str, order_id: str, remedy: RemedyToApply, by: str | None
    ) -> OrderState:
        """Apply a remedy that still holds, and return the order with its new forecast."""
        for _ in range(MOST_ATTEMPTS):
            seen = await read(self._database, partial(_look, plant_id, order_id))
            if remedy.new_date and seen.order.needs_confirmation:
                raise outdated("the order has been changed, and its new offer awaits confirmation")
            base = await read(self._database, lambda c: latest_base(c, plant_id))
            task = partial(verify_remedy, seen.backlog, order_id, remedy, base, by)
            offered = await self._pool.compute(task, self._pool.threads("calculations"))
            if await write(self._database, partial(self._store, seen, remedy, offered, by)):
                await self._forecasting.renew(plant_id)
                return await read(self._database, lambda c: read_order(c, plant_id, order_id))
        raise outdated("other orders kept coming in while it was verified")

    def _store(
        self,
        seen: _Seen,
        remedy: RemedyToApply,
        offered: Offered | None,
        by: str | None,
        connection: Connection,
    ) -> bool:
        plant = locked_plant(connection, seen.order.plant)
        order, state = (
            read_order(connection, plant.id, seen.order.id),
            read_state(connection, plant),
        )
        is_same = (order.status, order.edition) == (seen.order.status, seen.order.edition)
        is_same &= order.lots_of(order) == seen.order.lots_of(seen.order)
        is_same &= plant.version == seen.backlog.state.plant.version
        if not (is_same and count_offer(connection, plant.id, seen.offers)):
            return False
        if remedy.overtime:
            changed = plant_with(state, remedy.overtime)
            fields = {name: getattr(changed, name) for name in Plant.model_fields}
            put_master_data(connection, plant.id, Plant.model_construct(**fields))
        elif offered:
            quote_id = ""
            if offered.quote:
                self._quotes.store_answered(connection, *offered.quote)
                add_origin(connection, quote_id := offered.quote[0].summary.id, plant)
            promise_anew(state, order, remedy.new_date, offered.by_order[order.id], quote_id, by)
        else:
            order = with_priorities(state, order, remedy.priority)
            order.tell("order.changed")
        save_orders(connection, [order])
        return True


def _look(plant_id: str, order_id: str, connection: Connection) -> _Seen:
    """Raises ConflictError unless the order has an open promise."""
    order = read_order(connection, plant_id, order_id)
    if order.pending:
        detail = f"order '{order_id}' has no dates: they are being worked out"
        raise ConflictError("order_without_dates", detail)
    if order.status != "confirmed" or order.promised is None:
        detail = f"order '{order_id}' is {order.status}, so it has no open promise to save"
        raise ConflictError("order_without_promise", detail)
    return _Seen(
        read_count(connection, plant_id, "offers"), order, read_backlog(connection, plant_id)
    )

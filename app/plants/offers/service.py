"""Makes a plant's offers one after another, so that each is guarded against all before it.

No lock is held while one is worked out. It is stored only if its orders are unchanged and no other
offer has been stored meanwhile, so any node may make it, and two at once do no harm.
"""

import logging
import threading
from collections import deque
from collections.abc import Collection
from concurrent.futures import Future
from functools import partial

from sqlalchemy import Connection

from app.database import DATABASE_TROUBLE, Database, now
from app.model.errors import InvalidInputError, QuoteFailedError
from app.model.orders import OrderError
from app.plants.master_data.repository import lock_plant, locked_plant, read_count, update_plant
from app.plants.offers.repository import add_origin, count_offer, next_to_offer
from app.plants.offers.tasks import Offered, work_out_offers
from app.plants.orders.repository import any_pending, orders_by_id, save_orders
from app.plants.reports.repository import reports_by_order
from app.plants.state import Backlog, read_backlog
from app.quotes.packing import Base, latest_base
from app.quotes.service import Quotes
from app.shop.materials.early import plans_parts, with_early_reports
from app.shop.offers.taking import Offer, take_offer
from app.shop.orders.records import OPEN, OrderRecord
from app.shop.plant import NamedPlant
from app.workers.pool import Pool
from app.workers.process import WorkerError

log = logging.getLogger(__name__)

# The ids of some orders, or None for all, and what is told once they have their dates.
_Wish = tuple[Collection[str] | None, Future[None]]


class Offering:
    def __init__(self, database: Database, quotes: Quotes, pool: Pool) -> None:
        self._database, self._quotes, self._pool = database, quotes, pool
        # A plant is listed for as long as it has a thread.
        self._wishes: dict[str, deque[_Wish]] = {}
        self._lock = threading.Lock()

    def ask(self, plant_id: str, order_ids: Collection[str] | None = None) -> Future[None]:
        """Have offers made until none of these orders is pending. Cancelling stops nothing."""
        done: Future[None] = Future()
        done.set_running_or_notify_cancel()
        with self._lock:
            if plant_id not in self._wishes:
                self._wishes[plant_id] = deque()
                threading.Thread(None, self._serve, "offers", (plant_id,), daemon=True).start()
            self._wishes[plant_id].append((order_ids, done))
        return done

    def _serve(self, plant_id: str) -> None:
        while wish := self._next_wish(plant_id):
            order_ids, done = wish
            try:
                while self._offer_next(plant_id, order_ids):
                    pass
            except DATABASE_TROUBLE as error:
                log.warning("The offers of plant '%s' wait for the database: %s", plant_id, error)
            except Exception:
                if not self._pool.is_closed:  # Another node, or the next start, takes them up.
                    log.exception("An offer of plant '%s' failed, and is tried again", plant_id)
            done.set_result(None)

    def _next_wish(self, plant_id: str) -> _Wish | None:
        with self._lock:
            if self._wishes[plant_id]:
                return self._wishes[plant_id].popleft()
            del self._wishes[plant_id]
            return None

    def _offer_next(self, plant_id: str, order_ids: Collection[str] | None) -> bool:
        """Make the offer whose turn it is. False if none of these orders is waiting for one."""
        with self._database.read() as connection:
            if not any_pending(connection, plant_id, order_ids):
                return False
            seen = read_count(connection, plant_id, "offers")
            asking = next_to_offer(connection, plant_id)
            backlog, base = read_backlog(connection, plant_id), latest_base(connection, plant_id)
        if asking:
            self._store(backlog.state.plant, asking, self._work_out(backlog, asking, base), seen)
        return True

    def _work_out(self, backlog: Backlog, asking: list[OrderRecord], base: Base | None) -> Offered:
        """Whatever goes wrong fails these orders, since all later ones wait for them."""
        task = partial(work_out_offers, backlog, asking, base)
        try:
            try:
                return self._pool.work_out_offer(task)
            except WorkerError as error:
                if error.code != "worker_crashed":
                    raise
                return self._pool.work_out_offer(task)  # The orders may not be to blame.
        except (InvalidInputError, QuoteFailedError, WorkerError) as error:
            if self._pool.is_closed:
                raise
            code = "invalid_input" if isinstance(error, InvalidInputError) else error.code
            cause = OrderError(code=code, detail=str(error))
        except RuntimeError:
            log.exception("The offer for order '%s' failed", asking[0].id)
            cause = OrderError(code="internal_error", detail="the service's log has the cause")
        return Offered({order.id: cause for order in asking})

    def _store(
        self, plant: NamedPlant, asking: list[OrderRecord], offered: Offered, seen: int
    ) -> None:
        with self._database.write() as connection:
            lock_plant(connection, plant.id)
            held = orders_by_id(connection, plant.id, offered.by_order)
            waiting = [held[order.id] for order in asking if held[order.id].is_as(order)]
            if begun := _found_begun(connection, plant.id, waiting, offered):
                save_orders(connection, begun)
                return
            takes_capacity = any(order.status in OPEN for order in waiting)
            if not waiting or (takes_capacity and not count_offer(connection, plant.id, seen)):
                return
            if takes_capacity and offered.stand_ins:
                update_plant(connection, plant.id, stand_ins=offered.stand_ins)
            quote_id = ""
            if offered.quote:
                self._quotes.store_answered(connection, *offered.quote)
                add_origin(connection, quote_id := offered.quote[0].summary.id, plant)
            for order in waiting:
                order.offer_number = seen + 1
                take_offer(plant, order, offered.by_order[order.id], quote_id, now())
            save_orders(connection, waiting)


def _found_begun(
    connection: Connection, plant_id: str, waiting: list[OrderRecord], offered: Offered
) -> list[OrderRecord]:
    """Return the orders whose offers plan parts that the floor has reported on already."""
    planning = [
        (order, offer.forecasts)
        for order in waiting
        if isinstance(offer := offered.by_order[order.id], Offer)
        and plans_parts(order, offer.forecasts)
    ]
    reports = reports_by_order(connection, plant_id, [order.id for order, _ in planning])
    if not reports:
        return []
    plant = locked_plant(connection, plant_id)  # A backlog's plant lacks the routings.
    found = (with_early_reports(plant, o, forecasts, reports[o.id]) for o, forecasts in planning)
    return [order for order in found if order]

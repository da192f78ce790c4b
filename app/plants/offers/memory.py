"""What a worker process keeps of a backlog, so that the next offer or check need not redo it."""

from dataclasses import replace
from datetime import timedelta

from app.plants.state import Backlog
from app.shop.offers.standing import Standing
from app.shop.orders.records import OrderRecord
from app.shop.state import PlantState

# Checks of a plant with so many open orders share one moment for so long, unless there is news.
LEAST_ORDERS, SHARED_FOR = 100, timedelta(minutes=1)


class Memory:
    """It knows a backlog by its content, so no change can escape it, on whichever node."""

    def __init__(self) -> None:
        self._orders: dict[str, OrderRecord] = {}
        self._checked: Standing | None = None

    def for_offer(self, backlog: Backlog, threads: int) -> Standing:
        """Return the backlog at its own moment."""
        self._checked, known = None, self._orders
        self._orders = {
            record: known.get(record) or OrderRecord.model_validate_json(record)
            for record in backlog.records
        }
        return Standing(backlog.state, self._orders.values(), threads)

    def for_check(self, backlog: Backlog, threads: int) -> Standing:
        """Return the backlog at its own moment, or at a recent one if only the clock has moved."""
        if not (self._checked and self._still_holds(self._checked.state, backlog)):
            self._checked = self.for_offer(backlog, threads)
        self._checked.threads = threads
        return self._checked

    def _still_holds(self, then: PlantState, backlog: Backlog) -> bool:
        state, age = backlog.state, backlog.state.now - then.now
        if len(backlog.records) < LEAST_ORDERS or not timedelta(0) <= age <= SHARED_FOR:
            return False
        # An outage without a stated end is expected to last longer the longer it has lasted.
        are_outages_same = len(state.outages) == len(then.outages) and all(
            now._replace(until=was.until) == was and abs(now.until - was.until) <= 2 * age
            for now, was in zip(state.outages, then.outages, strict=True)
        )
        is_same = replace(state, now=then.now, outages=then.outages) == then
        return are_outages_same and is_same and backlog.records == list(self._orders)


MEMORY = Memory()

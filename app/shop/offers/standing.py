"""The orders that a new one must allow for, with the work that all offers against them share."""

from collections.abc import Container, Iterable, Sequence
from functools import cached_property

from app.model.schedule import OrdersToCome
from app.shop.backlog import Turns, by_turn, offered_turns
from app.shop.jobs.routings import Routings
from app.shop.jobs.schedules import KnownJobs, RankedLot
from app.shop.offers.guard import Promise
from app.shop.offers.placing import Baseline, run_as_before
from app.shop.offers.promises import promises_of
from app.shop.orders.records import OrderRecord
from app.shop.simulation import Simulation
from app.shop.state import PlantState

# A check needs two sizes at most, and each run keeps its layout.
_MOST_RUNS = 2


class Standing:
    """None of the orders may be changed while this is in use."""

    def __init__(self, state: PlantState, orders: Iterable[OrderRecord], threads: int = 1) -> None:
        self.state, self.orders, self.threads = state, list(orders), threads
        self.routings = Routings(state)
        self._jobs = KnownJobs()
        self._runs: list[tuple[tuple[int, OrdersToCome | None], Baseline]] = []

    def without(self, ids: Container[str]) -> "Standing":
        """Return it without these orders, which is itself if it has none of them."""
        others = [order for order in self.orders if order.id not in ids]
        return self if len(others) == len(self.orders) else self.with_orders(others)

    def with_orders(self, orders: Iterable[OrderRecord]) -> "Standing":
        """Return the same moment with other orders."""
        other = Standing(self.state, orders, self.threads)
        other.routings = self.routings
        return other

    @cached_property
    def promises(self) -> list[Promise]:
        return list(promises_of(self.state, self.orders, {}))

    def lots_with(
        self, others: Iterable[OrderRecord], asking: Container[str] = ()
    ) -> list[RankedLot]:
        """Return what `as_offered` gives for these orders and `others` together."""
        return by_turn([*self._turns, *offered_turns(others, asking)])

    def simulation(self, lots: Sequence[RankedLot], scenarios: int) -> Simulation:
        return Simulation(self.state, lots, scenarios, self.threads, self.routings, self._jobs)

    def run_as_before(self, simulation: Simulation, before: Sequence[RankedLot]) -> Baseline:
        """Return `run_as_before`. That of the standing lots alone is kept for the next offer."""
        if before != self._lots:
            return run_as_before(simulation, before)
        key = simulation.scenarios, simulation.orders_to_come
        if (run := next((run for known, run in self._runs if known == key), None)) is None:
            run = run_as_before(simulation, before)
            self._runs = [*self._runs, (key, run)][-_MOST_RUNS:]
        return run

    @cached_property
    def _turns(self) -> Turns:
        return offered_turns(self.orders)

    @cached_property
    def _lots(self) -> list[RankedLot]:
        return by_turn(self._turns)

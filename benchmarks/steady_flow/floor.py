"""A job shop that follows a plant's priorities and holds. It shares no code with the engine."""

import heapq
import math
import random
from dataclasses import dataclass
from itertools import count

MACHINES, PRODUCTS = 8, 40


@dataclass
class Order:
    """Times are hours since the first order."""

    id: str
    product: str
    arrival: float
    route: list[tuple[int, float]]
    """The machine and the mean time of each operation."""
    times: list[float]
    not_before: float = 0
    due: float = math.inf
    finish: float = math.inf


def routings(chance: random.Random) -> dict[str, list[tuple[int, float]]]:
    """Return routings of three to six operations that load every machine alike."""
    drafts = [
        [(m, chance.uniform(0.5, 4)) for m in chance.sample(range(MACHINES), chance.randint(3, 6))]
        for _ in range(PRODUCTS)
    ]
    work = [sum(h for route in drafts for m, h in route if m == each) for each in range(MACHINES)]
    usual = sum(work) / MACHINES
    return {
        f"P{n}": [(m, round(hours * usual / work[m], 2)) for m, hours in route]
        for n, route in enumerate(drafts)
    }


def flow(products, orders: int, load: float, spread: float, chance: random.Random) -> list[Order]:
    """Return orders that arrive at random, each with the times that it will really take."""
    work = sum(hours for route in products.values() for _, hours in route)
    gap, sigma = work / len(products) / MACHINES / load, math.sqrt(math.log1p(spread**2))
    clock, found = 0.0, []
    for number in range(orders):
        clock += chance.expovariate(1 / gap)
        product = chance.choice(sorted(products))
        times = [h * chance.lognormvariate(-(sigma**2) / 2, sigma) for _, h in products[product]]
        found.append(Order(f"O{number}", product, clock, products[product], times))
    return found


class Floor:
    """A free machine takes what is highest on its work list, or else the oldest order's work."""

    def __init__(self) -> None:
        self.places: dict[tuple[str, int], int] = {}
        """On the latest work list, by order and operation."""
        self._events, self._numbers = [], count()
        self._queues = [[] for _ in range(MACHINES)]
        self._is_busy = [False] * MACHINES

    def release(self, order: Order) -> None:
        self._at(max(order.arrival, order.not_before), order, 0)

    def run_until(self, end: float) -> list[tuple[str, Order, int, float]]:
        """Return what happened: the type of report, the order, the operation and the time."""
        reports = []
        while self._events and self._events[0][0] <= end:
            now, _, order, step = heapq.heappop(self._events)
            if step:
                self._is_busy[order.route[step - 1][0]] = False
                reports.append(("finished", order, step - 1, now))
            if step == len(order.route):
                order.finish = now
            else:
                self._queues[order.route[step][0]].append((order, step))
            for machine, queue in enumerate(self._queues):
                if queue and not self._is_busy[machine]:
                    queue.sort(key=self._rank)
                    taken, its_step = queue.pop(0)
                    self._is_busy[machine] = True
                    reports.append(("started", taken, its_step, now))
                    self._at(now + taken.times[its_step], taken, its_step + 1)
        return reports

    def _rank(self, waiting: tuple[Order, int]) -> float:
        order, step = waiting
        return self.places[order.id, step] if self.places else order.arrival

    def _at(self, moment: float, order: Order, step: int) -> None:
        heapq.heappush(self._events, (moment, next(self._numbers), order, step))

"""A job shop, simulated event by event. It shares no code with the engine or with learning."""

import heapq
import math
import random
from collections import defaultdict
from dataclasses import dataclass, field
from datetime import UTC, datetime, timedelta

START = datetime(2027, 1, 4, tzinfo=UTC)  # A Monday.
MACHINES = {"saw": 1, "lathe": 2, "mill": 2, "drill": 1, "grind": 1, "weld": 1, "inspect": 1}
QUANTITIES = (10, 20, 20, 50, 50, 100)
PRODUCTS = 12
SHIFT_BEGINS, SHIFT_HOURS, WORKING_DAYS = 6, 16, 5


@dataclass(frozen=True)
class Kind:
    """What sort of plant it is."""

    load: tuple[float, float] = (0.6, 1.0)
    """The least and the most work that arrives, as a share of capacity."""
    cycle: int = 500
    """Orders from one peak of the load to the next."""
    rule: str = "arrival"
    """Machines take work by `arrival` at their queue, the `oldest` order, or the `shortest`."""
    shifts: bool = True
    """Two shifts from Monday to Friday rather than work around the clock."""
    variation: float = 0.4
    """Of the time that an operation takes."""
    transport: float = 2
    """The mean working hours before each operation, of which no routing knows."""
    transport_variation: float = 1


@dataclass(frozen=True)
class Standard:
    resource: str
    setup: float
    per_piece: float
    error: float
    """The true mean time over the standard."""

    def hours(self, quantity: float) -> float:
        return self.setup + self.per_piece * quantity


@dataclass
class Order:
    id: str
    product: str
    quantity: int
    release: datetime
    standards: list[float]
    """The planned hours of each step."""
    steps: list[tuple[str, datetime, datetime]] = field(default_factory=list)
    """Resource, start and end."""


def routings(rng: random.Random) -> dict[str, list[Standard]]:
    """Scaled so that every machine has the same share of work."""
    drafts = {
        f"P{number}": [
            Standard(name, rng.uniform(0.2, 1), rng.uniform(0.01, 0.05), rng.uniform(0.8, 1.6))
            for name in rng.sample(sorted(MACHINES), rng.randint(3, 6))
        ]
        for number in range(PRODUCTS)
    }
    hours: dict[str, float] = defaultdict(float)
    for step in (step for steps in drafts.values() for step in steps):
        mean = step.setup + step.per_piece * sum(QUANTITIES) / len(QUANTITIES)
        hours[step.resource] += mean * step.error / PRODUCTS / MACHINES[step.resource]
    return {
        product: [
            Standard(
                s.resource, s.setup / hours[s.resource], s.per_piece / hours[s.resource], s.error
            )
            for s in steps
        ]
        for product, steps in drafts.items()
    }


def simulate(kind: Kind, count: int, seed: int) -> tuple[dict[str, list[Standard]], list[Order]]:
    """Runs in working hours, in which one order an hour is a full load."""
    rng = random.Random(seed)
    products = routings(rng)
    orders, needs, events, hour = [], [], [], 0.0
    for number in range(count):
        low, high = kind.load
        load = low + (high - low) * (1 - math.cos(2 * math.pi * number / kind.cycle)) / 2
        hour += rng.expovariate(load)
        product, quantity = rng.choice(sorted(products)), rng.choice(QUANTITIES)
        standards = [step.hours(quantity) for step in products[product]]
        orders.append(Order(f"SO-{number:05}", product, quantity, _moment(kind, hour), standards))
        needs.append(_needs(kind, products[product], quantity, rng))
        events.append((hour + needs[-1][0][1], "arrives", number, 0))
    _run(kind, orders, needs, events)
    return products, orders


def _needs(
    kind: Kind, routing: list[Standard], quantity: int, rng: random.Random
) -> list[tuple[str, float, float]]:
    """Resource, transport and work of each step. Some orders are slow to move throughout."""
    neglect = _around_one(rng, 0.6)
    return [
        (
            step.resource,
            kind.transport * neglect * _around_one(rng, kind.transport_variation),
            step.hours(quantity) * step.error * _around_one(rng, kind.variation),
        )
        for step in routing
    ]


def _run(
    kind: Kind,
    orders: list[Order],
    needs: list[list[tuple[str, float, float]]],
    events: list[tuple[float, str, int, int]],
) -> None:
    free = dict(MACHINES)
    queues: dict[str, list[tuple[float, int, int]]] = defaultdict(list)
    heapq.heapify(events)
    while events:
        hour, event, number, step = heapq.heappop(events)
        resource = needs[number][step][0]
        if event == "arrives":
            ranks = {"arrival": hour, "oldest": number, "shortest": orders[number].standards[step]}
            heapq.heappush(queues[resource], (ranks[kind.rule], number, step))
        else:
            free[resource] += 1
            if step + 1 < len(needs[number]):
                heapq.heappush(
                    events, (hour + needs[number][step + 1][1], "arrives", number, step + 1)
                )
        if free[resource] and queues[resource]:
            free[resource] -= 1
            _, number, step = heapq.heappop(queues[resource])
            end = hour + needs[number][step][2]
            orders[number].steps.append((resource, _moment(kind, hour), _moment(kind, end)))
            heapq.heappush(events, (end, "leaves", number, step))


def _around_one(rng: random.Random, variation: float) -> float:
    return rng.gammavariate(variation**-2, variation**2)


def _moment(kind: Kind, hour: float) -> datetime:
    if kind.shifts:
        days, within = divmod(hour, SHIFT_HOURS)
        weeks, weekday = divmod(days, WORKING_DAYS)
        hour = 24 * (7 * weeks + weekday) + SHIFT_BEGINS + within
    return START + timedelta(seconds=round(3600 * hour))

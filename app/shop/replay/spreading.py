"""Spreads the simulations of a long log over several processes."""

from collections.abc import Iterator, Sequence
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context

from app.model.plant import Plant
from app.shop.replay.known import Orders
from app.shop.replay.simulating import LogSimulator, Simulated, Stretch

# A process takes seconds to start and about 250 MB.
LEAST_ORDERS_EACH, MOST_PROCESSES = 400, 2

_simulator: LogSimulator


def simulate_all(
    orders: Orders, time_zone: str, plant: Plant | None, stretches: Sequence[Stretch], cores: int
) -> Iterator[Simulated]:
    """Yield the stretches' results in turn. They are the same on any number of cores."""
    count = sum(len(stretch.orders) for stretch in stretches)
    if (processes := min(cores, MOST_PROCESSES, count // LEAST_ORDERS_EACH)) < 2:
        yield from map(LogSimulator(orders, time_zone, plant).simulate, stretches)
        return
    pool = ProcessPoolExecutor(processes, get_context("spawn"), _start, (orders, time_zone, plant))
    try:
        yield from pool.map(_simulate, stretches)
    finally:
        pool.shutdown(cancel_futures=True)


def _start(orders: Orders, time_zone: str, plant: Plant | None) -> None:
    global _simulator
    _simulator = LogSimulator(orders, time_zone, plant)


def _simulate(stretch: Stretch) -> Simulated:
    return _simulator.simulate(stretch)

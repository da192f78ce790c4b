"""Keeps a new order from taking stock that a promise turns out to need after all."""

from collections.abc import Collection, Sequence

from app.shop.offers.guard import Guard, Promise
from app.shop.orders.records import OrderRecord
from app.shop.simulation import Run, Simulation


def takes_too_much(
    simulation: Simulation, asking: Collection[str], before: Run, promises: Sequence[Promise]
) -> bool:
    """Whether promises are harmed by the receipts that they were given instead of their stock."""
    netting = simulation.work.materials.netting
    if netting is None or netting.swappers.isdisjoint(asking):
        return False
    guard = Guard(before.simulation, before.finishes, promises)
    return bool(guard.harmed(simulation, simulation.run(without=asking)))


def taking_what_is_left(order: OrderRecord) -> OrderRecord:
    """Return a copy of an order for which no promise gives up its stock."""
    lines = [line.model_copy(update={"takes_what_is_left": True}) for line in order.lines]
    return order.model_copy(update={"lines": lines})

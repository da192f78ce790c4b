"""Keeps a new order from changing the supplies of a promise where that would harm it."""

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


def supplies_too_late(
    placement: Run, asking: Collection[str], before: Run, promises: Sequence[Promise]
) -> bool:
    """Whether promises are harmed by waiting for lines to stock, rather than making their own."""
    netting = placement.simulation.work.materials.netting
    if netting is None or netting.latecomers.isdisjoint(asking):
        return False
    guard = Guard(before.simulation, before.finishes, promises)
    return bool(guard.harmed(placement.simulation, placement.finishes))


def keeping_turn(order: OrderRecord) -> OrderRecord:
    """Return a copy of an order that leaves the supplies of earlier orders as they are."""
    lines = [line.model_copy(update={"keeps_turn": True}) for line in order.lines]
    return order.model_copy(update={"lines": lines})

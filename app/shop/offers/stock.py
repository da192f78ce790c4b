"""Decides whether a new order may change the supplies of a promise.

That takes a second layout of the floor, so a long backlog tries it only where it would help.
"""

from collections.abc import Collection, Container, Mapping, Sequence

from app.shop.offers.guard import Guard, Promise
from app.shop.offers.placing import Placement
from app.shop.offers.priorities import Ask
from app.shop.orders.records import OrderRecord
from app.shop.simulation import Run, Simulation

# A supply holds a line up if it comes after this share of the time until it is needed.
_NEARLY = 0.75
# Up to so many operations x scenarios, it is tried in any case.
_CHEAP = 400_000


def held_up_by_others(placement: Placement, asks: Mapping[str, Ask]) -> set[str]:
    """Return the lines that wait for something which a promise has, and could get later."""
    simulation, plans = placement.simulation, placement.simulation.work.materials.plans
    hopeful = [name for name in asks if name in plans and plans[name].swappable]
    if not hopeful or simulation.effort <= _CHEAP:
        return set(hopeful)
    dates = {name: placement.finish_by(asks[name]) for name in hopeful}
    starts, found = simulation.latest_starts(dates), set()
    for name in hopeful:
        for peg in (peg for peg in plans[name].awaited if peg.product in plans[name].swappable):
            steps = enumerate(simulation.lot(peg.lot).operations, simulation.steps(peg.lot).start)
            needed = (starts[step] for step, each in steps if each.id == peg.operation)
            needed_at = next(needed, simulation.state.offset(dates[name]))
            is_made = peg.supply.kind in ("part", "line")
            if is_made or max(peg.supply.safe, peg.supply.mean) >= _NEARLY * needed_at:
                found.add(name)
        if plans[name].to_make and plans[name].given.product in plans[name].swappable:
            found.add(name)
    return found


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


def with_rights(order: OrderRecord, lots: Container[str], **rights: bool) -> OrderRecord:
    """Return a copy of an order in which the lines of these lots have other `Rights`."""
    lines = [x.model_copy(update=rights) if order.name_of(x) in lots else x for x in order.lines]
    return order.model_copy(update={"lines": lines})

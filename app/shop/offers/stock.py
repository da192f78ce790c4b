"""Tells whether a new order harms promises by changing their supplies."""

from collections.abc import Collection, Mapping, Sequence

from app.shop.offers.guard import Promise
from app.shop.offers.placing import Baseline
from app.shop.orders.records import OrderRecord
from app.shop.simulation import Run, Simulation


def takes_too_much(
    simulation: Simulation, asking: Collection[str], before: Baseline, promises: Sequence[Promise]
) -> bool:
    """Whether promises are harmed by the receipts that they were given instead of their stock."""
    if not has_swapped(simulation, asking):
        return False
    guard = before.guard(promises)
    return bool(guard.harmed(simulation, simulation.run(without=asking)))


def has_swapped(simulation: Simulation, asking: Collection[str]) -> bool:
    plans = simulation.work.materials.plans
    return any(plans[name].donors for name in asking if name in plans)


def supplies_too_late(placement: Run, before: Baseline, waiting: Sequence[Promise]) -> bool:
    """Whether promises are harmed that wait for the lines which were placed."""
    if not waiting:
        return False
    guard = before.guard(waiting)
    return bool(guard.harmed(placement.simulation, placement.finishes))


def has_taken_over(simulation: Simulation, asking: Collection[str]) -> bool:
    """Whether earlier lines wait for these lines to stock, rather than make their own."""
    netting = simulation.work.materials.netting
    ahead = netting.latecomers.intersection(asking) if netting else ()
    return any(not simulation.work.materials.plans[name].given.line.keeps_turn for name in ahead)


def offers_in_turn(asking: Sequence[OrderRecord]) -> Sequence[OrderRecord]:
    """Keep new lines to stock from taking over earlier work, unless they are sure to be made."""
    names = [
        order.name_of(line)
        for order in asking
        for line in order.open_lines
        if line.to_stock and not line.output and order.status != "confirmed"
    ]
    return with_right(asking, "keeps_turn", dict.fromkeys(names, True)) if names else asking


def with_right(
    orders: Sequence[OrderRecord], right: str, by_lot: Mapping[str, object]
) -> list[OrderRecord]:
    """Return copies of orders in which the lines of these lots have another of their `Rights`."""
    copies = []
    for order in orders:
        lines = [
            line.model_copy(update={right: by_lot[name]}) if name in by_lot else line
            for line, name in zip(order.lines, map(order.name_of, order.lines), strict=True)
        ]
        copies.append(order.model_copy(update={"lines": lines}))
    return copies

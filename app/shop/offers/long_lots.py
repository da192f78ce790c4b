"""Finds new lines that wait for a long lot to stock, of which they need only a little."""

from collections.abc import Mapping
from datetime import datetime
from math import inf

from app.learning.lots import Lot
from app.shop.materials.netting import Netting
from app.shop.materials.plans import LinePlan
from app.shop.materials.sources import LEEWAY_SECONDS
from app.shop.offers.placing import Placement
from app.shop.offers.priorities import Ask


def long_lots(placement: Placement, name: str) -> dict[str, datetime]:
    """Return the lots that a line seems better off without, as its `passed_over` would have them.

    Lots that are offered with it are taken to be meant for it.
    """
    state, netting = placement.simulation.state, placement.simulation.work.materials.netting
    plan = netting.plans.get(name) if netting else None
    if not (netting and plan and plan.is_new and placement.has(name)):
        return {}
    needed, found = dict[str, float](), {}
    for peg in (peg for peg in plan.awaited if peg.supply.kind == "line"):
        needed[peg.product] = needed.get(peg.product, 0) + peg.quantity
    for product, quantity in needed.items():
        for supply in netting.sources.pool(product).coming:
            maker = netting.plans.get(supply.job) if supply.kind == "line" else None
            if maker is None or maker.given.is_asking or supply.job in plan.after:
                continue
            if _gain(placement, netting, maker, quantity) > LEEWAY_SECONDS / state.unit_seconds:
                found[supply.job] = state.moment(supply.stated)
    return found if found.keys() & plan.upstream else {}


def have_gained(before: Placement, after: Placement, asks: Mapping[str, Ask]) -> set[str]:
    """Return the lines that are clearly sooner. Less is not worth having the pieces twice."""
    least = LEEWAY_SECONDS / before.simulation.state.unit_seconds
    return {
        name
        for name, ask in asks.items()
        if after.has(name)
        and after.finish(name).quantile(ask.level) < before.finish(name).quantile(ask.level) - least
    }


def _gain(placement: Placement, netting: Netting, maker: LinePlan, quantity: float) -> float:
    """Return roughly how much sooner so many pieces could be had. A queue holds up either lot."""
    sources, lot = netting.sources, maker.given
    item = placement.simulation.state.plant.catalogue.get(lot.product)
    if item is None or not placement.has(lot.id):
        return -inf
    finish = placement.finish(lot.id).mean
    anew = sources.work_time(Lot(lot.id, item.operations, lot.product, quantity))
    by_making = min(sources.work_time(lot), finish) - anew if item.operations else -inf
    return max(by_making, finish - sources.buying_time(item))

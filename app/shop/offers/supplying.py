"""Places orders, and tries whether their lines are better supplied otherwise.

Each try takes another layout of the floor, so it is made only where it is likely to help.
"""

from collections.abc import Callable, Mapping, Sequence
from datetime import datetime
from functools import partial

from app.shop.materials.records import Swap
from app.shop.materials.rights import just_after
from app.shop.materials.waiting import in_good_time
from app.shop.offers.asking import Placed, place_orders
from app.shop.offers.long_lots import have_gained, long_lots
from app.shop.offers.places import line_place
from app.shop.offers.placing import Placement
from app.shop.offers.priorities import Ask
from app.shop.offers.standing import Standing
from app.shop.offers.stock import offers_in_turn, with_right
from app.shop.orders.records import OrderRecord

# A supply holds a line up if it comes after this share of the time until it is needed.
_NEARLY = 0.75
# Up to so many operations x scenarios, a swap is tried in any case.
_CHEAP = 400_000
# So often at most a batch is tried, each time without the lines that waiting has made late.
_MOST_WAITS = 3
# And so often without those that gained nothing by skipping a lot.
_MOST_SKIPS = 2


def place_with_supplies(
    standing: Standing, asking: Sequence[OrderRecord], *, is_brief: bool = False
) -> Placed:
    """Return `place_orders`, where late lines may skip or swap, and early ones wait."""
    place = partial(place_orders, standing, asking, is_brief=is_brief)
    placed = place(asking := offers_in_turn(asking))
    asking, placed = _without_long_lots(place, asking, placed)
    if swaps := _hopeful_swaps(placed.placement, placed.asks):
        placed = place(asking := with_right(asking, "swap", swaps))
    waits = _hopeful_waits(placed.placement, placed.asks)
    for left in reversed(range(_MOST_WAITS if waits else 0)):
        tried = place(with_right(asking, "waits_until", waits))
        in_time = {n: at for n, at in waits.items() if _is_in_time(tried.placement, placed.asks[n])}
        if tried.placement.does_harm or not in_time:
            break
        if in_time == waits or not left:
            return tried
        waits = in_time
    return placed


def _without_long_lots(
    place: Callable[[Sequence[OrderRecord]], Placed], asking: Sequence[OrderRecord], placed: Placed
) -> tuple[Sequence[OrderRecord], Placed]:
    """Let late lines make or buy their own pieces, rather than wait for a long lot to stock."""
    placement, asks = placed.placement, placed.asks
    plans = placement.simulation.work.materials.plans
    late = (
        n for n in asks if n in plans and plans[n].upstream and not _is_in_time(placement, asks[n])
    )
    skipped = {name: lots for name in late if (lots := long_lots(placement, name))}
    for _ in range(_MOST_SKIPS):
        if not skipped:
            break
        tried = place(skipping := with_right(asking, "passed_over", skipped))
        if tried.placement.does_harm:
            break
        sooner = have_gained(placement, tried.placement, {name: asks[name] for name in skipped})
        if sooner == skipped.keys():
            return skipping, tried
        skipped = {name: lots for name, lots in skipped.items() if name in sooner}
    return asking, placed


def _is_in_time(placement: Placement, ask: Ask) -> bool:
    if ask.wanted is None or not placement.has(ask.lot):
        return False
    return placement.finish(ask.lot).quantile(ask.level) <= ask.wanted


def _hopeful_waits(placement: Placement, asks: Mapping[str, Ask]) -> dict[str, datetime]:
    """Return the lines that seem to have time for a supply which they passed over, and how long."""
    simulation, plans = placement.simulation, placement.simulation.work.materials.plans
    state, waits = simulation.state, {}
    dues = {
        name: state.moment(ask.wanted or 0)
        for name, ask in asks.items()
        if name in plans and plans[name].passed_over and _is_in_time(placement, ask)
    }
    finish_by = {name: placement.finish_by(asks[name]) for name in dues}
    for name, start in simulation.start_by(finish_by, dues).items():
        ask = asks[name]
        slack = line_place(placement, ask, plans[name].given.line, ask.wanted or 0).slack_until
        limit = state.offset(in_good_time(state, start, dues[name], slack))
        free = (each for each in plans[name].passed_over if each.kind == "receipt" and each.left)
        if times := [each.stated for each in free if each.stated <= limit]:
            waits[name] = just_after(state, max(times))
    return waits


def _hopeful_swaps(placement: Placement, asks: Mapping[str, Ask]) -> dict[str, Swap]:
    """Return the lines that wait for something which a promise has, and could get later."""
    simulation, plans = placement.simulation, placement.simulation.work.materials.plans
    hopeful = [
        name
        for name, ask in asks.items()
        if name in plans and plans[name].swappable and not _is_in_time(placement, ask)
    ]
    if hopeful and simulation.effort > _CHEAP:
        hopeful = _held_up(placement, {name: placement.finish_by(asks[name]) for name in hopeful})
    swaps = {}
    for name in hopeful:
        known = plans[name].given.line.swap
        swaps[name] = Swap(
            known.needed_at if known else simulation.state.moment(plans[name].needed_at)
        )
    return swaps


def _held_up(placement: Placement, finish_by: Mapping[str, datetime]) -> list[str]:
    """Return those of these lines for which a product that they could swap comes nearly last."""
    simulation, plans = placement.simulation, placement.simulation.work.materials.plans
    starts, found = simulation.latest_starts(finish_by), set()
    for name, date in finish_by.items():
        for peg in (peg for peg in plans[name].awaited if peg.product in plans[name].swappable):
            steps = enumerate(simulation.lot(peg.lot).operations, simulation.steps(peg.lot).start)
            needed = (starts[step] for step, each in steps if each.id == peg.operation)
            needed_at = next(needed, simulation.state.offset(date))
            is_made = peg.supply.kind in ("part", "line")
            if is_made or max(peg.supply.safe, peg.supply.mean) >= _NEARLY * needed_at:
                found.add(name)
        if plans[name].to_make and plans[name].given.product in plans[name].swappable:
            found.add(name)
    return sorted(found)

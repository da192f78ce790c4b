"""Decides which lines of some orders need a place on the floor, and against what."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

from app.model.orders import Impact
from app.model.plant import DEFAULT_ON_TIME_PROBABILITY
from app.shop.backlog import as_confirmed
from app.shop.offers.impact import impacts
from app.shop.offers.milestones import keeps_promise
from app.shop.offers.places import line_place
from app.shop.offers.placing import Baseline, Placement, place, run_as_before
from app.shop.offers.priorities import Ask
from app.shop.offers.promises import promises_of
from app.shop.offers.standing import Standing
from app.shop.offers.stock import (
    has_swapped,
    has_taken_over,
    supplies_too_late,
    takes_too_much,
    with_right,
)
from app.shop.offers.taking import LinePlace
from app.shop.orders.records import LineRecord, OrderRecord, latest
from app.shop.simulation import Simulation, scenarios_within
from app.shop.state import PlantState

# The operations x scenarios of one run. Somebody is waiting for one order; a batch shares the cost.
EFFORT, BATCH_EFFORT, LEAST_BATCH = 400_000, 3_000_000, 10


class Placed(NamedTuple):
    placement: Placement
    asks: dict[str, Ask]
    """The lots that were ranked anew."""
    impact: list[Impact] | None


def place_orders(
    standing: Standing,
    held: Sequence[OrderRecord],
    asking: Sequence[OrderRecord],
    *,
    is_brief: bool = False,
) -> Placed:
    """Return the run with `asking` among `standing`. They are `held`, perhaps with other `Rights`.

    Where a long backlog makes a run exceed its effort, a brief one has half the scenarios. It
    raises InDoubtError if it comes near to harming a promise.
    """
    state, lots = standing.state, standing.lots_with(asking, {order.id for order in asking})
    effort = BATCH_EFFORT if len(asking) >= LEAST_BATCH else EFFORT
    simulation = standing.simulation(lots, 1)
    # Only netting tells how many operations the new lines have.
    operations = sum(len(each.lot.operations) for each in simulation.work.lots.values())
    simulation.scenarios = scenarios_within(operations, effort, max(map(_level, asking)))
    if is_brief and simulation.scenarios * operations > effort and not asking[0].rush:
        simulation.scenarios, simulation.is_halved = simulation.scenarios // 2, True
    asks = {
        name: _ask(state, order, line)
        for order in asking
        for line in order.open_lines
        if _needs_place(order, line) and (name := order.name_of(line)) in simulation.rows
    }
    earlier = standing.lots_with(o for o in held if o.promised or not o.rush)
    if asking[0].rush:
        earlier = [each for each in earlier if each.lot.id not in asks or not each.priority.rush]
    before = standing.run_as_before(simulation, earlier) if earlier and asks else None
    if asking[0].rush and asks:
        placement = place(simulation, list(asks.values()), before)
        harmed = impacts(standing.orders, before, placement) if before else []
        return Placed(placement, asks, harmed)
    given = [*standing.promises, *promises_of(state, filter(keeps_promise, asking), asks)]
    # Holding a lot back does not spare the promises that wait for it.
    waiting = simulation.work.materials.downstream(asks)
    promises = [promise for promise in given if waiting.isdisjoint(promise.lots)]
    unswapped = with_right(asking, "swap", dict.fromkeys(asks))
    if before and takes_too_much(simulation, asks, before, promises):
        return place_orders(standing, held, unswapped, is_brief=is_brief)
    unrushed = _without_rush_offers(simulation, standing.orders, held, asking) if asks else []
    placement = place(simulation, list(asks.values()), before, promises, unrushed)
    served = [promise for promise in given if not waiting.isdisjoint(promise.lots)]
    does_harm = placement.does_harm or bool(before and supplies_too_late(placement, before, served))
    if does_harm and has_taken_over(simulation, asks):
        in_turn = with_right(asking, "keeps_turn", dict.fromkeys(asks, True))
        return place_orders(standing, held, in_turn, is_brief=is_brief)
    if does_harm and has_swapped(simulation, asks):
        return place_orders(standing, held, unswapped, is_brief=is_brief)
    is_new = not any(line.finish_by for order in asking for line in order.open_lines)
    is_told = does_harm and len(asking) == 1
    impact = impacts(standing.orders, before, placement) if before and is_told else None
    return Placed(placement.unsheltered() if is_new else placement, asks, impact or None)


def _without_rush_offers(
    simulation: Simulation,
    standing: Sequence[OrderRecord],
    held: Sequence[OrderRecord],
    asking: Sequence[OrderRecord],
) -> list[tuple[Simulation, Baseline]]:
    """Return the floor on which no open rush offer is confirmed, if there is such an offer.

    A promise that one of them would break must be guarded too, as the offer may lapse.
    """
    if not any(order.awaits_priority for order in standing):
        return []
    orders, sizes = [*standing, *asking], (simulation.scenarios, simulation.threads)
    if not (earlier := as_confirmed([*standing, *held])):
        return []
    lots = as_confirmed(orders, {order.id for order in asking})
    other = Simulation(simulation.state, lots, *sizes, simulation.work.routings)
    return [(other, run_as_before(other, earlier))]


def places_until_confirmed(
    standing: Standing,
    order: OrderRecord,
    rushed: Mapping[str, LinePlace],
    impact: list[Impact] | None,
) -> dict[str, LinePlace]:
    """Return the harmless places that a promised order's lines have until their rush is agreed."""
    waiting = {
        name: line
        for line in order.open_lines
        if (name := order.name_of(line)) in rushed
        and (not line.ahead or (line.previous_demand and impact))
    }
    if not waiting:
        return {}
    ordinary = order.model_copy(update={"rush": False, "ignores_promise": False})
    placement, asks, _ = place_orders(standing, [ordinary], [ordinary])
    places = {}
    for name, line in waiting.items():
        place = line_place(placement, asks[name], line) if name in asks else LinePlace.of(line)
        places[name] = place._replace(offered_finish_by=rushed[name].finish_by)
    return places


def _needs_place(order: OrderRecord, line: LineRecord) -> bool:
    """A promised line keeps its priority and its hold while it asks no more of the plant."""
    is_as_promised = keeps_promise(order) and line.promised and not line.previous_demand
    is_moved = line.agreed and line.promised and line.agreed != line.promised.due_date
    return not (line.finish_by and is_as_promised) or bool(is_moved) or _lost_its_place(line)


def _lost_its_place(line: LineRecord) -> bool:
    """Whether it was last offered later than promised, perhaps for a change that is now undone."""
    return bool(line.promised and line.quoted and line.quoted.due_date > line.promised.due_date)


def _level(order: OrderRecord) -> float:
    """The probability that a budget leads to is not known yet, so the usual one stands in."""
    return order.on_time_probability or DEFAULT_ON_TIME_PROBABILITY


def _ask(state: PlantState, order: OrderRecord, line: LineRecord) -> Ask:
    promised = line.promised.due_date if line.promised and keeps_promise(order) else None
    wanted = line.agreed or latest(line.ready_by, promised)
    offset = state.offset(wanted) if wanted else None
    is_agreed = line.agreed or (promised and wanted == promised and _lost_its_place(line))
    return Ask(order.name_of(line), _level(order), offset, bool(is_agreed))

"""Decides which lines of some orders need a place on the floor, and against what."""

from collections.abc import Mapping, Sequence

from app.model.orders import Impact
from app.model.plant import DEFAULT_ON_TIME_PROBABILITY
from app.shop.backlog import as_confirmed, as_offered
from app.shop.offers.impact import impacts
from app.shop.offers.milestones import keeps_promise
from app.shop.offers.places import line_place
from app.shop.offers.placing import Placement, place, run_as_before
from app.shop.offers.priorities import Ask
from app.shop.offers.promises import promises_of
from app.shop.offers.stock import supplies_too_late, takes_too_much, with_rights
from app.shop.offers.taking import LinePlace
from app.shop.orders.records import LineRecord, OrderRecord, latest
from app.shop.simulation import Run, Simulation, scenarios_within
from app.shop.state import PlantState

# The operations x scenarios of one run. Somebody is waiting for one order; a batch shares the cost.
EFFORT, BATCH_EFFORT, LEAST_BATCH = 400_000, 3_000_000, 10


def place_orders(
    state: PlantState, standing: Sequence[OrderRecord], asking: Sequence[OrderRecord], threads: int
) -> tuple[Placement, dict[str, Ask], list[Impact] | None]:
    """Return the run with `asking` among `standing`, the lots ranked anew, and whom they harm."""
    lots = as_offered([*standing, *asking], {order.id for order in asking})
    effort = BATCH_EFFORT if len(asking) >= LEAST_BATCH else EFFORT
    simulation = Simulation(state, lots, 1, threads)
    # Only netting tells how many operations the new lines have.
    operations = sum(len(each.lot.operations) for each in simulation.work.lots.values())
    simulation.scenarios = scenarios_within(operations, effort, max(map(_level, asking)))
    asks = {
        name: _ask(state, order, line)
        for order in asking
        for line in order.open_lines
        if _needs_place(order, line) and (name := order.name_of(line)) in simulation.rows
    }
    earlier = as_offered([*standing, *(o for o in asking if o.promised or not o.rush)])
    if asking[0].rush:
        earlier = [each for each in earlier if each.lot.id not in asks or not each.priority.rush]
    before = run_as_before(simulation, earlier) if earlier and asks else None
    if asking[0].rush and asks:
        placement = place(simulation, list(asks.values()), before)
        return placement, asks, impacts(standing, before, placement) if before else []
    given = [
        *promises_of(state, standing, asks),
        *promises_of(state, filter(keeps_promise, asking), asks),
    ]
    # Holding a lot back does not spare the promises that wait for it.
    waiting = simulation.work.materials.downstream(asks)
    promises = [promise for promise in given if waiting.isdisjoint(promise.lots)]
    lines = [line for order in asking for line in order.open_lines if order.name_of(line) in asks]
    may_swap, may_go_ahead = any(x.may_swap for x in lines), not all(x.keeps_turn for x in lines)
    if before and may_swap and takes_too_much(simulation, asks, before, promises):
        others = [with_rights(order, asks, may_swap=False) for order in asking]
        return place_orders(state, standing, others, threads)
    unrushed = _without_rush_offers(simulation, standing, asking) if asks else []
    placement = place(simulation, list(asks.values()), before, promises, unrushed)
    served = [promise for promise in given if not waiting.isdisjoint(promise.lots)]
    if before and may_go_ahead and supplies_too_late(placement, asks, before, served):
        others = [with_rights(order, asks, keeps_turn=True) for order in asking]
        return place_orders(state, standing, others, threads)
    is_new = not any(line.finish_by for order in asking for line in order.open_lines)
    is_told = placement.does_harm and len(asking) == 1
    impact = impacts(standing, before, placement) if before and is_told else None
    return placement.unsheltered() if is_new else placement, asks, impact or None


def _without_rush_offers(
    simulation: Simulation, standing: Sequence[OrderRecord], asking: Sequence[OrderRecord]
) -> list[tuple[Simulation, Run]]:
    """Return the floor on which no open rush offer is confirmed, if there is such an offer.

    A promise that one of them would break must be guarded too, as the offer may lapse.
    """
    if not any(order.awaits_priority for order in standing):
        return []
    orders, sizes = [*standing, *asking], (simulation.scenarios, simulation.threads)
    if not (earlier := as_confirmed(orders)):
        return []
    lots = as_confirmed(orders, {order.id for order in asking})
    other = Simulation(simulation.state, lots, *sizes, simulation.work.routings)
    return [(other, run_as_before(other, earlier))]


def places_until_confirmed(
    state: PlantState,
    standing: Sequence[OrderRecord],
    order: OrderRecord,
    rushed: Mapping[str, LinePlace],
    impact: list[Impact] | None,
    threads: int,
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
    placement, asks, _ = place_orders(state, standing, [ordinary], threads)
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

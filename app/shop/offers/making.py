"""Makes the offers for one order, or for a batch of them."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field

from app.model.errors import QuoteFailedError
from app.model.learnt import Arrivals
from app.model.orders import Impact, OrderError
from app.model.plant import DEFAULT_ON_TIME_PROBABILITY
from app.model.request import QuoteRequest
from app.model.result import QuoteResult
from app.shop.backlog import as_offered
from app.shop.forecasts.reading import forecasts_of
from app.shop.jobs.arrivals import stand_ins
from app.shop.materials.reading import rights_of
from app.shop.offers.impact import impacts
from app.shop.offers.milestones import keeps_promise
from app.shop.offers.places import line_place, line_places
from app.shop.offers.placing import Placement, place, run_as_before
from app.shop.offers.pricing import quote_together, terms_of
from app.shop.offers.priorities import Ask
from app.shop.offers.promises import promises_of
from app.shop.offers.stock import held_up_by_others, supplies_too_late, takes_too_much, with_rights
from app.shop.offers.taking import LinePlace, Offer
from app.shop.offers.warnings import warnings_of
from app.shop.orders.records import LineRecord, OrderRecord, latest
from app.shop.simulation import Simulation, scenarios_within
from app.shop.state import PlantState

# The operations x scenarios of one run. Somebody is waiting for one order; a batch shares the cost.
EFFORT, BATCH_EFFORT, LEAST_BATCH = 400_000, 3_000_000, 10


@dataclass
class Offers:
    by_order: dict[str, Offer | OrderError] = field(default_factory=dict)
    quote: tuple[QuoteRequest, QuoteResult] | None = None
    """The ordinary quote that all their dates come from, unless every order failed."""
    stand_ins: Arrivals | None = None
    """For the plant to keep, if these orders take capacity."""


def make_offers(
    state: PlantState,
    standing: Sequence[OrderRecord],
    asking: Sequence[OrderRecord],
    threads: int = 1,
) -> Offers:
    """Return dates for `asking` that harm no date of `standing`, unless it is a rush order.

    An order that gets no dates fails alone. No order is changed: see `take_offer`.
    """
    offers = Offers()
    while asking:
        placement, asks, impact = _place(state, standing, asking, threads)
        if late := held_up_by_others(placement, asks):
            swapping = [with_rights(order, late, may_swap=True) for order in asking]
            placement, asks, impact = _place(state, standing, swapping, threads)
        terms, failed = [], dict[str, OrderError]()
        for order in asking:
            try:
                terms.append(terms_of(placement, order))
            except QuoteFailedError as error:
                failed[order.id] = OrderError(code=error.code, detail=error.detail)
        if not failed:
            offers.quote = quote_together(placement, terms)
            work = placement.simulation.work
            offers.stand_ins = stand_ins(state, work.routings, [x.lot for x in work.lots.values()])
            dates = {milestone.id: milestone for milestone in offers.quote[1].milestones}
            places = line_places(placement, standing, asking, asks, dates)
            if asking[0].rush and asking[0].promised:
                places |= _until_confirmed(state, standing, asking[0], places, impact, threads)
            offers.by_order.update(_offers(placement, asking, places, offers.quote[1], impact))
            break
        offers.by_order.update(failed)
        standing = [
            *standing,
            *(order for order in asking if order.id in failed and order.promised),
        ]
        asking = [order for order in asking if order.id not in failed]
    return offers


def _place(
    state: PlantState, standing: Sequence[OrderRecord], asking: Sequence[OrderRecord], threads: int
) -> tuple[Placement, dict[str, Ask], list[Impact] | None]:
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
    if before and takes_too_much(simulation, asks, before, promises):
        others = [with_rights(order, asks, may_swap=False) for order in asking]
        return _place(state, standing, others, threads)
    placement = place(simulation, list(asks.values()), before, promises)
    served = [promise for promise in given if not waiting.isdisjoint(promise.lots)]
    if before and supplies_too_late(placement, asks, before, served):
        others = [with_rights(order, asks, keeps_turn=True) for order in asking]
        return _place(state, standing, others, threads)
    is_new = not any(line.finish_by for order in asking for line in order.open_lines)
    is_told = placement.does_harm and len(asking) == 1
    impact = impacts(standing, before, placement) if before and is_told else None
    return placement.unsheltered() if is_new else placement, asks, impact or None


def _until_confirmed(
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
    placement, asks, _ = _place(state, standing, [ordinary], threads)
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


def _offers(
    placement: Placement,
    asking: Sequence[OrderRecord],
    places: Mapping[str, LinePlace],
    result: QuoteResult,
    impact: list[Impact] | None,
) -> Iterator[tuple[str, Offer]]:
    dates = {milestone.id: milestone for milestone in result.milestones}
    parts = ((order.name_of(part), part) for order in asking for part in order.parts)
    dues = {name: (part.promised or dates[name]).due_date for name, part in parts}
    starts = placement.simulation.start_by({n: p.finish_by for n, p in places.items()}, dues)
    for order in asking:
        lines = order.lots_of(order)
        # The warnings of a shared quote speak of other orders too.
        shared = result.warnings if len(asking) == 1 else []
        is_foreseen = not (order.promised and order.awaits_priority)
        yield (
            order.id,
            Offer(
                dates={name: dates[name] for name in map(order.name_of, order.parts)},
                places={name: places[name] for name in lines if name in places},
                claims={name: placement.finish(name).claim() for name in lines},
                forecasts=forecasts_of(placement, order, dues, starts) if is_foreseen else {},
                rights={name: own for name in lines if (own := rights_of(placement, name))},
                impact=impact,
                warnings=[*shared, *warnings_of(placement.simulation, order)],
            ),
        )

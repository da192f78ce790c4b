"""Makes the offers for one order, or for a batch of them."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field

from app.engine.pricing.dates import FEWEST_IN_TAIL
from app.model.errors import QuoteFailedError
from app.model.learnt import Arrivals
from app.model.orders import Impact, OrderError
from app.model.request import QuoteRequest
from app.model.result import QuoteResult
from app.shop.forecasts.reading import forecasts_of
from app.shop.jobs.arrivals import stand_ins
from app.shop.materials.rights import rights_of
from app.shop.materials.waiting import in_good_time
from app.shop.offers.asking import places_until_confirmed
from app.shop.offers.guard import InDoubtError
from app.shop.offers.places import line_places
from app.shop.offers.placing import Placement
from app.shop.offers.pricing import quote_together, terms_of
from app.shop.offers.standing import Standing
from app.shop.offers.supplying import place_with_supplies
from app.shop.offers.taking import LinePlace, Offer
from app.shop.offers.warnings import warnings_of
from app.shop.orders.records import OrderRecord


@dataclass
class Offers:
    by_order: dict[str, Offer | OrderError] = field(default_factory=dict)
    quote: tuple[QuoteRequest, QuoteResult] | None = None
    """The ordinary quote that all their dates come from, unless every order failed."""
    stand_ins: Arrivals | None = None
    """For the plant to keep, if these orders take capacity."""


def make_offers(
    standing: Standing, asking: Sequence[OrderRecord], *, is_brief: bool = False
) -> Offers:
    """Return dates for `asking` that harm no date of `standing`, unless it is a rush order.

    An order that gets no dates fails alone. No order is changed: see `take_offer`.
    """
    offers, standing = Offers(), standing.without({order.id for order in asking})
    while asking:
        try:
            placement, asks, impact = place_with_supplies(standing, asking, is_brief=is_brief)
        except InDoubtError:
            placement, asks, impact = place_with_supplies(standing, asking)
        terms, failed = [], dict[str, OrderError]()
        for order in asking:
            try:
                terms.append(terms_of(placement, order))
            except QuoteFailedError as error:
                failed[order.id] = OrderError(code=error.code, detail=error.detail)
        if not failed:
            offers.quote = quote_together(placement, terms)
            if placement.simulation.is_halved:
                _warn_as_of_all_scenarios(offers.quote[1])
            state, work = standing.state, placement.simulation.work
            offers.stand_ins = stand_ins(state, work.routings, [x.lot for x in work.lots.values()])
            dates = {milestone.id: milestone for milestone in offers.quote[1].milestones}
            places = line_places(placement, standing.promises, asking, asks, dates)
            if asking[0].rush and asking[0].promised:
                places |= places_until_confirmed(standing, asking[0], places, impact)
            offers.by_order.update(_offers(placement, asking, places, offers.quote[1], impact))
            break
        offers.by_order.update(failed)
        if staying := [order for order in asking if order.id in failed and order.promised]:
            standing = standing.with_orders([*standing.orders, *staying])
        asking = [order for order in asking if order.id not in failed]
    return offers


def _warn_as_of_all_scenarios(result: QuoteResult) -> None:
    """Drop the warning of a thin tail, unless it would be thin with twice the scenarios too."""
    late = min(1 - milestone.on_time_probability for milestone in result.milestones)
    if 2 * result.scenarios * late >= FEWEST_IN_TAIL:
        result.warnings = [each for each in result.warnings if each.code != "thin_tail"]


def _offers(
    placement: Placement,
    asking: Sequence[OrderRecord],
    places: Mapping[str, LinePlace],
    result: QuoteResult,
    impact: list[Impact] | None,
) -> Iterator[tuple[str, Offer]]:
    state = placement.simulation.state
    dates = {milestone.id: milestone for milestone in result.milestones}
    parts = ((order.name_of(part), part) for order in asking for part in order.parts)
    dues = {name: (part.promised or dates[name]).due_date for name, part in parts}
    starts = placement.simulation.start_by({n: p.finish_by for n, p in places.items()}, dues)
    for order in asking:
        lines = order.lots_of(order)
        # The warnings of a shared quote speak of other orders too.
        shared = result.warnings if len(asking) == 1 else []
        rights = {}
        for line, name in zip(order.open_lines, lines, strict=True):
            slack_until, needed_at = places.get(name, line).slack_until, None
            if name in starts:
                needed_at = in_good_time(state, starts[name], dues[name], slack_until)
            if own := rights_of(placement, name, needed_at):
                rights[name] = own
        is_foreseen = not (order.promised and order.awaits_priority)
        yield (
            order.id,
            Offer(
                dates={name: dates[name] for name in map(order.name_of, order.parts)},
                places={name: places[name] for name in lines if name in places},
                claims={name: placement.finish(name).claim() for name in lines},
                forecasts=forecasts_of(placement, order, dues, starts) if is_foreseen else {},
                rights=rights,
                impact=impact,
                warnings=[*shared, *warnings_of(placement.simulation, order)],
            ),
        )

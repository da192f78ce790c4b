"""Prices the orders of one offer as one quote, although each has a target of its own."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np

from app.engine.corrections import corrected
from app.engine.kernel.records import Array
from app.engine.pricing.bounds import Bounds
from app.engine.pricing.dates import price
from app.engine.pricing.finishes import Finishes
from app.model.network import Goal
from app.model.request import QuoteRequest, Target
from app.model.result import QuoteResult
from app.model.schedule import Milestone
from app.shop.forecasts.reading import forecast_of, why_unfinished
from app.shop.forecasts.risk import is_at_risk
from app.shop.offers.milestones import BARELY_POSSIBLE, keeps_promise, milestones_of, target_of
from app.shop.offers.placing import Placement
from app.shop.orders.records import OrderRecord


class Terms(NamedTuple):
    """What one order asks for. The rows and dates are by milestone."""

    milestones: list[Milestone]
    target: Target
    finishes: Array
    dates: list[float]


def terms_of(placement: Placement, order: OrderRecord) -> Terms:
    """Price an order by itself. Raises QuoteFailedError if no dates answer it."""
    terms = _priced(placement, order, {})
    if placement.sheltered is None:
        return terms
    # On a floor that reacts, less work can make a lot later, and its date must hold either way.
    dates = enumerate(_priced(placement.sheltered, order, {}).dates)
    later = {k: date for k, date in dates if date > terms.dates[k] + placement.simulation.tolerance}
    return _priced(placement, order, later) if later else terms


def _priced(placement: Placement, order: OrderRecord, floors: Mapping[int, float]) -> Terms:
    """`floors` has the earliest dates of some milestones, by their position."""
    lots, state = order.lots_of(order), placement.simulation.state
    if not (placement.has(*lots) and placement.finish(*lots).is_reached()):
        raise why_unfinished(placement, lots)
    kept = {
        line.id
        for line in order.open_lines
        if line.promised
        and keeps_promise(order)
        and not is_at_risk(
            line, forecast_of(placement, order.lots_of(line), line.promised.due_date)
        )
    }
    milestones, target = milestones_of(order, kept), target_of(order, kept)
    for position, floor in floors.items():
        milestones[position].requested = floor
    finishes = [placement.finish(*map(str, each.after or ())) for each in milestones]
    timeline, goals = state.plant.timeline(state.now), []
    for milestone, finish in zip(milestones, finishes, strict=True):
        milestone.correction, milestone.calendar = finish.correction, state.plant.shipping_calendar
        requested, promised = (
            None if date is None else timeline.offset(date)
            for date in (milestone.requested, milestone.promised)
        )
        goals.append(Goal(milestone, [], requested, promised))
    values = np.array([corrected(finish.simulated, finish.correction) for finish in finishes])
    given = Finishes.given(values, placement.simulation.tolerance)
    dates = price(given, Bounds.of(goals), target).due.tolist()
    return Terms(milestones, target, np.array([finish.simulated for finish in finishes]), dates)


def quote_together(
    placement: Placement, asked: Sequence[Terms]
) -> tuple[QuoteRequest, QuoteResult]:
    """Return the request that gives all these orders their dates, and its result."""
    target = asked[0].target
    is_shared = target.on_time_probability and all(terms.target == target for terms in asked)
    if len(asked) > 1 and not is_shared:
        # A quote has one target, so each order's own dates stand in it as requested.
        target = Target(on_time_probability=BARELY_POSSIBLE)
        for terms in asked:
            for milestone, due in zip(terms.milestones, terms.dates, strict=True):
                if milestone.promised is None:
                    milestone.requested = due
    milestones = [milestone for terms in asked for milestone in terms.milestones]
    request = placement.simulation.request(placement.priorities, milestones, target)
    finishes = np.vstack([terms.finishes for terms in asked])
    return request, placement.simulation.trials.result(request, finishes)

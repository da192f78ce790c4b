"""Reads off a placement where its lines are to stand on the floor."""

from collections.abc import Mapping, Sequence
from datetime import datetime

from app.model.result import MilestoneQuote
from app.shop.offers.guard import Guard, Promise
from app.shop.offers.placing import Placement
from app.shop.offers.priorities import Ask
from app.shop.offers.taking import LinePlace
from app.shop.orders.records import LineRecord, OrderRecord, latest


def line_places(
    placement: Placement,
    standing: Sequence[Promise],
    asking: Sequence[OrderRecord],
    asks: Mapping[str, Ask],
    dates: Mapping[str, MilestoneQuote],
) -> dict[str, LinePlace]:
    """Return the places of the lots in `asks`.

    A line that is now wanted later gives up its priority if every date holds that way too, but
    not before its promise has been replaced.
    """
    lines = {o.name_of(x): x for o in asking for x in o.open_lines if o.name_of(x) in asks}
    places = {n: line_place(placement, asks[n], line, dates[n].due) for n, line in lines.items()}
    later = {
        name: moment
        for name, place in places.items()
        if lines[name].finish_by
        and place.slack_until
        and (moment := placement.safe_finish(asks[name])) > place.finish_by
    }
    if not (later and _can_wait(placement, later, standing, asking, dates)):
        return places
    for name, moment in later.items():
        promised = lines[name].promised
        if promised and promised.due_date != dates[name].due_date:
            places[name] = places[name]._replace(offered_finish_by=moment)
        else:
            places[name] = places[name]._replace(finish_by=moment)
    return places


def line_place(placement: Placement, ask: Ask, line: LineRecord, due: float = 0) -> LinePlace:
    """Return the place that a line had in a run. Up to the date `due` it may have slack."""
    state, finish = placement.simulation.state, placement.finish(ask.lot)
    slack = due - finish.quantile(ask.level) if ask.wanted is not None else 0
    released = latest(line.material_date, state.now) or state.now
    return LinePlace(
        finish_by=placement.finish_by(ask),
        offered_finish_by=None,
        yields_until=placement.priorities[ask.lot].yields_until,
        not_before=placement.priorities[ask.lot].not_before,
        arrivals_from=placement.arrivals_from(ask.lot),
        slack_until=state.moment(state.offset(released) + slack) if slack > 0 else None,
    )


def _can_wait(
    placement: Placement,
    later: Mapping[str, datetime],
    standing: Sequence[Promise],
    asking: Sequence[OrderRecord],
    dates: Mapping[str, MilestoneQuote],
) -> bool:
    """Whether all dates hold with these later priorities. A long lot may get in ahead of them."""
    simulation, promises = placement.simulation, list(standing)
    for order in asking:
        for part in order.parts:
            date = dates[order.name_of(part)]
            promises.append(Promise(order.lots_of(part), date.due, date.on_time_probability))
    relaxed = {n: placement.priorities[n]._replace(finish_by=at) for n, at in later.items()}
    finishes = simulation.run(placement.priorities | relaxed)
    return not Guard(simulation, placement.finishes, promises).harmed(simulation, finishes)

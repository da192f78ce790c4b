"""Ranks the remedies for an order, and makes sure that one still holds before it is applied."""

from dataclasses import replace

from app.model.errors import some_of
from app.model.remedies import Remedies, Remedy, RemedyToApply
from app.shop.forecasts.reading import chance_of
from app.shop.offers.guard import TOLERANCE
from app.shop.remedies.applying import outdated, plant_with, with_dates, with_priorities
from app.shop.remedies.case import LEAST_HELP, Case, run_of
from app.shop.remedies.cause import cause_of
from app.shop.remedies.expedite import expedite
from app.shop.remedies.new_date import new_date
from app.shop.remedies.overtime import overtime
from app.shop.remedies.priority import priority
from app.shop.remedies.split import split

# Among equals: what costs nothing, then what costs money, then what costs the customer.
_FINDERS = (priority, expedite, overtime, split, new_date)


def remedies_for(case: Case) -> Remedies:
    """Return today's cause, and what helps."""
    found = (find(case) for find in _FINDERS) if case.endangered else ()
    helpful = [remedy for remedy in found if remedy and _helps(case, remedy)]
    whole = case.aims[-1]
    return Remedies(
        made_at=case.state.moment(0),
        order=case.order.id,
        due_date=whole.due,
        on_time_probability=chance_of(case.before, whole.lots, whole.due),
        target=whole.target,
        cause=cause_of(case),
        items=sorted(helpful, key=lambda remedy: _rank(case, remedy)),
    )


def verify(case: Case, shown: RemedyToApply) -> None:
    """Raise QuoteFailedError unless the remedy still does what was shown of it."""
    state, order, after = case.state, case.order, case.before
    if shown.new_date:
        order = with_dates(state, order, shown.new_date)
    else:
        order = with_priorities(state, order, shown.priority)
        state = replace(state, plant=plant_with(state, shown.overtime))
        after = run_of(case.simulation_of(state, order))
    found = case.remedy("priority", "", after, order)
    was, chance = shown.on_time_probability, found.on_time_probability
    if abs(chance - was) > TOLERANCE:
        raise outdated(f"it now gives a probability of {chance:.0%}, not {was:.0%}")
    if unseen := [
        name for name in case.put_at_risk(found.impact) if name not in shown.puts_at_risk
    ]:
        raise outdated(f"it would now put {some_of(unseen)} at risk")


def _helps(case: Case, remedy: Remedy) -> bool:
    order, whole = case.order, case.aims[-1]
    lots = {line.id: order.lots_of(line) for line in order.lines}
    gains = [
        remedy.on_time_probability - chance_of(case.before, whole.lots, whole.due),
        *(
            x.on_time_probability - chance_of(case.before, lots[x.id], x.due_date)
            for x in remedy.lines
        ),
    ]
    return remedy.restores_target or max(gains) >= LEAST_HELP


def _rank(case: Case, remedy: Remedy) -> tuple[float, bool, bool, bool]:
    """Those that restore the target first, and of them those that endanger no other promise."""
    shortfall = 0 if remedy.restores_target else 2 - remedy.on_time_probability
    asks_customer = remedy.kind in ("split", "new_date")
    harms = bool(remedy.impact) and not asks_customer
    return shortfall, bool(case.put_at_risk(remedy.impact)), asks_customer, harms

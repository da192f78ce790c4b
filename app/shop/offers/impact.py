"""What a rush order would do to the dates of other orders."""

from collections.abc import Iterable
from datetime import timedelta

from app.model.orders import Forecast, Impact
from app.shop.forecasts.reading import forecast_of, held_against
from app.shop.forecasts.risk import LEAST_MOVE, is_at_risk, standing_date
from app.shop.orders.records import OrderRecord, Part
from app.shop.simulation import Run

# A smaller fall in an on-time probability could be the simulation's own noise.
HARM = 0.03


def impacts(others: Iterable[OrderRecord], before: Run, after: Run) -> list[Impact]:
    """Return, for each order that is harmed, its date that suffers most. The worst comes first."""
    found = []
    for order in others:
        parts = order.parts if len(order.lines) > 1 else [order]
        harms = [_harm(order, part, before, after) for part in reversed(parts)]
        if worst := max(filter(None, harms), key=_severity, default=None):
            found.append(worst)
    return sorted(found, key=_severity, reverse=True)


def _harm(order: OrderRecord, part: Part, before: Run, after: Run) -> Impact | None:
    due, lots = standing_date(part), order.lots_of(part)
    if not (due and before.has(*lots) and after.has(*lots)):
        return None
    old = forecast_of(before, lots, due)
    if not isinstance(old, Forecast):
        return None
    new = held_against(after, lots, due)
    falls = old.on_time_probability - new.on_time_probability >= HARM
    # A date that is missed already has no probability left to lose.
    slips = new.on_time_probability < HARM and (
        new.p50 - old.p50 > LEAST_MOVE or (is_at_risk(part, new) and not is_at_risk(part, old))
    )
    if not (falls or slips):
        return None
    return Impact(
        order=order.id,
        status=order.status,
        due_date=due,
        on_time_probability_before=old.on_time_probability,
        on_time_probability_after=new.on_time_probability,
        delay=(new.p50 - old.p50) / timedelta(seconds=after.simulation.state.unit_seconds),
        at_risk=is_at_risk(part, new),
    )


def _severity(impact: Impact) -> tuple[bool, float, float]:
    fall = impact.on_time_probability_before - impact.on_time_probability_after
    return impact.at_risk, fall, impact.delay

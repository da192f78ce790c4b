"""Holds every promise before a set of changes against the same promise after them."""

from collections.abc import Sequence
from typing import Any

from app.model.orders import Forecast, OrderError
from app.model.what_if import PromiseChange, TriedOrder, WhatIfResult
from app.shop.backlog import as_confirmed
from app.shop.checks.checking import dates_of
from app.shop.checks.dating import confirmed, dated
from app.shop.forecasts.reading import forecast_of
from app.shop.forecasts.risk import is_at_risk
from app.shop.offers.standing import Standing
from app.shop.orders.records import OrderRecord
from app.shop.simulation import Run, Simulation, scenarios_for
from app.shop.state import PlantState

# The operations x scenarios of one run. Somebody is waiting, so it is less than a forecast's.
EFFORT = 1_500_000


def what_if(
    state: PlantState,
    changed: PlantState,
    orders: Sequence[OrderRecord],
    asking: Sequence[OrderRecord] = (),
    threads: int = 1,
) -> WhatIfResult:
    """Return the promises in `state`, and in `changed` with the orders that are `asking`.

    Both have the forecast's first scenarios. Raises QuoteFailedError if an order gets no dates.
    """
    lots, later = as_confirmed(orders), {order.id: order for order in orders}
    first = Simulation(state, lots, scenarios_for(lots, EFFORT), threads)
    tried = []
    for order in asking:
        offered = dated(Standing(changed, later.values(), threads), order)
        tried.append(TriedOrder(**dates_of(offered)))
        later[order.id] = confirmed(changed, offered)
    # With the same routings, other working hours do not rescale the waits that were learnt.
    lots, routings = as_confirmed(later.values()), first.work.routings
    second = Simulation(changed, lots, first.scenarios, threads, routings)
    before, after = Run(first, first.run()), Run(second, second.run())
    items = [_change(order, later[order.id], before, after) for order in orders if order.promised]
    return WhatIfResult(
        made_at=state.moment(0),
        scenarios=first.scenarios,
        items=sorted(items, key=_severity, reverse=True),
        orders=tried,
    )


def _change(order: OrderRecord, later: OrderRecord, before: Run, after: Run) -> PromiseChange:
    """An order that is itself changed is still held against the promise that it has now."""
    assert order.promised is not None
    fields: dict[str, Any] = {}
    for when, run, own in (("before", before, order), ("after", after, later)):
        whole = forecast_of(run, own.lots_of(own), order.promised.due_date)
        known = whole if isinstance(whole, Forecast) else None
        fields |= {
            f"on_time_probability_{when}": known.on_time_probability if known else 0,
            f"p50_{when}": known and known.p50,
            f"at_risk_{when}": _is_at_risk(order, whole, run),
        }
    return PromiseChange(
        order=order.id, customer=order.customer, due_date=order.promised.due_date, **fields
    )


def _is_at_risk(order: OrderRecord, whole: Forecast | OrderError, run: Run) -> bool:
    lines = order.open_lines if len(order.lines) > 1 else []
    return is_at_risk(order, whole) or any(
        is_at_risk(line, forecast_of(run, order.lots_of(line), line.promised.due_date))
        for line in lines
        if line.promised and run.has(*order.lots_of(line))
    )


def _severity(change: PromiseChange) -> tuple[bool, float, float]:
    was, will_be = change.p50_before, change.p50_after
    return (
        change.at_risk_after and not change.at_risk_before,
        change.on_time_probability_before - change.on_time_probability_after,
        (will_be - was).total_seconds() if was and will_be else 0,
    )

"""Nets anew before reports make a plan count as done.

Supplies may have changed since the last forecast. A lot that only its stale plan had would then be
booked as made, and its components as used.
"""

from collections.abc import Sequence
from datetime import datetime

from app.shop.backlog import as_offered
from app.shop.jobs.routings import Routings
from app.shop.materials.jobs import Materials
from app.shop.materials.plans import LinePlan
from app.shop.orders.progress import apply_reports
from app.shop.orders.records import OPEN, LineRecord, OrderRecord
from app.shop.plant import NamedPlant
from app.shop.reports.records import StoredReport
from app.shop.state import PlantState

Presumed = dict[str, tuple[LineRecord, LineRecord]]
"""By name: a line as it is, and as its new reports would leave it."""


def presumed_lines(
    plant: NamedPlant, order: OrderRecord, reports: Sequence[StoredReport]
) -> Presumed:
    """Return the lines for which these reports would book work that none of them speaks of."""
    if order.status not in OPEN or not any(map(_has_plan, order.open_lines)):
        return {}
    trial = order.model_copy(deep=True)
    apply_reports(plant, trial, reports)
    pairs = zip(order.lines, trial.lines, strict=True)
    return {order.name_of(line): (line, then) for line, then in pairs if _presumes(line, then)}


def replan(
    state: PlantState, orders: Sequence[OrderRecord], presumed: Presumed, heard: datetime
) -> None:
    """Give these lines of the open `orders` today's plan. What reports speak of stays as it is."""
    for line, then in presumed.values():
        for part, after in zip(line.made_parts, then.made_parts, strict=True):
            part.routing = part.routing or after.routing
    plans = Materials(state, Routings(state), [each.lot for each in as_offered(orders)]).plans
    for name, (line, then) in presumed.items():
        plan = plans.get(name)
        if plan is None or plan.failure or plan.given.instead:
            continue
        if _is_undecided(line) and plan.to_make != line.to_make:
            if then.progress and not all(each.implied for each in then.progress):
                continue
            line.quantity_from_stock = line.quantity - plan.to_make
        _take_parts(state, line, plan, min(state.now, heard))


def _take_parts(state: PlantState, line: LineRecord, plan: LinePlan, now: datetime) -> None:
    since = {part.id: part.since for part in line.made_parts}
    parts = [part for part in line.made_parts if part.is_firm]
    for part in plan.planned_parts(state.plant.catalogue, now):
        part.since = since.get(part.id, now)
        parts.append(part)
    line.made_parts = sorted(parts, key=lambda part: (-part.height, part.id))


def _has_plan(line: LineRecord) -> bool:
    return _is_undecided(line) or not all(part.is_firm for part in line.made_parts)


def _is_undecided(line: LineRecord) -> bool:
    return line.from_stock and not (line.resolved or line.is_bought)


def _presumes(line: LineRecord, then: LineRecord) -> bool:
    parts = zip(line.made_parts, then.made_parts, strict=True)
    if any(after.is_firm and not (part.is_firm or after.routing) for part, after in parts):
        return True
    return _is_undecided(line) and then.finished is not None

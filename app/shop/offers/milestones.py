"""What an order asks of its quote: a milestone for each open line, and one for the whole."""

from collections.abc import Container
from datetime import datetime

from app.model.plant import DEFAULT_ON_TIME_PROBABILITY
from app.model.request import Target
from app.model.schedule import Milestone
from app.shop.orders.records import OrderRecord, Part, latest

# The probability that gives the earliest finish of all scenarios.
BARELY_POSSIBLE = 1e-9
# The budget is for the lines that need a date. Other dates follow at the same probability.
_NO_WEIGHT = 1e-9


def keeps_promise(order: OrderRecord) -> bool:
    """Whether its next offer is to be its promise, where that can still be met."""
    return order.promised is not None and not order.ignores_promise and not order.awaits_priority


def milestones_of(order: OrderRecord, kept: Container[str]) -> list[Milestone]:
    """Return the order's milestones. `kept` has the ids of the lines that keep their promise."""
    milestones, fixed = [], []
    for line in order.open_lines:
        due = line.agreed or (line.promised.due_date if line.promised and line.id in kept else None)
        if due:
            fixed.append(due)
            milestone = _milestone(order, line, promised=due, weight=_NO_WEIGHT)
        else:
            milestone = _milestone(order, line, **_floors(order, line))
        milestones.append(milestone)
    if len(order.lines) > 1:
        if len(fixed) == len(milestones):
            promised = order.promised.due_date if order.promised and not order.agreed else None
            terms: dict[str, object] = {"promised": latest(*fixed, promised)}
        else:
            terms = _floors(order, order, *fixed)
        milestones.append(_milestone(order, order, weight=_NO_WEIGHT, **terms))
    return milestones


def target_of(order: OrderRecord, kept: Container[str]) -> Target:
    """Return the target that its milestones are priced to."""
    if all(line.agreed or line.id in kept for line in order.open_lines):  # It decides nothing.
        return Target(on_time_probability=DEFAULT_ON_TIME_PROBABILITY)
    if order.contingency_budget == 0:  # The same dates, but a fixed one cannot overrun it.
        return Target(on_time_probability=1)
    return Target(
        contingency_budget=order.contingency_budget, on_time_probability=order.on_time_probability
    )


def _milestone(order: OrderRecord, part: Part, **fields: object) -> Milestone:
    written = {k: v.isoformat() if isinstance(v, datetime) else v for k, v in fields.items()}
    named = {"id": order.name_of(part), "after": list(order.lots_of(part))}
    return Milestone.model_validate(named | written)


def _floors(order: OrderRecord, part: Part, *others: datetime) -> dict[str, object]:
    """A budget larger than the uncertainty would otherwise offer a date that cannot be met."""
    promised = part.promised.due_date if part.promised and keeps_promise(order) else None
    requested = latest(part.ready_by, promised, *others)
    return {"requested": requested, "min_on_time_probability": BARELY_POSSIBLE}

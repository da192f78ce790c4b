"""What an order asks of its quote, and what it takes from the answer."""

from collections.abc import Container
from datetime import datetime

from sqlalchemy import Connection

from app.model.orders import OrderError, QuotedDate
from app.model.request import Target
from app.model.schedule import Milestone
from app.plants import lifecycle
from app.plants.master import Site, locked_site, outdate, plant_of_quote
from app.plants.records import OrderRecord, Part, latest
from app.plants.risk import Reading, milestone_of, update_forecast
from app.plants.storage import announce, find_orders, save_orders
from app.plants.tables import orders
from app.plants.tasks import ANY_TARGET, BARELY_POSSIBLE, TAG_PREFIX, Ask
from app.quotes.schemas import StoredQuote

# The budget is for the lines that need a date. Other dates follow at the same probability.
_NO_WEIGHT = 1e-9


def keeps_promise(order: OrderRecord) -> bool:
    """Whether its next offer is to be its promise, where that can still be met."""
    return order.promised is not None and not order.afresh and not order.awaits_priority


def ask_of(order: OrderRecord, kept: Container[str]) -> Ask:
    """`kept` has the ids of the lines whose promise can still be met."""
    return Ask(order.id, _milestones(order, kept), _target(order, kept))


def _milestones(order: OrderRecord, kept: Container[str]) -> list[Milestone]:
    milestones, fixed = [], []
    for line in order.open_lines:
        due = line.agreed or (line.promised.due_date if line.promised and line.id in kept else None)
        if due:
            fixed.append(due)
            milestone = milestone_of(order, line, promised=due, weight=_NO_WEIGHT)
        else:
            milestone = milestone_of(order, line, **_floors(order, line))
        milestones.append(milestone)
    if len(order.lines) > 1:
        if len(fixed) == len(milestones):
            promised = order.promised.due_date if order.promised and not order.agreed else None
            terms: dict[str, object] = {"promised": latest(*fixed, promised)}
        else:
            terms = _floors(order, order, *fixed)
        milestones.append(milestone_of(order, order, weight=_NO_WEIGHT, **terms))
    return milestones


def _target(order: OrderRecord, kept: Container[str]) -> Target:
    if all(line.agreed or line.id in kept for line in order.open_lines):
        return ANY_TARGET
    if order.contingency_budget == 0:  # The same dates, but a fixed one cannot overrun it.
        return Target(on_time_probability=1)
    return Target(
        contingency_budget=order.contingency_budget, on_time_probability=order.on_time_probability
    )


def take_answer(connection: Connection, quote: StoredQuote) -> None:
    """Runs in the transaction that ends any quote, on whichever node worked it out."""
    summary = quote.summary
    if not any(tag.startswith(TAG_PREFIX) for tag in summary.tags):
        return
    if (plant_id := plant_of_quote(connection, summary.id)) is None:
        return
    site = locked_site(connection, plant_id)
    waiting = find_orders(connection, plant_id, orders.c.quote_id == summary.id)
    waiting = [order for order in waiting if order.pending]
    waiting.sort(key=lambda order: order.lines[0].turn)
    if result := quote.result():
        reading = Reading(result)
        for order in waiting:
            # The warnings of a shared quote speak of other orders too.
            order.warnings = result.warnings if summary.reference else []
            _offer(connection, site, order, reading)
    else:
        cause = summary.error or OrderError(
            code="quote_cancelled", detail="its quote was cancelled"
        )
        for order in waiting:
            fail(connection, order, OrderError(code=cause.code, detail=cause.detail))
    save_orders(connection, waiting)
    if any(order.status != "inquiry" for order in waiting):
        outdate(connection, plant_id, "forecast")


def fail(connection: Connection, order: OrderRecord, error: OrderError) -> None:
    """A promise outlives a change that got no dates. Any other order gives up its capacity."""
    order.pending, order.error = False, error
    if order.promised:
        announce(connection, "order.failed", order)
    else:
        lifecycle.close(connection, order, "failed")


def _offer(connection: Connection, site: Site, order: OrderRecord, reading: Reading) -> None:
    for part in order.parts:
        if milestone := reading.of(order, part):
            said = milestone.model_dump(include=set(QuotedDate.model_fields))
            part.quoted = QuotedDate(**said, quote=order.quote or "", milestone=milestone.id)
    order.pending = order.afresh = False
    if order.promised is None:
        order.announced = None
    update_forecast(connection, order, reading)
    offers = [(part.promised, part.quoted) for part in order.parts if part.quoted]
    moves = any(promised and promised.due_date != quoted.due_date for promised, quoted in offers)
    order.needs_confirmation = order.status == "confirmed" and (moves or order.awaits_priority)
    announce(connection, "order.quoted", order)
    is_unpromised = not all(promised for promised, _ in offers)
    if order.status == "confirmed" and is_unpromised and not order.needs_confirmation:
        lifecycle.promise(connection, site, order, order.confirmed_by)
        update_forecast(connection, order, reading)


def _floors(order: OrderRecord, part: Part, *others: datetime) -> dict[str, object]:
    """A budget larger than the uncertainty would otherwise offer a date that cannot be met."""
    promised = part.promised.due_date if part.promised and keeps_promise(order) else None
    requested = latest(part.requested, promised, *others)
    return {"requested": requested, "min_on_time_probability": BARELY_POSSIBLE}

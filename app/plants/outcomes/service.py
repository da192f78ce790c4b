"""Records a quote's outcomes, and finishes the orders that they speak of."""

from collections.abc import Iterator, Sequence

from sqlalchemy import Connection

from app.database import now
from app.model.orders import LINE_MARK
from app.model.reports import Report
from app.model.result import QuoteWarning
from app.plants.master_data.repository import lock_plant
from app.plants.offers.repository import is_offer
from app.plants.orders.outcomes import describe_outcomes
from app.plants.orders.repository import orders_by_id
from app.plants.reports.service import take_reports
from app.quotes.outcomes import record_outcomes
from app.quotes.reading import read_quote, read_summary
from app.quotes.schemas import Outcome, ReportedOutcome, StoredQuote
from app.shop.orders.records import OPEN, OrderRecord, Part
from app.shop.plant import in_words


def enter_outcomes(
    connection: Connection, quote_id: str, reported: Sequence[ReportedOutcome]
) -> tuple[StoredQuote, list[QuoteWarning]]:
    """Store all of them or none. Return the quote, and what became of a plant's orders."""
    summary = read_summary(connection, quote_id)
    if not (summary.plant and is_offer(connection, summary.id)):
        return record_outcomes(connection, quote_id, reported), []
    lock_plant(connection, summary.plant)  # Before the quote's, as reports take them.
    named = {each.milestone for each in reported}
    stored = record_outcomes(connection, quote_id, reported).outcomes
    entered = [outcome for outcome in stored if outcome.milestone in named]
    reports = {
        outcome.milestone: _report(order, part, outcome)
        for order, part, outcome in _parts(connection, summary.plant, entered)
        if _is_open(order, part) and not _obstacle(order, part, outcome, summary.id)
    }
    if reports:
        take_reports(connection, summary.plant, list(reports.values()))
    parts = list(_parts(connection, summary.plant, entered))
    describe_outcomes(connection, {order.id: order for order, *_ in parts}.values())
    told = (_warning(*each, summary.id, each[2].milestone in reports) for each in parts)
    return read_quote(connection, quote_id), list(filter(None, told))


def _parts(
    connection: Connection, plant_id: str, outcomes: Sequence[Outcome]
) -> Iterator[tuple[OrderRecord, Part, Outcome]]:
    """Yield each outcome with the line, or the whole order, that its milestone stands for."""
    names = [outcome.milestone.rpartition(LINE_MARK)[0] for outcome in outcomes]
    held = orders_by_id(connection, plant_id, set(names))
    for name, outcome in zip(names, outcomes, strict=True):
        if order := held.get(name):
            parts: list[Part] = [*order.lines, order]
            if part := next((x for x in parts if order.name_of(x) == outcome.milestone), None):
                yield order, part, outcome


def _is_open(order: OrderRecord, part: Part) -> bool:
    return order.status in OPEN and part.finished is None


def _obstacle(order: OrderRecord, part: Part, outcome: Outcome, quote_id: str) -> str | None:
    """Return why the outcome cannot be taken as the finish of its order."""
    if (date := part.promised or part.quoted) is None or date.quote != quote_id:
        return "its date now comes from another quote"
    if outcome.finished > now():
        return "this finish lies in the future"
    if outcome.finished < order.created_at.replace(second=0, microsecond=0):  # Forms give minutes.
        return "this finish lies before it was ordered"
    return None


def _report(order: OrderRecord, part: Part, outcome: Outcome) -> Report:
    line = None if part is order else part.id
    return Report(type="finished", at=outcome.finished.isoformat(), order=order.id, line=line)


def _warning(
    order: OrderRecord, part: Part, outcome: Outcome, quote_id: str, was_reported: bool
) -> QuoteWarning | None:
    which = f"order '{order.id}'"
    if part is not order and len(order.lines) > 1:
        which = f"line '{part.id}' of {which}"
    if _is_open(order, part):
        cause = _obstacle(order, part, outcome, quote_id) or "the floor has reported later work"
        detail = f"{which} is still open, since {cause}; report it 'finished' to close it"
        return QuoteWarning(code="order_still_open", detail=detail)
    if part.finished and part.finished.replace(microsecond=0) != outcome.finished:
        detail = f"{which} keeps the finish in its reports, {in_words(part.finished)}"
        return QuoteWarning(code="order_finish_differs", detail=detail)
    detail = f"{which} is now reported as finished, and holds no more capacity"
    return QuoteWarning(code="order_finished", detail=detail) if was_reported else None

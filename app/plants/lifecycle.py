"""How an order goes from one status to the next. Callers hold the plant's lock, and save."""

from collections import defaultdict
from collections.abc import Iterable
from datetime import datetime, timedelta

from sqlalchemy import Connection

from app.database import now
from app.errors import ConflictError
from app.events.types import ChangeType
from app.model.instants import SECONDS_PER
from app.model.orders import OrderStatus
from app.model.plant import DEFAULT_ON_TIME_PROBABILITY
from app.plants.drafts import VALIDITY
from app.plants.master import Site, next_turns, outdate
from app.plants.records import OPEN, LineRecord, OrderRecord
from app.plants.storage import announce, find_orders, save_orders
from app.plants.tables import orders
from app.quotes.outcomes import record_outcomes
from app.quotes.schemas import ReportedOutcome

GRACE_SHARE, LONGEST_GRACE = 0.01, timedelta(minutes=15)
_TOLD_AS: dict[OrderStatus, ChangeType] = {
    "cancelled": "order.cancelled",
    "expired": "order.expired",
    "failed": "order.failed",
    "finished": "order.finished",
}


def ask_for_dates(connection: Connection, site: Site, order: OrderRecord, keep_turns: bool) -> None:
    """Its place in line is what reserves capacity, so its dates can be worked out at leisure."""
    send_back(connection, order, [line for line in order.lines if not (keep_turns and line.turn)])
    order.pending, order.quote, order.error, order.impact = True, None, None, None
    order.needs_confirmation = False
    order.change += 1
    order.changed_at = now()
    valid_until = order.expires or site.local(now() + VALIDITY).replace(microsecond=0)
    order.expires = valid_until if order.status == "quoted" else None
    if order.status == "confirmed":
        _release(order)


def send_back(connection: Connection, order: OrderRecord, lines: list[LineRecord]) -> None:
    for line, turn in zip(lines, next_turns(connection, order.plant, len(lines)), strict=True):
        line.turn, line.ahead, line.former = turn, False, None


def reopen(order: OrderRecord) -> None:
    """Ready it for an offer that is made afresh. Only an open order keeps its promise."""
    if order.status == "finished":
        raise _not_now(order, "quoted again")
    if order.status not in OPEN:
        order.status = "inquiry" if order.status == "inquiry" else "quoted"
        order.promised_at = order.promised_by = None
        for part in order.parts:
            part.promised = None
        for line in order.lines:
            line.confirmed_at = line.claim = None
    for part in order.parts:
        part.agreed = None
    order.afresh, order.expires = True, None


def confirm(
    connection: Connection, site: Site, order: OrderRecord, by: str | None, quote_id: str | None
) -> None:
    """Make the latest offer the promise. Confirming twice is harmless."""
    if order.status == "finished" and order.promised:
        return
    if order.status not in OPEN:
        raise _not_now(order, "confirmed")
    if order.pending or order.error:
        cause = order.error.detail if order.error else "they are being worked out"
        raise ConflictError("order_without_dates", f"order '{order.id}' has no dates: {cause}")
    if quote_id is not None and quote_id.lower() != order.quote:
        detail = f"order '{order.id}' has been quoted again since, in quote {order.quote}"
        raise ConflictError("quote_outdated", detail)
    if order.status == "quoted" or order.needs_confirmation:
        promise(connection, site, order, by)


def confirm_when_dated(
    connection: Connection, site: Site, order: OrderRecord, by: str | None
) -> None:
    if order.pending:
        order.status, order.expires, order.confirmed_by = "confirmed", None, by
        _release(order)
    else:
        promise(connection, site, order, by)


def promise(connection: Connection, site: Site, order: OrderRecord, by: str | None) -> None:
    """A promise that stays the same keeps what was first said of it."""
    for part in order.parts:
        if (offer := part.quoted) and (
            not part.promised or part.promised.due_date != offer.due_date
        ):
            if part.promised and (forecast := part.forecast):  # It spoke of the former promise.
                forecast.on_time_probability = offer.on_time_probability
                forecast.contingency_used = offer.contingency
            part.promised, part.at_risk, part.relied_on = offer, False, offer.on_time_probability
            part.grace = _grace(site, offer.due_date)
            if part.agreed:  # Its maker counts on it, however unlikely we find it.
                target = order.on_time_probability or DEFAULT_ON_TIME_PROBABILITY
                part.relied_on = max(part.relied_on, target)
    for line in order.lines:
        line.ahead = order.rush
    order.status, order.expires, order.needs_confirmation = "confirmed", None, False
    order.promised_at, order.promised_by = site.local(now()), by
    _release(order)
    outdate(connection, order.plant, "forecast")
    announce(connection, "order.confirmed", order)


def cancel(connection: Connection, order: OrderRecord) -> None:
    if order.status == "finished":
        raise _not_now(order, "cancelled")
    if order.status != "cancelled":
        close(connection, order, "cancelled")


def expire_due(connection: Connection, plant_id: str) -> None:
    due = find_orders(connection, plant_id, orders.c.expires_at <= now())
    for order in due:
        close(connection, order, "expired")
    save_orders(connection, due)


def close(connection: Connection, order: OrderRecord, status: OrderStatus) -> None:
    """It gives up its capacity."""
    order.status, order.pending, order.needs_confirmation = status, False, False
    for part in [*order.lines, order]:
        part.forecast, part.at_risk = None, False
    outdate(connection, order.plant, "forecast")
    announce(connection, _TOLD_AS[status], order)


def settle(connection: Connection, order: OrderRecord) -> None:
    """Follow up on lines that are finished."""
    if order.status == "cancelled":
        return
    ends = [line.finished for line in order.lines if line.finished]
    for line in order.lines:
        if line.finished:
            line.forecast, line.at_risk = None, False
    if len(ends) == len(order.lines) and order.finished != max(ends):
        order.finished, order.expires = max(ends), None
        close(connection, order, "finished")


def record_finishes(connection: Connection, reported_on: Iterable[OrderRecord]) -> None:
    """As outcomes of the quotes that made the promises. A later finish corrects its outcome."""
    outcomes: defaultdict[str, dict[str, datetime]] = defaultdict(dict)
    for order in reported_on:
        for part in [order, *order.lines]:
            if part.promised and part.finished and order.status != "cancelled":
                outcomes[part.promised.quote][part.promised.milestone] = part.finished
    for quote_id, finishes in outcomes.items():
        listed = [
            ReportedOutcome(milestone=m, finished=at.isoformat()) for m, at in finishes.items()
        ]
        record_outcomes(connection, quote_id, listed)


def _grace(site: Site, due: datetime) -> float:
    """Fixed times leave no margin: without this, their promise would be at risk a second later."""
    seconds = min((due - now()) * GRACE_SHARE, LONGEST_GRACE).total_seconds()
    return max(seconds, 0) / SECONDS_PER[site.master.time_unit]


def _release(order: OrderRecord) -> None:
    for line in order.lines:
        line.confirmed_at = line.confirmed_at or now().replace(microsecond=0)


def _not_now(order: OrderRecord, done: str) -> ConflictError:
    hint = {
        "inquiry": "; it holds no capacity, so post it as 'quoted' or 'confirmed'",
        "expired": "; requote it",
    }.get(order.status, "")
    detail = f"order '{order.id}' has the status '{order.status}' and cannot be {done}{hint}"
    return ConflictError(f"order_{order.status}", detail)

"""How an order goes from one status to the next."""

from datetime import datetime, timedelta

from app.errors import ConflictError
from app.model.instants import SECONDS_PER
from app.model.orders import Dates, OrderError, OrderStatus
from app.model.plant import DEFAULT_ON_TIME_PROBABILITY
from app.shop.materials.records import Rights
from app.shop.orders.records import OPEN, EventType, OrderRecord
from app.shop.plant import NamedPlant

OFFER_VALIDITY = timedelta(hours=24)
GRACE_SHARE, LONGEST_GRACE = 0.01, timedelta(minutes=15)
_TOLD_AS: dict[OrderStatus, EventType] = {
    "cancelled": "order.cancelled",
    "expired": "order.expired",
    "failed": "order.failed",
    "finished": "order.finished",
}


def ask_for_dates(
    plant: NamedPlant, order: OrderRecord, now: datetime, turn: int, keep_priority: bool
) -> None:
    """Make the order wait for an offer, which comes after those of all earlier turns."""
    for line in order.lines:
        line.offered_finish_by, line.not_before = None, order.hold_of(line)
        if not (keep_priority and line.finish_by):
            line.finish_by = line.yields_until = line.not_before = line.previous_demand = None
            line.ahead = False
            line.take_rights(Rights())
    for part in order.parts:
        part.grace = part.grace if part.promised else 0
    order.pending, order.quote, order.error, order.impact = True, None, None, None
    order.needs_confirmation = order.is_owed_dates = False
    order.turn, order.changed_at = turn, now
    valid_until = order.expires or plant.local(now + OFFER_VALIDITY).replace(microsecond=0)
    order.expires = valid_until if order.status == "quoted" else None
    if order.status == "confirmed":
        _release(order, now)


def prepare_new_offer(order: OrderRecord) -> None:
    """Ready an order for an offer that ignores its past dates. An open one keeps its promise."""
    if order.status == "finished":
        raise _not_now(order, "quoted again")
    if order.status not in OPEN:
        order.status = "inquiry" if order.status == "inquiry" else "quoted"
        drop_promise(order)
    for part in order.parts:
        part.agreed = None
    order.ignores_promise, order.expires = True, None


def drop_promise(order: OrderRecord) -> None:
    """Forget the promise of an order that gave up its capacity, and so must earn a new one."""
    order.promised_at = order.promised_by = None
    for part in order.parts:
        part.promised = None
    for line in order.lines:
        line.confirmed_at = line.claim = None


def confirm(
    plant: NamedPlant, order: OrderRecord, now: datetime, by: str | None, quote_id: str | None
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
        promise(plant, order, now, by)


def keep_priorities_if_overtaken(order: OrderRecord, offers: int) -> None:
    """Withdraw the later priorities of an offer, unless it is the last of the plant's `offers`.

    Those made since have taken it to go first, and would now get in ahead of it.
    """
    if offers != order.offer_number and not order.rush:
        for line in order.lines:
            line.offered_finish_by = None


def confirm_when_dated(
    plant: NamedPlant, order: OrderRecord, now: datetime, by: str | None
) -> None:
    """Promise the order now or, if it is waiting for its dates, as soon as they come."""
    if order.pending:
        order.status, order.expires, order.confirmed_by = "confirmed", None, by
        _release(order, now)
    else:
        promise(plant, order, now, by)


def promise(plant: NamedPlant, order: OrderRecord, now: datetime, by: str | None) -> None:
    """Promise the offered dates. One that stays the same keeps what was first said of it."""
    for part in order.parts:
        if (offer := part.quoted) and (
            not part.promised or part.promised.due_date != offer.due_date
        ):
            if part.promised and (forecast := part.forecast):  # It spoke of the former promise.
                forecast.on_time_probability = offer.on_time_probability
                forecast.contingency_used = offer.contingency
            inherited = 0 if part.promised else part.grace  # An upgrade gives some to an offer.
            part.promised, part.at_risk, part.relied_on = offer, False, offer.on_time_probability
            part.first_promised = part.first_promised or offer
            part.grace = max(_grace(plant, offer.due_date - now), inherited)
            if part.agreed:  # Its maker counts on it, however unlikely we find it.
                target = order.on_time_probability or DEFAULT_ON_TIME_PROBABILITY
                part.relied_on = max(part.relied_on, target)
    for line in order.lines:
        if order.rush and not line.ahead:
            line.ahead, line.yields_until = True, None
            line.not_before = line.not_before and min(line.not_before, now.replace(microsecond=0))
        line.finish_by, line.offered_finish_by = line.offered_finish_by or line.finish_by, None
    order.status, order.expires, order.needs_confirmation = "confirmed", None, False
    order.promised_at, order.promised_by = plant.local(now), by
    _release(order, now)
    order.tell("order.confirmed")


def fail(order: OrderRecord, error: OrderError) -> None:
    """Note that an order got no dates. Unless it has a promise, it gives up its capacity."""
    order.pending, order.error = False, error
    if order.promised:
        order.tell("order.failed")
    else:
        close(order, "failed")


def cancel(order: OrderRecord) -> None:
    """Withdraw an order. Cancelling twice is harmless."""
    if order.status == "finished":
        raise _not_now(order, "cancelled")
    if order.status != "cancelled":
        close(order, "cancelled")


def expire(order: OrderRecord) -> None:
    """End an offer whose time is up."""
    close(order, "expired")


def close(order: OrderRecord, status: OrderStatus) -> None:
    """End an order and free its capacity."""
    order.status, order.pending, order.needs_confirmation = status, False, False
    for part in [*order.lines, order]:
        _drop_forecast(part)
    order.tell(_TOLD_AS[status])


def settle(order: OrderRecord) -> None:
    """Follow the progress of its lines: finish the order, reopen it, or keep it from expiring."""
    order.warn(order.warnings)
    if order.status == "cancelled":
        return
    ends = [line.finished for line in order.lines if line.finished]
    for line in order.lines:
        if line.finished:
            _drop_forecast(line)
    if len(ends) == len(order.lines):
        _finish(order, max(ends))
    elif order.status == "finished":
        reopen_finished(order)
    if order.status == "quoted" and not order.is_started:
        order.expires, order.suspended_expiry = order.expires or order.suspended_expiry, None
    elif order.status in ("quoted", "finished"):  # Started work holds its machines in any case.
        order.expires, order.suspended_expiry = None, order.expires or order.suspended_expiry


def reopen_finished(order: OrderRecord) -> None:
    """Give a finished order with work left the status that it had. It keeps its promise."""
    order.status = order.status_before_finish or ("confirmed" if order.promised else "quoted")
    order.finished = order.status_before_finish = order.announced = None
    if order.status == "expired":
        order.expires = order.suspended_expiry
    order.is_owed_dates |= order.status == "quoted" and order.suspended_expiry is None
    order.tell("order.reopened")


def _finish(order: OrderRecord, moment: datetime) -> None:
    if order.status != "finished":
        order.status_before_finish = order.status
        order.is_owed_dates = order.pending or order.needs_confirmation
    if order.finished != moment:
        order.finished = moment
        close(order, "finished")


def _drop_forecast(part: Dates) -> None:
    part.forecast = part.start_by = part.requested_probability = None
    part.at_risk, part.waits_for = False, []


def _grace(plant: NamedPlant, lead_time: timedelta) -> float:
    """Return the lateness to overlook. With fixed times, a promise would be at risk at once."""
    seconds = min(lead_time * GRACE_SHARE, LONGEST_GRACE).total_seconds()
    return max(seconds, 0) / SECONDS_PER[plant.time_unit]


def _release(order: OrderRecord, now: datetime) -> None:
    for line in order.lines:
        line.confirmed_at = line.confirmed_at or now.replace(microsecond=0)


def _not_now(order: OrderRecord, done: str) -> ConflictError:
    hint = {
        "inquiry": "; it holds no capacity, so post it as 'quoted' or 'confirmed'",
        "expired": "; requote it",
    }.get(order.status, "")
    detail = f"order '{order.id}' has the status '{order.status}' and cannot be {done}{hint}"
    return ConflictError(f"order_{order.status}", detail)

"""What an order takes from its offer."""

from collections.abc import Iterator
from dataclasses import dataclass
from datetime import datetime
from typing import NamedTuple

from app.model.learnt import Claim
from app.model.orders import Impact, OrderError, QuotedDate
from app.model.result import MilestoneQuote, QuoteWarning
from app.shop.forecasts.risk import Forecasts, take_forecasts
from app.shop.materials.records import Rights
from app.shop.orders import lifecycle
from app.shop.orders.records import LineRecord, OrderRecord
from app.shop.orders.shipping import arrival
from app.shop.plant import NamedPlant, in_words

MISSED = "requested_date_missed"


class LinePlace(NamedTuple):
    """Where a line stands on the floor, as its record keeps it."""

    finish_by: datetime
    offered_finish_by: datetime | None
    yields_until: datetime | None
    not_before: datetime | None
    arrivals_from: datetime | None
    slack_until: datetime | None

    @classmethod
    def of(cls, line: LineRecord) -> "LinePlace":
        return cls._make(getattr(line, name) for name in cls._fields)


@dataclass(frozen=True)
class Offer:
    """The mappings are by the name that a part has in a quote."""

    dates: dict[str, MilestoneQuote]
    places: dict[str, LinePlace]
    """Of the lines that were ranked anew."""
    claims: dict[str, Claim]
    forecasts: Forecasts
    rights: dict[str, Rights]
    impact: list[Impact] | None
    warnings: list[QuoteWarning]


def take_offer(
    plant: NamedPlant, order: OrderRecord, offer: Offer | OrderError, quote_id: str, now: datetime
) -> None:
    """Give a pending order its dates, and promise them if it is confirmed and none has to move."""
    if isinstance(offer, OrderError):
        return lifecycle.fail(order, offer)
    _take_places(order, offer)
    for part in order.parts:
        said = offer.dates[order.name_of(part)]
        part.quoted = QuotedDate(
            **said.model_dump(include=set(QuotedDate.model_fields)),
            arrival_date=arrival(said.ship_date, order.transit_days),
            quote=quote_id,
            milestone=said.id,
            standard_error=said.due_standard_error,
        )
    order.quote, order.impact = quote_id, offer.impact
    # A quote's own warning may speak of a promise that stood in for the request.
    order.warn([*(w for w in offer.warnings if w.code != MISSED), *_missed_requests(order)])
    order.pending = order.ignores_promise = False
    if order.promised is None:
        order.announced = None
    take_forecasts(order, offer.forecasts)
    offers = [(part.promised, part.quoted) for part in order.parts if part.quoted]
    moves = any(promised and promised.due_date != quoted.due_date for promised, quoted in offers)
    order.needs_confirmation = order.status == "confirmed" and (moves or order.awaits_priority)
    order.tell("order.quoted")
    is_unpromised = not all(promised for promised, _ in offers)
    if order.status == "confirmed" and is_unpromised and not order.needs_confirmation:
        lifecycle.promise(plant, order, now, order.confirmed_by)
        take_forecasts(order, offer.forecasts)
    return None


def _missed_requests(order: OrderRecord) -> Iterator[QuoteWarning]:
    for line in order.open_lines:
        if line.ready_by and line.quoted and line.quoted.due_date > line.ready_by:
            which = f"line '{line.id}'" if len(order.lines) > 1 else "the order"
            wanted, offered = in_words(line.ready_by), in_words(line.quoted.due_date)
            which = f"the finish of {which}" if line.requested_finish else which
            detail = f"{which} is requested for {wanted}, but can only be promised for {offered}"
            yield QuoteWarning(code=MISSED, detail=detail)


def _take_places(order: OrderRecord, offer: Offer) -> None:
    for line in order.open_lines:
        name = order.name_of(line)
        if place := offer.places.get(name):
            line.turn = line.turn if line.finish_by else order.turn
            for field, value in place._asdict().items():
                setattr(line, field, value)
        if rights := offer.rights.get(name):
            line.take_rights(rights)
        # What it now does to others must be confirmed, or has passed the guard.
        if line.previous_demand and (offer.impact or not order.rush):
            line.ahead = False
        line.previous_demand = None
        if not (line.promised and line.claim):
            line.claim = offer.claims.get(name)

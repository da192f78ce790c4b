"""Records finishes as the outcomes of the quotes that made the promises."""

from collections import defaultdict
from collections.abc import Iterable
from datetime import datetime

from sqlalchemy import Connection

from app.quotes.outcomes import record_outcomes
from app.quotes.schemas import ReportedOutcome
from app.shop.orders.records import OrderRecord


def record_finishes(connection: Connection, reported_on: Iterable[OrderRecord]) -> None:
    """Record what is finished of these orders. A later finish corrects its outcome."""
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

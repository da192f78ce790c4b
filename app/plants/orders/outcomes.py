"""Records finishes as the outcomes of the quotes that made the promises."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from datetime import datetime

from sqlalchemy import Connection

from app.quotes.outcomes import record_outcomes, withdraw_outcomes
from app.quotes.schemas import ReportedOutcome
from app.shop.orders.records import OrderRecord

Finishes = dict[tuple[str, str], datetime | None]


def finishes_of(orders: Iterable[OrderRecord]) -> Finishes:
    """Return the finish of each promise of these orders, by its quote and milestone."""
    return {
        (part.promised.quote, part.promised.milestone): part.finished
        for order in orders
        for part in [order, *order.lines]
        if part.promised
    }


def record_finishes(
    connection: Connection, orders: Sequence[OrderRecord], before: Finishes
) -> None:
    """Record or correct what is finished, and take back what was finished `before` and is open."""
    finished, reopened = defaultdict(list), defaultdict(list)
    for (quote, name), at in finishes_of(o for o in orders if o.status != "cancelled").items():
        if at:
            finished[quote].append(ReportedOutcome(milestone=name, finished=at.isoformat()))
    for (quote, name), at in finishes_of(orders).items():
        if at is None and before.get((quote, name)):
            reopened[quote].append(name)
    for quote, outcomes in finished.items():
        record_outcomes(connection, quote, outcomes)
    for quote, names in reopened.items():
        withdraw_outcomes(connection, quote, names)

"""Records finishes as the outcomes of the quotes that made the promises."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from datetime import datetime

from sqlalchemy import Connection, bindparam

from app.quotes.outcomes import record_outcomes, withdraw_outcomes
from app.quotes.schemas import ReportedOutcome
from app.quotes.tables import outcomes
from app.shop.materials.shelf import is_off_the_shelf
from app.shop.orders.records import OrderRecord, Part

Finishes = dict[tuple[str, str], datetime | None]

_DESCRIBE = outcomes.update().filter_by(quote_id=bindparam("quote"), milestone=bindparam("name"))


def finishes_of(orders: Iterable[OrderRecord]) -> Finishes:
    """Return the finish of each promise of these orders, by its quote and milestone.

    Goods that were there at once are left out: their date says nothing of when they leave.
    """
    return {
        (part.promised.quote, part.promised.milestone): part.finished
        for order in orders
        for part in list[Part]([order, *order.lines])
        if part.promised and not is_off_the_shelf(part)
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
    for quote, reported in finished.items():
        record_outcomes(connection, quote, reported)
    for quote, names in reopened.items():
        withdraw_outcomes(connection, quote, names)
    describe_outcomes(connection, [o for o in orders if any(x.finished for x in o.lines)])


def describe_outcomes(connection: Connection, orders: Iterable[OrderRecord]) -> None:
    """Give the outcomes of these orders' promises their customer and their first promise."""
    rows = [
        {
            "quote": part.promised.quote,
            "name": part.promised.milestone,
            "customer": order.customer,
            "first_due_at": part.first_promised.due_date,
            "first_probability": part.first_promised.on_time_probability,
        }
        for order in orders
        for part in [order, *order.lines]
        if part.promised and part.first_promised
    ]
    if rows:
        connection.execute(_DESCRIBE, rows)

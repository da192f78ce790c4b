"""The dates that a plant has given, as its guard holds them."""

from collections.abc import Iterable, Iterator, Mapping

from app.shop.offers.guard import Promise
from app.shop.offers.priorities import Ask
from app.shop.orders.records import OrderRecord
from app.shop.state import PlantState

# A date is fresh while its age is at most this share of the time that is left.
FRESH_SHARE = 0.05


def promises_of(
    state: PlantState, orders: Iterable[OrderRecord], asks: Mapping[str, Ask]
) -> Iterator[Promise]:
    """Yield the dates that were given, as offers or promises, to lots that are not asking."""
    for order in orders:
        for part in order.parts if len(order.lines) > 1 else order.open_lines:
            given, lots = part.promised or part.quoted, order.lots_of(part)
            if given and asks.keys().isdisjoint(lots):
                relied_on = part.relied_on if part.promised else given.on_time_probability
                due, age = state.offset(given.due_date), -state.offset(order.changed_at)
                yield Promise(lots, due, relied_on, part.grace, age <= FRESH_SHARE * due)

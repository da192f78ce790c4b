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
    """Yield the dates that were given to lots that are not asking.

    An offer that has yet to replace a promise counts beside it.
    """
    for order in orders:
        for part in order.parts if len(order.lines) > 1 else order.open_lines:
            lots, promised, quoted = order.lots_of(part), part.promised, part.quoted
            if not asks.keys().isdisjoint(lots):
                continue
            given = {quoted.due_date: quoted.on_time_probability} if quoted else {}
            given |= {promised.due_date: part.relied_on} if promised else {}
            for date, relied_on in given.items():
                due, age = state.offset(date), -state.offset(order.changed_at)
                yield Promise(lots, due, relied_on, part.grace, age <= FRESH_SHARE * due)

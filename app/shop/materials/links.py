"""Checks the lines that an order's lines wait for."""

from collections.abc import Callable, Collection, Iterator, Mapping

from app.model.errors import Fault
from app.model.orders import LINE_MARK
from app.model.structures import chain, cycle_in
from app.shop.orders.records import OrderRecord


def awaited_by(order: OrderRecord) -> set[str]:
    """Return the other orders that its lines wait for."""
    return {link.order or "" for line in order.lines for link in line.after} - {order.id}


def link_faults(
    posted: Mapping[int, OrderRecord],
    stored: Callable[[Collection[str]], Mapping[str, OrderRecord]],
) -> Iterator[Fault]:
    """Yield a fault for a line of its own order that is not there, and for a cycle.

    `posted` is by the index that its pointers begin with. `stored` looks other orders up.
    """
    places, orders = dict[str, str](), {order.id: order for order in posted.values()}
    for index, order in posted.items():
        own = {line.id for line in order.lines}
        for k, line in enumerate(order.lines):
            places[order.name_of(line)] = place = f"/{index}/lines/{k}/after"
            for a, link in enumerate(line.after):
                if link.order == order.id and link.line not in own:
                    yield Fault(
                        f"{place}/{a}/line", f"order '{order.id}' has no line '{link.line}'"
                    )
    asked, new = set(orders), list(orders.values())
    while wanted := {name for order in new for name in awaited_by(order)} - asked:
        asked |= wanted
        new = list(stored(wanted).values())
        orders |= {order.id: order for order in new}
    links = {
        order.name_of(line): [f"{link.order}{LINE_MARK}{link.line}" for link in line.after]
        for order in orders.values()
        for line in order.lines
        if line.after
    }
    if cycle := cycle_in(links):
        first = next((k for k, name in enumerate(cycle) if name in places), 0)
        cycle = [*cycle[first:-1], *cycle[: first + 1]]
        detail = f"a line cannot wait for itself: {chain(cycle, 'waits for')}"
        yield Fault(places.get(cycle[0], ""), detail)

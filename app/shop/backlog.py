"""A plant's open orders as lots with their priorities."""

from collections.abc import Container, Iterable
from operator import itemgetter

from app.shop.jobs.schedules import Priority, RankedLot
from app.shop.orders.records import OrderRecord

# Each lot with what it is listed by. Those that have no priority yet come last.
Turns = list[tuple[tuple[bool, int], RankedLot]]


def as_offered(orders: Iterable[OrderRecord], asking: Container[str] = ()) -> list[RankedLot]:
    """Return the lots that an offer must allow for: rush orders on offer count as confirmed.

    An order that is waiting for dates counts as it was, unless it is one of those `asking`.
    """
    return by_turn(offered_turns(orders, asking))


def as_confirmed(orders: Iterable[OrderRecord], asking: Container[str] = ()) -> list[RankedLot]:
    """Return the lots as the floor takes them: a rush offer counts once confirmed or begun."""
    counted = (order for order in orders if order.promised or not order.rush or order.is_started)
    return by_turn(_turns(counted, asking, offers_rush=False))


def offered_turns(orders: Iterable[OrderRecord], asking: Container[str] = ()) -> Turns:
    """Return the lots of `as_offered`, for others to be listed among them."""
    return _turns(orders, asking, offers_rush=True)


def by_turn(turns: Turns) -> list[RankedLot]:
    return [lot for _, lot in sorted(turns, key=itemgetter(0))]


def _turns(orders: Iterable[OrderRecord], asking: Container[str], offers_rush: bool) -> Turns:
    turns = []
    for order in orders:
        is_judged = order.id in asking or not order.pending
        for line in (line for line in order.open_lines if line.finish_by or is_judged):
            lot = order.lot(line, None if is_judged else line.previous_demand)
            priority = Priority(line.finish_by, order.hold_of(line), False, line.yields_until)
            if line.ahead and not (is_judged and line.previous_demand):
                priority = priority._replace(rush=True)
            elif order.rush and offers_rush and (is_judged or not order.promised):
                priority = Priority(line.finish_by, rush=True)
            turn = (False, line.turn) if line.finish_by else (True, order.turn)
            turns.append((turn, RankedLot(lot, priority, line.arrivals_from)))
    return turns

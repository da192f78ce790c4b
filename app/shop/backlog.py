"""A plant's open orders as lots with their priorities."""

from collections.abc import Container, Iterable

from app.shop.jobs.schedules import Priority, RankedLot
from app.shop.orders.records import LineRecord, OrderRecord


def as_offered(orders: Iterable[OrderRecord], asking: Container[str] = ()) -> list[RankedLot]:
    """Return the lots that an offer must allow for: rush orders on offer count as confirmed.

    An order that is waiting for dates counts as it was, unless it is one of those `asking`.
    """
    return _ranked(orders, asking, offers_rush=True)


def as_confirmed(orders: Iterable[OrderRecord], asking: Container[str] = ()) -> list[RankedLot]:
    """Return the lots as the floor takes them: a rush offer counts once confirmed or begun."""
    counted = (order for order in orders if order.promised or not order.rush or order.is_started)
    return _ranked(counted, asking, offers_rush=False)


def _ranked(
    orders: Iterable[OrderRecord], asking: Container[str], offers_rush: bool
) -> list[RankedLot]:
    lines = [
        (order, line)
        for order in orders
        for line in order.open_lines
        if line.finish_by or order.id in asking or not order.pending
    ]
    lines.sort(key=_turn)
    ranked = []
    for order, line in lines:
        is_judged = order.id in asking or not order.pending
        lot = order.lot(line, None if is_judged else line.previous_demand)
        priority = Priority(line.finish_by, order.hold_of(line), False, line.yields_until)
        if line.ahead and not (is_judged and line.previous_demand):
            priority = priority._replace(rush=True)
        elif order.rush and offers_rush and (is_judged or not order.promised):
            priority = Priority(line.finish_by, rush=True)
        ranked.append(RankedLot(lot, priority, line.arrivals_from))
    return ranked


def _turn(pair: tuple[OrderRecord, LineRecord]) -> tuple[bool, int]:
    order, line = pair
    return (False, line.turn) if line.finish_by else (True, order.turn)

"""In which turn a line's needs are met, so that no order takes what an earlier offer counted on.

A line keeps the turn of each offer for what it asked in it. What a change adds comes last,
be it a change of the order or of its product.
"""

from collections import defaultdict
from collections.abc import Container, Iterable, Sequence

from app.shop.materials.demands import Demanded
from app.shop.materials.lots import LineLot
from app.shop.materials.records import Share
from app.shop.materials.supplies import DUST


def has_outgrown(lot: LineLot, demands: Iterable[tuple[Demanded, float]]) -> bool:
    """Whether a line needs more than its shares have, although it is not asking.

    One from stock cannot tell: what it is to make follows from what it is given.
    """
    if lot.is_asking or lot.demand.from_stock or not lot.line.shares:
        return False
    needed = dict[str, float]()
    for need, _ in demands:
        needed[need.product] = needed.get(need.product, 0) + need.quantity
    for share in lot.line.shares:
        for product in needed.keys() & share.quantities.keys():
            needed[product] -= share.quantities[product] * (1 + DUST)
    return any(rest > 0 for rest in needed.values())


def turns_of(lots: Sequence[LineLot], outgrown: Container[str]) -> dict[str, list[int]]:
    """Return the turns of each line's shares, with a new one if it is `outgrown` or asking."""
    turns = {lot.id: [share.turn for share in lot.line.shares] for lot in lots}
    for lot in lots:
        if not (turns[lot.id] or lot.is_asking):
            turns[lot.id].append(lot.line.turn)
    last = max((own[-1] for own in turns.values() if own), default=0)
    for name in sorted((name for name in turns if name in outgrown), key=turns.__getitem__):
        turns[name].append(last := last + 1)
    asking = (lot for lot in lots if lot.is_asking)
    for lot in sorted(asking, key=_precedence):
        last = max(last + 1, lot.order.turn)
        turns[lot.id].append(last)
    return turns


def _precedence(lot: LineLot) -> tuple[int, bool, float]:
    """Of the lines of one order, the one that is wanted first is served first."""
    wanted = lot.line.agreed or lot.line.ready_by
    return lot.order.turn, not lot.demand.to_stock, wanted.timestamp() if wanted else 0


def split(
    demands: Iterable[tuple[Demanded, float]], shares: Sequence[Share], turns: Sequence[int]
) -> list[tuple[Share, list[Demanded]]]:
    """Deal needs out to a line's turns. Each comes with how much of it the floor has taken."""
    room = [dict(share.quantities) for share in shares[: len(turns) - 1]]
    dealt = [(Share(turn, defaultdict(float)), list[Demanded]()) for turn in turns]
    for need, taken in demands:
        left = need.quantity
        for k, (share, needs) in enumerate(dealt):
            part = left
            if k < len(room):
                free = room[k].get(need.product, 0)
                part = left if left - free <= DUST * need.quantity else max(free, 0)
                room[k][need.product] = free - part
            if part > 0:
                share.quantities[need.product] += part
                if part > taken:
                    needs.append(need._replace(quantity=part - taken))
                left, taken = left - part, max(taken - part, 0)
    return dealt

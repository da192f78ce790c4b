"""In which turn a line's needs are met, so that no order takes what an earlier offer counted on.

A line keeps the turn of each offer for what it asked in it. What a change adds comes last.
"""

from collections import defaultdict
from collections.abc import Iterable, Sequence

from app.shop.materials.demands import Demanded
from app.shop.materials.lots import LineLot
from app.shop.materials.records import Share


def turns_of(lots: Sequence[LineLot]) -> dict[str, list[int]]:
    """Return the turns of each line's shares, with a new one for a line that is asking."""
    turns = {lot.id: [share.turn for share in lot.line.shares] for lot in lots}
    for lot in lots:
        if not (turns[lot.id] or lot.is_asking):
            turns[lot.id].append(lot.line.turn)
    last = max((own[-1] for own in turns.values() if own), default=0)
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
                part = min(left, room[k].get(need.product, 0))
                room[k][need.product] = room[k].get(need.product, 0) - part
            if part > 0:
                share.quantities[need.product] += part
                if part > taken:
                    needs.append(need._replace(quantity=part - taken))
                left, taken = left - part, max(taken - part, 0)
    return dealt

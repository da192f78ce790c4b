"""What a line or a made part asks for, before any of it is met."""

from collections.abc import Iterator, Sequence
from sys import maxsize
from typing import NamedTuple

from app.model.base import LARGEST_NUMBER
from app.model.errors import QuoteFailedError
from app.shop.materials.catalogue import Need
from app.shop.materials.lots import LineLot
from app.shop.materials.plans import LinePlan
from app.shop.materials.records import AT_THE_END, Consuming

# The height of a line, which is above all its parts whatever its product.
TOP = maxsize


class Demanded(NamedTuple):
    """What one operation needs of a product."""

    lot: str
    operation: str
    product: str
    quantity: float
    height: int
    """That of the lot's product."""


def own_demands(plan: LinePlan) -> Iterator[tuple[Demanded, float]]:
    """Yield what a line itself needs, each with how much of that has been taken.

    It sets `to_make`, as far as that is decided.
    """
    lot, quantity = plan.given, plan.given.demand.quantity
    stocked = min(lot.line.quantity_from_stock, quantity) if lot.reported else 0.0
    if lot.demand.is_bought or is_undecided(lot):
        stocked = quantity
    plan.to_make = quantity - stocked
    if stocked:
        shipped = lot.line.taken.get(AT_THE_END, 0.0) if lot.reported else 0.0
        yield Demanded(lot.id, AT_THE_END, lot.product or "", stocked, TOP), shipped
    for need in plan.needs if plan.to_make else ():
        taken = _taken(need, lot.line, need.operation in lot.reported, plan.to_make)
        yield Demanded(lot.id, need.operation, need.product, need.of(plan.to_make), TOP), taken


def is_undecided(lot: LineLot) -> bool:
    """Whether it is still open how much of a line comes from stock."""
    return lot.demand.from_stock and not (lot.reported or lot.demand.is_bought)


def _taken(need: Need, holder: Consuming, is_begun: bool, pieces: float) -> float:
    """Work that began before the product had this component has taken it all the same."""
    return need.of(holder.taken.get(need.operation, pieces)) if is_begun else 0.0


def more_for(
    needs: Sequence[Need], lot: str, before: float, pieces: float, height: int
) -> Iterator[Demanded]:
    """Yield what a lot needs for growing to so many pieces."""
    if pieces > LARGEST_NUMBER:
        detail = f"'{lot}' would have {pieces:.3g} pieces, and may have {LARGEST_NUMBER:.0e}"
        raise QuoteFailedError("structure_too_large", detail)
    for need in needs:
        if (quantity := need.of(pieces) - need.of(before)) > 0:
            yield Demanded(lot, need.operation, need.product, quantity, height)

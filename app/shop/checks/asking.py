"""Reads an order that is only tried, by the rules for one that is posted."""

from collections.abc import Sequence

from app.model.errors import InvalidInputError
from app.model.orders import Order
from app.shop.obstacles import obstacles
from app.shop.orders.intake import Intake
from app.shop.orders.records import OPEN, OrderRecord
from app.shop.reports.records import StoredReport
from app.shop.state import PlantState


def as_asked(
    state: PlantState,
    sent: Order,
    turn: int,
    held: OrderRecord | None = None,
    reports: Sequence[StoredReport] = (),
) -> OrderRecord:
    """Return the order as it would wait for its dates. If `held` is open, this is its change.

    Raises InvalidInputError, with pointers from the order's root.
    """
    is_confirmed = sent.status == "confirmed" and not sent.rush
    aside = {"status": "confirmed" if is_confirmed else "quoted", "expires": None, "revision": None}
    if held and held.status in OPEN:
        held = held.model_copy(update={"digest": ""}, deep=True)  # Not to be taken for a retry.
    else:
        held, reports = None, ()
    order = Intake(state.plant, state.now).take(sent.model_copy(update=aside), held, reports, turn)
    if not order.open_lines:
        raise InvalidInputError.at("/lines", f"order '{order.id}' would have no work left")
    for reason in obstacles(state, order.open_lots).values():
        raise InvalidInputError.at("/lines", reason)
    return order

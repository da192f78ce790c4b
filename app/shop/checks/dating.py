"""Gives dates to a copy of an order, just as posting it would."""

from app.model.errors import QuoteFailedError
from app.model.orders import OrderError
from app.shop.offers.making import make_offers
from app.shop.offers.standing import Standing
from app.shop.offers.taking import take_offer
from app.shop.orders import lifecycle
from app.shop.orders.records import OrderRecord
from app.shop.state import PlantState


def dated(standing: Standing, asking: OrderRecord, *, is_brief: bool = False) -> OrderRecord:
    """Return a copy of `asking` with its offer. Raises QuoteFailedError if it gets none."""
    offer = make_offers(standing, [asking], is_brief=is_brief).by_order[asking.id]
    if isinstance(offer, OrderError):
        raise QuoteFailedError(offer.code, offer.detail)
    order = asking.model_copy(deep=True)
    take_offer(standing.state.plant, order, offer, "", standing.state.now)
    return order


def confirmed(state: PlantState, offered: OrderRecord) -> OrderRecord:
    """Return a copy of an order in which its offer is its promise."""
    order = offered.model_copy(deep=True)
    lifecycle.confirm(state.plant, order, state.now, None, None)
    return order

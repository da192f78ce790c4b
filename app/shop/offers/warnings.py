"""What an offer says of the times that it rests on."""

from collections.abc import Iterator

from app.learning.times import standard_work
from app.model.errors import some_of
from app.model.result import QuoteWarning
from app.shop.orders.records import OrderRecord
from app.shop.simulation import Simulation


def warnings_of(simulation: Simulation, order: OrderRecord) -> Iterator[QuoteWarning]:
    """Yield the warnings about an order's own operations."""
    state, routings, assumed = simulation.state, simulation.work.routings, {}
    unseen, by_product = {}, any(each.product for each in state.learnt.work_times.estimates)
    for lot in map(simulation.lot, order.lots_of(order)):
        for operation in lot.operations:
            work = routings.work(lot, operation, routings.quantity(lot))
            if work.mean and not work.variation and not work.estimate:
                assumed[operation.id] = True
            if work.mean and work.estimate and standard_work(operation, 1) is None:
                finest = "product_and_operation" if lot.product else "operation"
                if work.estimate.level == "plant" or (work.estimate.level != finest and by_product):
                    unseen[operation.id] = True
    if unseen:
        detail = (
            f"{some_of(list(unseen))} has no time, and has never been reported for this product, "
            "so the dates assume the plant's usual times. Give it a standard time."
        )
        yield QuoteWarning(code="times_assumed", detail=detail)
    if assumed and state.plant.spread is None:
        detail = (
            f"{some_of(list(assumed))} has a fixed time and no history, so the dates assume that "
            f"it varies by {state.spread:.0%}. Send reports or a history, or set 'spread'."
        )
        yield QuoteWarning(code="spread_assumed", detail=detail)

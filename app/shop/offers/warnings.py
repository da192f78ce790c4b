"""What an offer says of the times that it rests on."""

from collections.abc import Iterator

from app.model.errors import some_of
from app.model.result import QuoteWarning
from app.shop.orders.records import OrderRecord
from app.shop.simulation import Simulation


def warnings_of(simulation: Simulation, order: OrderRecord) -> Iterator[QuoteWarning]:
    """Yield the warnings about an order's own operations."""
    state, routings, assumed = simulation.state, simulation.work.routings, {}
    for lot in map(simulation.lot, order.lots_of(order)):
        for operation in lot.operations:
            work = routings.work(lot, operation, routings.quantity(lot))
            if work.mean and not work.variation and not work.estimate:
                assumed[operation.id] = True
    if assumed and state.plant.spread is None:
        detail = (
            f"{some_of(list(assumed))} has a fixed time and no history, so the dates assume that "
            f"it varies by {state.spread:.0%}. Send reports or a history, or set 'spread'."
        )
        yield QuoteWarning(code="spread_assumed", detail=detail)

"""Forecasts all of a plant's open orders."""

from collections.abc import Sequence

from app.shop.backlog import as_confirmed, as_offered
from app.shop.forecasts.reading import forecasts_of
from app.shop.forecasts.risk import Forecasts, standing_date
from app.shop.jobs.schedules import RankedLot
from app.shop.orders.records import OrderRecord
from app.shop.simulation import Run, Simulation, scenarios_for
from app.shop.state import PlantState

# In operations x scenarios. Nobody is waiting, so it may take more than an offer.
EFFORT = 1_000_000


def forecast(
    state: PlantState, orders: Sequence[OrderRecord], threads: int = 1
) -> dict[str, Forecasts]:
    """Return the forecasts of the orders that have dates, by order.

    A rush offer is forecast as if it were confirmed, and the others without it until it is begun.
    """
    dated = [order for order in orders if order.quoted and not order.pending]
    rush_offers = [order for order in dated if order.rush and not order.promised]
    others = [order for order in dated if order.promised or not order.rush]
    return {
        **(_forecasts(state, as_confirmed(orders), others, threads) if others else {}),
        **(_forecasts(state, as_offered(orders), rush_offers, threads) if rush_offers else {}),
    }


def _forecasts(
    state: PlantState, lots: Sequence[RankedLot], orders: Sequence[OrderRecord], threads: int
) -> dict[str, Forecasts]:
    simulation = Simulation(state, lots, scenarios_for(lots, EFFORT), threads)
    run = Run(simulation, simulation.run())
    parts = ((order, part) for order in orders for part in order.parts)
    dues = {order.name_of(part): due for order, part in parts if (due := standing_date(part))}
    starts = simulation.start_by({}, dues)
    return {order.id: forecasts_of(run, order, dues, starts) for order in orders}

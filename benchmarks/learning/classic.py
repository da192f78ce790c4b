"""The classic rule for due dates: so many times an order's work, plus so many times the queue."""

from collections.abc import Sequence
from datetime import datetime, timedelta

import numpy as np
from scipy.optimize import linprog

from app.shop.replay.backtest import LEVELS
from benchmarks.learning.job_shop import Order

REFIT_EVERY = 50


def classic_dates(orders: Sequence[Order], first: int) -> dict[str, list[datetime]]:
    """Return dates from the order `first` on, with factors fitted to those finished by then."""
    sizes = np.array([(sum(order.standards), _queued(order, orders)) for order in orders])
    leads = np.array(
        [(order.steps[-1][2] - order.release) / timedelta(hours=1) for order in orders]
    )
    dates = {}
    for number, order in enumerate(orders[first:], first):
        if (number - first) % REFIT_EVERY == 0:
            known = [other.steps[-1][2] <= order.release for other in orders]
            factors = np.array([_fit(sizes[known], leads[known], level) for level in LEVELS])
        dates[order.id] = [order.release + timedelta(hours=h) for h in factors @ sizes[number]]
    return dates


def _queued(order: Order, orders: Sequence[Order]) -> float:
    """Return the standard hours that wait or run at the order's machines when it is released."""
    route, total = {name for name, _, _ in order.steps}, 0.0
    for other in orders:
        if other.release < order.release < other.steps[-1][2]:
            step = next(k for k, (_, _, end) in enumerate(other.steps) if end > order.release)
            total += other.standards[step] * (other.steps[step][0] in route)
    return total


def _fit(sizes: np.ndarray, leads: np.ndarray, level: float) -> np.ndarray:
    """Return the factors of a quantile regression, from its dual linear programme."""
    dual = linprog(-leads, A_eq=sizes.T, b_eq=np.zeros(2), bounds=(level - 1, level))
    return -dual.eqlin.marginals

"""Dates that hold for every distribution with the finishes' means and standard deviations.

Scarf's bound limits the lateness, and Cantelli's the chance of being late. `mean` and `sd` have a
column per milestone, and a row for each case to be solved.
"""

import numpy as np

from app.engine.kernel.records import Array
from app.engine.pricing.bounds import Bounds, check_promises_fit, lowered
from app.model.request import Target

# The search is over the logarithm of lateness per standard deviation.
_WIDEST = 64.0
_HALVINGS = 58


def worst_lateness(mean: Array, sd: Array, due: Array) -> Array:
    slack = due - mean
    reach = np.hypot(sd, slack) + np.abs(slack)
    # Written in two ways, so that neither side subtracts nearly equal numbers.
    return np.asarray(np.where(slack > 0, sd * sd / np.maximum(reach, 1e-300), reach) / 2)


def robust_dates(mean: Array, sd: Array, bounds: Bounds, target: Target) -> Array:
    """Raises QuoteFailedError if, in the first case, the promises alone exceed the budget."""
    lower = np.fmax(np.fmax(bounds.requested, _met_with(bounds.floors, mean, sd)), -np.inf)
    if (budget := target.contingency_budget) is None:
        return bounds.applied(_met_with(np.array(target.on_time_probability), mean, sd), lower)
    charged = bounds.weights * worst_lateness(mean[0], sd[0], bounds.promised)
    check_promises_fit(float(np.nansum(charged)), budget)

    def dates_at(log_share: Array) -> Array:
        share = np.exp(log_share)
        return bounds.applied(mean + sd * (1 / (4 * share) - share), lower)

    def spent_on(due: Array) -> Array:
        lateness = bounds.weights * worst_lateness(mean, sd, due)
        return np.asarray(np.sum(lateness, axis=1, keepdims=True))

    level, step = np.full((len(mean), 1), -_WIDEST), _WIDEST
    for _ in range(_HALVINGS):
        level += step * (spent_on(dates_at(level + step)) <= budget)
        step /= 2
    dates = dates_at(level)
    # What the uncertain dates cannot use shifts the certain ones, as in the plain model.
    for case in np.flatnonzero(level[:, 0] > _WIDEST - 1):
        certain = ((sd[case] == 0) & ~bounds.is_promised).astype(np.float64)
        left = budget - spent_on(dates)[case, 0]
        shifted = lowered(dates[case], certain, lower[case], bounds.weights, left)
        dates[case] = bounds.applied(shifted, lower[case])
    return dates


def _met_with(probability: Array, mean: Array, sd: Array) -> Array:
    return np.asarray(mean + sd * np.sqrt(probability / (1 - probability)))

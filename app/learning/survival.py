"""Estimates from values of which some are only lower bounds, after Kaplan and Meier."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Flags = NDArray[np.bool_]
Indices = NDArray[np.intp]


def survival(
    values: Floats, censored: Flags, weights: Floats | None = None
) -> tuple[Indices, Floats]:
    """The order that sorts the values, and the probability of exceeding each in that order."""
    order = np.lexsort((censored, values))
    own = np.ones(len(values)) if weights is None else weights[order]
    at_risk = np.cumsum(own[::-1])[::-1]
    return order, np.cumprod(1 - np.where(censored[order], 0, own / at_risk))


def quantiles(
    values: Floats, censored: Flags, levels: Sequence[float], weights: Floats | None = None
) -> Floats:
    """Where the data do not reach a level, it gets the largest value: a lower bound."""
    order, beyond = survival(values, censored, weights)
    reached = np.searchsorted(-beyond, np.array(levels) - 1 - 1e-12)
    return np.asarray(values[order[np.minimum(reached, len(order) - 1)]])


def share_within(values: Floats, censored: Flags, limit: float) -> float:
    order, beyond = survival(values, censored)
    within = int(np.searchsorted(values[order], limit, side="right"))
    return float(1 - beyond[within - 1]) if within else 0.0


def completed(values: Floats, censored: Flags, usual: float = 0) -> tuple[Floats, Floats]:
    """The mean and variance of each true value, given what was seen of it.

    What lies beyond the largest value is taken as exponential, with the spread of the rest. It
    is at least the `usual` value, or work that has only just begun would pass for quick work.
    """
    order, beyond = survival(values, censored)
    ranked, tail = values[order], float(values.std())
    mass = -np.diff(beyond, prepend=1.0)
    far = max(ranked[-1] + tail, usual)
    first = np.cumsum((mass * ranked)[::-1])[::-1] + beyond[-1] * far
    second = np.cumsum((mass * ranked**2)[::-1])[::-1] + beyond[-1] * (far**2 + tail**2)
    means, variances = values.copy(), np.zeros(len(values))
    bounds = censored[order]
    mean = first[bounds] / beyond[bounds]
    means[order[bounds]] = mean
    variances[order[bounds]] = np.maximum(second[bounds] / beyond[bounds] - mean**2, 0)
    return means, variances

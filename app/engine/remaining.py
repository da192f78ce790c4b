"""What is left of running work that has no count: its run, given that it has lasted so long."""

from collections.abc import Sequence
from functools import reduce

import numpy as np

from app.engine.quantiles import LEVELS, curve, shaped
from app.engine.terms import Bins, Terms, bins_of
from app.model.durations import Duration, Empirical, Histogram, Scenarios

_RISING_LEVELS, _RISING = np.unique(LEVELS, return_index=True)
# For a sum of two random parts, each is cut into this many values, densest in the tail.
_COARSE_LEVELS = np.append(_RISING_LEVELS[:-1:2], 1.0)

Part = tuple[Duration, float]


def remaining_run(parts: Sequence[Part], lasted: float) -> Duration | Bins | None:
    """The run is the sum of each part's duration times its number. None if it cannot last so."""
    lists = [np.array(d.values) * times for d, times in parts if isinstance(d, Scenarios)]
    others = [_as_bins(d, times) for d, times in parts if not isinstance(d, Scenarios)]
    fixed = sum(bins.low[0] for bins in others if bins.low[0] == bins.high[-1])
    random = [bins for bins in others if bins.low[0] < bins.high[-1]]
    lasted -= fixed
    if not lists and not random:
        return -lasted if lasted <= 0 else None
    if not random:
        return _remaining_in_list(np.sum(lists, axis=0) - lasted)
    random += [bins_of(Empirical(values=values.tolist())) for values in lists]
    low, high, weights = reduce(_sum_of, random)
    kept = (high > lasted) & (weights > 0)
    if not kept.any():
        return None
    low, high, weights = low[kept] - lasted, high[kept] - lasted, weights[kept]
    cut = low < 0
    weights[cut] *= high[cut] / (high[cut] - low[cut])
    return Bins(np.maximum(low, 0), high, weights)


def mean_run(parts: Sequence[Part]) -> float:
    """The mean of the whole run."""
    terms = Terms()
    return sum(terms.mean(duration) * times for duration, times in parts)


def _remaining_in_list(left: np.ndarray) -> Scenarios | None:
    """Scenarios in which it would be over take their values from the others, in turn."""
    over = left <= 0
    if over.all():
        return None
    left[over] = np.resize(left[~over], np.count_nonzero(over))
    return Scenarios.model_construct(values=left.tolist())


def _as_bins(duration: Duration, times: float) -> Bins:
    if isinstance(duration, float | int):
        low = high = np.array([duration], np.float64)
        weights = np.ones(1)
    elif isinstance(duration, Empirical | Histogram):
        low, high, weights = bins_of(duration)
    else:
        assert not isinstance(duration, Scenarios)
        family, shape, location, scale, _, _ = shaped(duration)
        edges = np.maximum(location + scale * curve(family, shape)[_RISING], 0)
        edges = np.maximum.accumulate(edges)
        low, high, weights = edges[:-1], edges[1:], np.diff(_RISING_LEVELS)
    return Bins(low * times, high * times, weights)


def _sum_of(first: Bins, second: Bins) -> Bins:
    (values, weights), (other_values, other_weights) = _coarse(first), _coarse(second)
    sums = np.add.outer(values, other_values).ravel()
    rising = np.argsort(sums, kind="stable")
    return Bins(sums[rising], sums[rising], np.outer(weights, other_weights).ravel()[rising])


def _coarse(bins: Bins) -> tuple[np.ndarray, np.ndarray]:
    if len(bins.weights) <= len(_COARSE_LEVELS) and np.array_equal(bins.low, bins.high):
        return bins.low, bins.weights
    levels = np.concatenate([[0], np.cumsum(bins.weights)]) / np.sum(bins.weights)
    edges = np.column_stack([bins.low, bins.high]).ravel()
    middles = (_COARSE_LEVELS[:-1] + _COARSE_LEVELS[1:]) / 2
    return np.interp(middles, np.repeat(levels, 2)[1:-1], edges), np.diff(_COARSE_LEVELS)

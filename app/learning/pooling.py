"""Mean times for the plant, each operation and each product's operation, from thin data.

A time is modelled as a * x + b * y, for two known sizes such as the standard setup and run. Each
level starts from the one above it and moves as far as its own data warrant (Bühlmann credibility).
"""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from app.learning.survival import Flags, Floats, Indices, completed
from app.model.learnt import Estimate, Table

# Until the data say otherwise, a group's mean is within about this share of its parent's.
PRIOR_DIFFERENCE = 0.3
# Spread takes more data to judge than a mean does, so a group's own counts half at this many.
SPREAD_CREDIBILITY = 10
PRIOR_SPREAD_WEIGHT = 2
LEAST_FACTOR = 0.01
ROUNDS = 4

Key = tuple[str | None, str | None]


class Observation(NamedTuple):
    lot: int
    product: str | None
    operation: str
    sizes: tuple[float, float]
    time: float
    censored: bool


@dataclass(frozen=True)
class Fit:
    table: Table
    means: Floats
    residuals: Floats
    """Of each observation from its mean, as if it had been left out of the fit."""
    deviations: Floats
    """The standard deviation that the fit gives each observation."""


class _Sample(NamedTuple):
    sizes: Floats
    times: Floats
    """Censored ones are replaced by their expected value."""
    doubts: Floats
    """The variance that this replacement hides."""
    evidence: Floats
    """How much of an observation each is worth."""


class _Level(NamedTuple):
    parts: Floats
    """By observation, as are the others."""
    variation: Floats
    residuals: Floats


def fit(observations: Sequence[Observation], prior: tuple[float, float], variation: float) -> Fit:
    """`prior` and `variation` hold for the plant before any data, and give every time a mean."""
    if not observations:
        return Fit(Table(), np.zeros(0), np.zeros(0), np.zeros(0))
    sizes = np.array([o.sizes for o in observations], dtype=float)
    times = np.array([o.time for o in observations], dtype=float)
    censored = np.array([o.censored for o in observations])
    groupings = [
        _grouped([(None, None)] * len(observations)),
        _grouped([(None, o.operation) for o in observations]),
    ]
    if any(o.product is not None for o in observations):
        groupings.append(_grouped([(o.product, o.operation) for o in observations]))
    start = _Level(np.tile(prior, (len(times), 1)), np.full(len(times), variation), times)
    levels = [start]
    # The fit completes the censored times, and they the fit, in the manner of Buckley and James.
    for _round in range(ROUNDS if censored.any() else 1):
        expected = (levels[-1].parts * sizes).sum(axis=1)
        ratios, doubts = completed(times / expected, censored, usual=1)
        filled = ratios * expected
        evidence = np.where(censored, times / np.maximum(filled, 1e-300), 1)
        sample = _Sample(sizes, filled, doubts * expected**2, np.maximum(evidence, 1e-6))
        levels = [start]
        for _, groups in groupings:
            levels.append(_refined(levels[-1], sample, groups))
    # Lots of no product share a key with their operation, whose estimate comes later and stays.
    estimates = {
        key: estimate
        for level, (keys, groups) in reversed(list(zip(levels[1:], groupings, strict=True)))
        for key, estimate in zip(keys, _estimates(level, keys, groups, censored), strict=True)
    }
    last = levels[-1]
    means = (last.parts * sizes).sum(axis=1)
    return Fit(
        Table(estimates=list(estimates.values())), means, last.residuals, last.variation * means
    )


def _grouped(keys: Sequence[Key]) -> tuple[list[Key], Indices]:
    numbers: dict[Key, int] = {}
    groups = np.array([numbers.setdefault(key, len(numbers)) for key in keys])
    return list(numbers), groups


def _refined(parent: _Level, sample: _Sample, groups: Indices) -> _Level:
    def total(values: Floats) -> Floats:
        return np.asarray(np.bincount(groups, values), dtype=float)

    sizes, times, doubts, evidence = sample
    before = (parent.parts * sizes).sum(axis=1)
    # A censored time is mostly the fit's own guess, so it counts only as far as it was seen.
    count = total(evidence)
    ratio = total(times) / total(before)
    noise, between = _variances(sample, before, groups, float(np.mean(parent.variation**2)))
    trust = count / (count + noise / between)
    scale = np.maximum(1 + trust * (ratio - 1), LEAST_FACTOR)[groups]
    parts = parent.parts * scale[:, None]
    parts *= _tilt(parts, sample, groups, noise)
    means = (parts * sizes).sum(axis=1)

    leverage = np.minimum(trust[groups] * before / total(before)[groups], 0.9)
    residuals = (times - means) / (1 - leverage)
    pooled = _pooled_variation(residuals, doubts, means, count + 1, parent.variation)
    squared = total(residuals**2 + doubts) / total(means**2)
    blend = (count * squared + SPREAD_CREDIBILITY * pooled**2) / (count + SPREAD_CREDIBILITY)
    return _Level(parts, np.sqrt(blend)[groups], residuals)


def _variances(
    sample: _Sample, means: Floats, groups: Indices, prior: float
) -> tuple[float, float]:
    """Within groups and between them, relative to the squared `means` of the level above.

    Groups differ by what two of their times have in common, so one freak time shows no difference.
    """
    errors = sample.times - means
    pairs = np.bincount(groups, means) ** 2 - np.bincount(groups, means**2)
    products = np.bincount(groups, errors) ** 2 - np.bincount(groups, errors**2)
    shared = products / np.maximum(pairs, 1e-300)
    scatter = np.bincount(groups, errors**2 + sample.doubts) / np.bincount(groups, means**2)
    freedom = np.maximum(np.bincount(groups, sample.evidence) - 1, 0)
    within = np.sum(freedom * np.maximum(scatter - shared, 0)) + PRIOR_SPREAD_WEIGHT * prior
    within /= freedom.sum() + PRIOR_SPREAD_WEIGHT
    weight = freedom / (freedom + 1 + within)
    between = (max(np.sum(weight * shared), 0) + PRIOR_DIFFERENCE**2) / (weight.sum() + 1)
    return float(within), float(between)


def _pooled_variation(
    residuals: Floats, doubts: Floats, means: Floats, count: Floats, prior: Floats
) -> float:
    """Long times weigh more than short ones, as they do in a lead time."""
    freedom = float(np.maximum(count - 1, 0).sum())
    squares = np.divide(residuals**2 + doubts, means, out=np.zeros(len(means)), where=means > 0)
    seen = float(squares.sum() / max(means.sum(), 1e-300)) * float(count.sum())
    before = PRIOR_SPREAD_WEIGHT * float(np.mean(prior**2))
    return float(np.sqrt((seen + before) / (freedom + PRIOR_SPREAD_WEIGHT)))


def _tilt(parts: Floats, sample: _Sample, groups: Indices, noise: float) -> Floats:
    """Factors that move time from one part to the other, where the mix of sizes shows a need."""
    means = (parts * sample.sizes).sum(axis=1)
    share = parts[:, 0] * sample.sizes[:, 0] / means
    centre = (np.bincount(groups, share * means) / np.bincount(groups, means))[groups]
    offset = share - centre
    lean = np.bincount(groups, offset * (sample.times / means - 1))
    slope = (lean / (np.bincount(groups, offset**2) + noise + 1e-9))[groups]
    least = LEAST_FACTOR - 1
    slope = np.clip(slope, least / np.maximum(1 - centre, 1e-9), -least / np.maximum(centre, 1e-9))
    return np.column_stack([1 + slope * (1 - centre), 1 - slope * centre])


def _estimates(level: _Level, keys: list[Key], groups: Indices, censored: Flags) -> list[Estimate]:
    _, members = np.unique(groups, return_index=True)
    bounds, counts = np.bincount(groups, censored), np.bincount(groups)
    return [
        Estimate(
            product=product,
            operation=operation,
            parts=tuple(level.parts[member].tolist()),
            variation=float(level.variation[member]),
            observations=int(count - bound),
            censored=int(bound),
        )
        for (product, operation), member, count, bound in zip(
            keys, members, counts, bounds, strict=True
        )
    ]

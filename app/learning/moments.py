"""The mean and variance of a stated duration."""

from collections.abc import Sequence
from itertools import pairwise

from app.model.durations import (
    Duration,
    Empirical,
    Exponential,
    Histogram,
    MeanAndSd,
    ThreePoint,
    Uniform,
)


def moments(time: Duration | None) -> tuple[float, float]:
    if time is None or isinstance(time, int | float):
        return time or 0.0, 0.0
    match time:
        case MeanAndSd():
            return time.mean, time.sd**2
        case Exponential():
            return time.mean, time.mean**2
        case Uniform():
            return (time.min + time.max) / 2, (time.max - time.min) ** 2 / 12
        case ThreePoint(type="pert"):
            mean = (time.min + 4 * time.mode + time.max) / 6
            return mean, (mean - time.min) * (time.max - mean) / 7
        case ThreePoint():
            rise, span = time.mode - time.min, time.max - time.min
            return time.min + (rise + span) / 3, (rise**2 + span**2 - rise * span) / 18
        case Histogram():
            bins = [((a + b) / 2, (b - a) ** 2 / 12) for a, b in pairwise(time.edges)]
            return _of_mixture(bins, time.weights)
    weights = time.weights if isinstance(time, Empirical) else None
    return _of_mixture([(value, 0.0) for value in time.values], weights or [1] * len(time.values))


def _of_mixture(parts: list[tuple[float, float]], weights: Sequence[float]) -> tuple[float, float]:
    weighted, total = list(zip(weights, parts, strict=True)), sum(weights)
    mean = sum(w * centre for w, (centre, _) in weighted) / total
    return mean, sum(w * (own + (centre - mean) ** 2) for w, (centre, own) in weighted) / total

"""Writes learnt times as the engine's durations."""

from math import exp, hypot, log, log1p, sqrt
from statistics import NormalDist

from app.learning.times import Work
from app.model.base import LARGEST_NUMBER
from app.model.durations import LARGEST_SD_PER_MEAN, Duration, MeanAndSd

# The fields that give the setup and the run of an operation.
Times = dict[str, Duration | None]
_NORMAL = NormalDist()


def lognormal(mean: float, variation: float) -> Duration:
    """Return a time with this mean and sd / mean. Four digits keep a stored request small."""
    mean = float(f"{min(mean, LARGEST_NUMBER / LARGEST_SD_PER_MEAN):.4g}")
    sd = float(f"{mean * min(variation, 0.99 * LARGEST_SD_PER_MEAN):.3g}")
    return MeanAndSd(type="lognormal", mean=mean, sd=sd) if sd else mean


def as_one_time(mean: float, variation: float) -> Times:
    """Return setup and run as one draw, which is how reports time them."""
    none: Times = dict.fromkeys(("per_unit", "per_cycle", "cycle_quantity"))
    return none | {"setup": 0.0, "duration": lognormal(mean, variation)}


def by_quantity(work: Work, quantity: float) -> Times:
    """Return times whose mean is right for any lot, and whose spread is for this quantity."""
    growing, in_cycles = work.by_piece, work.per_cycle * work.cycles
    if not (growing or in_cycles):
        return as_one_time(work.mean, work.variation)
    variation = work.variation * work.mean / hypot(work.fixed, growing, in_cycles)
    return {
        "setup": lognormal(work.fixed, variation),
        "duration": None,
        "per_unit": lognormal(growing / quantity, variation) if growing else None,
        "per_cycle": lognormal(work.per_cycle, variation) if work.cycles else None,
    }


def what_is_left(mean: float, variation: float, lasted: float) -> tuple[float, float]:
    """Return the mean and variation of the rest of a lognormal time that has `lasted` so far."""
    if not (mean and variation and lasted > 0):
        return max(mean - lasted, 0), variation
    sigma = sqrt(log1p(variation**2))
    mu = log(mean) - sigma**2 / 2
    beyond = (log(lasted) - mu) / sigma
    if beyond > 5:  # So far out the tail is exponential, and the formula loses its digits.
        return lasted * sigma / beyond, 1.0
    left, first, second = (
        exp(k * mu + (k * sigma) ** 2 / 2) * _NORMAL.cdf(k * sigma - beyond) for k in range(3)
    )
    rest = first / left - lasted
    return rest, sqrt(max(second / left - (first / left) ** 2, 0)) / rest

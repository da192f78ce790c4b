"""Tabulates the named distributions, as the quantiles of the kernel's curves.

A duration is a location plus a scale times a standard value, whose curve depends on one shape
alone. So thousands of durations share a few curves.
"""

import math
from collections.abc import Callable
from functools import cache, lru_cache
from typing import NamedTuple

import numpy as np
from scipy import special

from app.engine.kernel.curves import BITS_PER_CELL, TAIL_BITS, TAIL_CELLS
from app.engine.kernel.records import LANES, Array
from app.model.durations import Exponential, MeanAndSd, ThreePoint, Uniform

_TAIL = (TAIL_BITS - np.arange(2 * TAIL_CELLS + 1) * (BITS_PER_CELL // 2)).view(np.float64)
_BODY = np.concatenate([np.arange(LANES + 1), np.arange(LANES) + 0.5]) / LANES
# The level of each entry of a curve. The outer edges are never read, but must be finite.
LEVELS = np.concatenate([_BODY.clip(_TAIL[-1], 1 - _TAIL[-1]), _TAIL, 1 - _TAIL])
_ABOVE = 1 - LEVELS  # Exact, since every level is a short binary fraction.
_NORMAL = np.where(LEVELS < 0.5, special.ndtri(LEVELS), -special.ndtri(_ABOVE))

# With less spread than this, the skew of a distribution no longer shows.
_LEAST_VARIATION = 1e-3
_GAMMA_NODES_PER_OCTAVE = 12
_PERT_NODES = 32


class Shaped(NamedTuple):
    family: str
    shape: float
    location: float
    scale: float
    mean: float
    sd: float


def shaped(duration: Uniform | ThreePoint | MeanAndSd | Exponential) -> Shaped:
    if isinstance(duration, MeanAndSd):
        mean, sd = duration.mean, duration.sd
        if duration.type == "normal" or sd == 0:
            return Shaped("normal", 0.0, mean, sd, _clipped_normal_mean(mean, sd), sd)
        return Shaped(duration.type, max(sd / mean, _LEAST_VARIATION), mean, sd, mean, sd)
    if isinstance(duration, Exponential):
        return Shaped("exponential", 0.0, 0.0, duration.mean, duration.mean, duration.mean)
    low, width = duration.min, duration.max - duration.min
    if isinstance(duration, Uniform) or width == 0:
        return Shaped("uniform", 0.0, low, width, low + width / 2, width / math.sqrt(12))
    peak = (duration.mode - low) / width
    if duration.type == "triangular":
        mean, variance = (1 + peak) / 3, (1 - peak + peak * peak) / 18
    else:
        mean = (1 + 4 * peak) / 6
        variance = mean * (1 - mean) / 7
    return Shaped(duration.type, peak, low, width, low + width * mean, width * math.sqrt(variance))


@lru_cache(maxsize=2048)
def curve(family: str, shape: float) -> Array:
    """The standard value at each of LEVELS."""
    values: Array
    match family:
        case "uniform":
            values = LEVELS
        case "normal":
            values = _NORMAL
        case "exponential":
            values = -np.log(_ABOVE)
        case "triangular":
            rising, falling = np.sqrt(LEVELS * shape), 1 - np.sqrt(_ABOVE * (1 - shape))
            values = np.where(shape > LEVELS, rising, falling)
        case "pert":
            values = _between_nodes(_pert_node, shape * _PERT_NODES).clip(0, 1)
        case _:
            # With mean 0 and sd 1, a rounded shape leaves a duration's own mean and sd exact.
            values = np.expm1(_logarithms(family, shape)) / shape
    return values


def _logarithms(family: str, variation: float) -> Array:
    """Of the quantiles of the family's member with mean 1 and this coefficient of variation."""
    if family == "gamma":
        return _between_nodes(_gamma_node, math.log2(variation) * _GAMMA_NODES_PER_OCTAVE)
    if family == "lognormal":
        variance = math.log1p(variation * variation)
        return np.asarray(math.sqrt(variance) * _NORMAL - variance / 2)
    power = _weibull_power(variation)
    return np.asarray(power * np.log(-np.log(_ABOVE)) - math.lgamma(1 + power))


def _clipped_normal_mean(mean: float, sd: float) -> float:
    if mean >= 9 * sd:
        return mean
    z = mean / sd
    return mean * math.erfc(-z / math.sqrt(2)) / 2 + sd * math.exp(-z * z / 2) / math.sqrt(math.tau)


def _between_nodes(node: Callable[[int], Array], position: float) -> Array:
    """Cubic interpolation over a grid of shapes, for the two families that are slow to invert."""
    below = math.floor(position)
    t = position - below
    return (
        -t * (t - 1) * (t - 2) / 6 * node(below - 1)
        + (t + 1) * (t - 1) * (t - 2) / 2 * node(below)
        - (t + 1) * t * (t - 2) / 2 * node(below + 1)
        + (t + 1) * t * (t - 1) / 6 * node(below + 2)
    )


@cache
def _pert_node(node: int) -> Array:
    peak = node / _PERT_NODES
    return np.asarray(special.betaincinv(1 + 4 * peak, 5 - 4 * peak, LEVELS))


@cache
def _gamma_node(node: int) -> Array:
    k = 4 ** (-node / _GAMMA_NODES_PER_OCTAVE)
    return np.asarray(np.log(np.maximum(special.gammaincinv(k, LEVELS) / k, 1e-300)))


def _weibull_power(variation: float) -> float:
    """One over the Weibull shape that has this coefficient of variation."""
    low, high, sought = 0.0, 8.0, math.log1p(variation * variation)
    for _ in range(55):
        power = (low + high) / 2
        if math.lgamma(1 + 2 * power) - 2 * math.lgamma(1 + power) < sought:
            low = power
        else:
            high = power
    return power

"""Reads a value off a distribution's table, at a level between 0 and 1.

A curve is a row of quantiles, joined by parabolas. Its body has a cell per stratum, with edges
and middles kept apart so that all strata are read in one vector loop. The model prices the tail,
so each tail has cells of its own that halve again and again.
"""

import numpy as np

from app.engine.kernel.compiled import compiled, inlined
from app.engine.kernel.records import BINS, LANES, Array, Distributions, Record
from app.engine.kernel.rows import later

TAIL_STRATA = 2
TAIL_LEVEL = TAIL_STRATA / LANES
# Two cells an octave, which reaches a level of 2 ** -39.
TAIL_CELLS = 64
MIDDLES = LANES + 1
LOW_TAIL = MIDDLES + LANES
HIGH_TAIL = LOW_TAIL + 2 * TAIL_CELLS + 1
CURVE_LENGTH = HIGH_TAIL + 2 * TAIL_CELLS + 1

# A float's bits, read as an integer, rise evenly within an octave: a logarithm for nothing.
TAIL_BITS = int(np.float64(TAIL_LEVEL).view(np.int64))
BITS_PER_CELL = 2**51


@inlined
def _parabola(offset: float) -> tuple[float, float, float]:
    """The weights of a cell's first edge, its middle and its second edge."""
    return (1 - offset) * (1 - 2 * offset), 4 * offset * (1 - offset), offset * (2 * offset - 1)


@inlined
def _in_tail(curve: Array, tail: int, distance: float) -> float:
    position = (TAIL_BITS - np.float64(distance).view(np.int64)) / BITS_PER_CELL
    cell = min(int(position), TAIL_CELLS - 1)
    first, middle, second = _parabola(min(position - cell, 1.0))
    at = tail + 2 * cell
    return float(first * curve[at] + middle * curve[at + 1] + second * curve[at + 2])


@inlined
def _bin_of(bins: Array, low: int, high: int, level: float) -> int:
    while high - low > 1:
        middle = (low + high) // 2
        if bins[middle].level_from <= level:
            low = middle
        else:
            high = middle
    return low


@inlined
def _in_bin(found: Record, level: float) -> float:
    share = (level - found.level_from) / (found.level_to - found.level_from)
    return float(found.low + share * (found.high - found.low))


@compiled
def value_at(distributions: Distributions, term: Record, level: float) -> float:
    """One value of a term of kind CURVE or BINS."""
    bins, curve = distributions.bins, distributions.curves[0 if term.kind == BINS else term.first]
    if term.kind == BINS:
        value = _in_bin(bins[_bin_of(bins, term.first, term.last, level)], level)
    elif level < TAIL_LEVEL:
        value = _in_tail(curve, LOW_TAIL, level)
    elif level > 1 - TAIL_LEVEL:
        value = _in_tail(curve, HIGH_TAIL, 1 - level)
    else:
        cell = int(level * LANES)
        first, middle, second = _parabola(level * LANES - cell)
        value = first * curve[cell] + middle * curve[MIDDLES + cell] + second * curve[cell + 1]
    return later(term.location + term.scale * value, 0.0)


@inlined
def read_curve(curve: Array, term: Record, offset: float, strata: Array) -> None:
    """The value in every stratum, each at the same `offset` within its own."""
    location, scale = term.location, term.scale
    first, middle, second = _parabola(offset)
    first, middle, second = first * scale, middle * scale, second * scale
    for cell in range(LANES):
        value = first * curve[cell] + middle * curve[MIDDLES + cell] + second * curve[cell + 1]
        strata[cell] = later(location + value, 0.0)
    for cell in range(TAIL_STRATA):
        low = _in_tail(curve, LOW_TAIL, (cell + offset) / LANES)
        high = _in_tail(curve, HIGH_TAIL, (cell + 1 - offset) / LANES)
        strata[cell] = later(location + scale * low, 0.0)
        strata[LANES - 1 - cell] = later(location + scale * high, 0.0)


@compiled
def read_bins(bins: Array, term: Record, offset: float, strata: Array) -> None:
    at = term.first
    for cell in range(LANES):
        level = (cell + offset) / LANES
        if level >= bins[at].level_to:
            at = _bin_of(bins, at, term.last, level)
        strata[cell] = term.location + term.scale * _in_bin(bins[at], level)

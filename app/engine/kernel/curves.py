"""Reads a block's values off a distribution's table, one in each stratum.

A curve is a row of quantiles, joined by parabolas. Its body has a cell per stratum. Their lower
edges, middles and upper edges are three rows in the order of the ring, so that an arc is read in
one vector loop. The model prices the tail, so each tail has cells that halve again and again.
"""

import math

import numpy as np

from app.engine.kernel.compiled import compiled, inlined
from app.engine.kernel.records import LANES, Array, Record
from app.engine.kernel.rows import later
from app.engine.kernel.sequences import ARC, ARCS, PLACES, RING

TAIL_STRATA = 2
TAIL_LEVEL = TAIL_STRATA / LANES
# Two cells an octave, which reaches a level of 2 ** -39.
TAIL_CELLS = 64
_MIDDLES, _UPPER_EDGES, _LOW_TAIL = len(RING), 2 * len(RING), 3 * len(RING)
_HIGH_TAIL = _LOW_TAIL + 2 * TAIL_CELLS + 1

# A float's bits, read as an integer, rise evenly within an octave: a logarithm for nothing.
TAIL_BITS = int(np.float64(TAIL_LEVEL).view(np.int64))
BITS_PER_CELL = 2**51


def in_ring_order(quantiles: Array) -> Array:
    """Curves from rows of quantiles: at the body's edges, at its middles, then in the tails."""
    cells, tails = RING.astype(np.int64), np.arange(2 * LANES + 1, quantiles.shape[1])
    return quantiles.take(np.concatenate([cells, LANES + 1 + cells, cells + 1, tails]), axis=1)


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
def read_curve(
    curve: Array, term: Record, offset: float, cut: int, arc_lanes: Array, row: Array
) -> None:
    """Deals the ring from place `cut` on. Each value lies at `offset` within its stratum."""
    location, scale = term.location, term.scale
    first, middle, second = _parabola(offset)
    first, middle, second = first * scale, middle * scale, second * scale
    for arc in range(ARCS):
        cells, lanes = curve[(cut + arc * ARC) & (LANES - 1) :], row[arc_lanes[arc] :]
        for at in range(ARC):
            value = location + first * cells[at] + middle * cells[_MIDDLES + at]
            lanes[at] = later(value + second * cells[_UPPER_EDGES + at], 0.0)
    for cell in range(2 * TAIL_STRATA):
        is_low = cell < TAIL_STRATA
        stratum = cell if is_low else LANES - 2 * TAIL_STRATA + cell
        distance = stratum + offset if is_low else LANES - stratum - offset
        value = _in_tail(curve, _LOW_TAIL if is_low else _HIGH_TAIL, distance / LANES)
        place = (PLACES[stratum] - cut) & (LANES - 1)
        row[arc_lanes[place // ARC] + place % ARC] = later(location + scale * value, 0.0)


@inlined
def on_curve(curve: Array, stratum: int, offset: float) -> float:
    """One standard value, at `offset` within its stratum."""
    if stratum < TAIL_STRATA:
        return _in_tail(curve, _LOW_TAIL, (stratum + offset) / LANES)
    if stratum >= LANES - TAIL_STRATA:
        return _in_tail(curve, _HIGH_TAIL, (LANES - stratum - offset) / LANES)
    at = PLACES[stratum]
    first, middle, second = _parabola(offset)
    return float(
        first * curve[at] + middle * curve[_MIDDLES + at] + second * curve[_UPPER_EDGES + at]
    )


@compiled
def in_bins(bins: Array, term: Record, level: float) -> float:
    """One value of a term's bins."""
    found = bins[_bin_of(bins, term.first + 0, term.last, level)]
    share = (level - found.level_from) / (found.level_to - found.level_from)
    return float(found.low + share * (found.high - found.low))


@inlined
def _bin_of(bins: Array, low: int, high: int, level: float) -> int:
    if low + 1 < high and level < bins[low + 1].level_to:  # Mostly it is this one or the next.
        high = low + 2
    while high - low > 1:
        middle = (low + high) // 2
        if bins[middle].level_from <= level:
            low = middle
        else:
            high = middle
    return low


@compiled
def read_bins(bins: Array, term: Record, offset: float, strata: Array) -> None:
    """Fills `strata` in rising order."""
    at, done = term.first + 0, 0
    while done < LANES:
        at = _bin_of(bins, at, term.last, (done + offset) / LANES)
        found, cells = bins[at], strata[done:]
        begins, ends = found.level_from * LANES - offset, found.level_to * LANES - offset
        count = min(max(math.ceil(ends) - done, 1), len(cells))
        low = term.location + term.scale * found.low
        rise = term.scale * (found.high - found.low) / ((found.level_to - found.level_from) * LANES)
        for cell in range(count):
            cells[cell] = low + rise * later(np.int32(done + cell) - begins, 0.0)
        done += count

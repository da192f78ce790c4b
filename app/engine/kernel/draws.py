"""Draws a term for every lane of a block, or for one.

A draw depends on the seed, the term's stream and the scenario alone: not on threads, nor on the
order of work. Each block has one level in each of 256 strata, and the blocks of a replicate
stratify further. Streams with a dimension pair their strata as Sobol's sequence does, the others
at random. Each lane alone is an exact draw, independent of its other streams.
"""

import numpy as np

from app.engine.kernel.compiled import compiled, inlined
from app.engine.kernel.curves import in_bins, on_curve, read_bins, read_curve
from app.engine.kernel.records import (
    CURVE,
    FIXED,
    LANES,
    LISTED,
    NONE,
    Array,
    Distributions,
    Record,
)
from app.engine.kernel.rows import copy, fill, later
from app.engine.kernel.sequences import (
    ARC,
    ARC_SHUFFLES,
    ARCS,
    BITS,
    DEALS,
    DIRECTIONS,
    FIRST_POINTS,
    LANE_BITS,
    PLACES,
    RING,
)

_OFFSETS = 1 << (BITS - LANE_BITS)


@inlined
def mixed(key: int, count: int) -> int:
    """63 random bits that depend on both numbers: the SplitMix64 generator."""
    bits = np.uint64(key) + (np.uint64(count) + np.uint64(1)) * np.uint64(0x9E3779B97F4A7C15)
    bits = (bits ^ (bits >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    bits = (bits ^ (bits >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    return np.int64((bits ^ (bits >> np.uint64(31))) >> np.uint64(1))  # type: ignore[return-value]


@inlined
def turn_to_block(sample: Record, block: int, lanes: int) -> None:
    sample.block = block
    sample.key = mixed(mixed(sample.seed, 0), block // sample.blocks_per_replicate)
    sample.turn = block % sample.blocks_per_replicate
    sample.first_scenario = block * lanes


@inlined
def turn_to_scenario(sample: Record, scenario: int) -> None:
    """Draws are of this scenario alone from now on. Its block is a replicate of its own."""
    sample.key = mixed(mixed(sample.seed, 0), scenario // LANES)
    sample.first_scenario, sample.lane, sample.copy = scenario, scenario % LANES, 0


@inlined
def draw_one(distributions: Distributions, sample: Record, index: int, use: int) -> float:
    """Draws term `index` for one scenario, without the rest of its block."""
    term = distributions.terms[index]
    if term.kind == FIXED:
        return float(term.location)
    if term.kind == LISTED:
        value = distributions.listed[term.first + sample.first_scenario % (term.last - term.first)]
    else:
        bits = mixed(sample.key ^ term.stream, use + sample.copy)
        deal, lane = bits >> 48 & (len(DEALS) - 1), (bits >> 40 ^ sample.lane) & (LANES - 1)
        stratum = (DEALS[deal, lane] ^ bits >> BITS) & (LANES - 1)
        offset = (
            ((bits & (_OFFSETS - 1)) * (2 * sample.lane + 1) & (_OFFSETS - 1)) + 0.5
        ) / _OFFSETS
        if term.kind == CURVE:
            value = on_curve(distributions.curves[term.first], stratum, offset)
        else:
            value = in_bins(distributions.bins, term, (stratum + offset) / LANES)
    return later(term.location + term.scale * value, 0.0)


@inlined
def _block_bits(sample: Record, dimension: int, shift: int, noise: int) -> int:
    """The bits that all of a block's points share, but for the stratum of each."""
    bits, finer = shift & ((1 << BITS) - 1), _OFFSETS - 1
    bit = 0
    while 1 << bit < sample.blocks_per_replicate:
        if sample.turn >> bit & 1:
            bits ^= DIRECTIONS[dimension, LANE_BITS + bit]
        finer >>= 1
        bit += 1
    # Below the replicate's finest strata, blocks are better independent.
    return bits ^ (noise & finer)


@compiled
def _read_list(listed: Array, term: Record, first_scenario: int, row: Array) -> None:
    at, done = term.first + first_scenario % (term.last - term.first), 0
    while done < len(row):
        values, part = listed[at : term.last], row[done:]
        count = min(len(values), len(part))
        for lane in range(count):
            part[lane] = term.location + term.scale * values[lane]
        at, done = term.first, done + count


@compiled
def draw(
    distributions: Distributions, sample: Record, strata: Array, index: int, use: int, row: Array
) -> None:
    """Draws term `index`. Each `use` of one term, such as by another step, draws afresh."""
    if sample.lane != NONE:
        row[0] = draw_one(distributions, sample, index, use)
        return
    term = distributions.terms[index]
    if term.kind == FIXED:
        fill(row, term.location)
        return
    if term.kind == LISTED:
        _read_list(distributions.listed, term, sample.first_scenario, row)
        return
    shift = mixed(mixed(sample.key, term.stream), use)
    noise = mixed(shift, sample.turn)
    bits = _block_bits(sample, max(term.dimension, 0), shift, noise)
    offset, flip = (bits % _OFFSETS + 0.5) / _OFFSETS, bits // _OFFSETS
    is_curve, is_dealt = term.kind == CURVE, term.dimension < 0
    cut = noise >> BITS & (LANES - 1) if is_dealt else 0
    arc_lanes = ARC_SHUFFLES[(noise >> 48) % len(ARC_SHUFFLES) if is_dealt else 0]
    if is_curve:
        out = row if is_dealt and len(row) == LANES else strata
        read_curve(distributions.curves[term.first], term, offset, cut, arc_lanes, out)
    else:
        read_bins(distributions.bins, term, offset, strata)
    if not is_dealt:
        points = FIRST_POINTS[term.dimension]
        for lane in range(len(row)):
            stratum = np.uint8(points[lane] ^ flip)
            row[lane] = strata[PLACES[stratum] if is_curve else stratum]
    elif not is_curve:
        _deal(strata, cut, arc_lanes, row)
    elif len(row) < LANES:
        copy(row, strata)


@inlined
def _deal(rising: Array, cut: int, arc_lanes: Array, row: Array) -> None:
    for arc in range(ARCS):
        ring, lanes = RING[(cut + arc * ARC) & (LANES - 1) :], row[arc_lanes[arc] :]
        for at in range(min(ARC, len(lanes))):
            lanes[at] = rising[ring[at]]

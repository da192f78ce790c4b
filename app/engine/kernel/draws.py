"""Draws a term for every lane of a block.

A draw depends on the seed, the term's stream and the scenario alone: not on threads, nor on the
order of work. Each block has one level in each of 256 strata, and the blocks of a replicate
stratify further. Streams with a dimension pair their strata as Sobol's sequence does, the others
at random. Each lane alone is an exact draw, independent of its other streams.
"""

import numpy as np

from app.engine.kernel.compiled import compiled, inlined
from app.engine.kernel.curves import read_bins, read_curve
from app.engine.kernel.records import CURVE, FIXED, LANES, LISTED, Array, Distributions, Record
from app.engine.kernel.rows import fill
from app.engine.kernel.sequences import (
    BITS,
    DIMENSIONS,
    DIRECTIONS,
    LANE_BITS,
    RANDOM_SHUFFLES,
    SHUFFLES,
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
def level_of(bits: int) -> float:
    """Strictly between 0 and 1."""
    return ((bits >> 11) + 0.5) / 2.0**52


@inlined
def turn_to_block(sample: Record, block: int, lanes: int) -> None:
    sample.block = block
    sample.key = mixed(mixed(sample.seed, 0), block // sample.blocks_per_replicate)
    sample.turn = block % sample.blocks_per_replicate
    sample.first_scenario = block * lanes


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
    term = distributions.terms[index]
    if term.kind == FIXED:
        fill(row, term.location)
        return
    if term.kind == LISTED:
        _read_list(distributions.listed, term, sample.first_scenario, row)
        return
    shift = mixed(mixed(sample.key, term.stream), use)
    noise = mixed(shift, sample.turn)
    if term.dimension >= 0:
        bits = _block_bits(sample, term.dimension, shift, noise)
        shuffle, flip = SHUFFLES[term.dimension], bits // _OFFSETS
    else:
        bits = _block_bits(sample, 0, shift, noise)
        pick = noise >> BITS
        which = DIMENSIONS + (pick >> 2 * LANE_BITS) % RANDOM_SHUFFLES
        shuffle, flip = SHUFFLES[which, (pick >> LANE_BITS) % LANES :], pick % LANES
    offset = (bits % _OFFSETS + 0.5) / _OFFSETS
    if term.kind == CURVE:
        read_curve(distributions.curves[term.first], term, offset, strata)
    else:
        read_bins(distributions.bins, term, offset, strata)
    for lane in range(len(row)):
        row[lane] = strata[np.uint8(shuffle[lane] ^ flip)]

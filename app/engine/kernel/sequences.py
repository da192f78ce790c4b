"""The constant tables behind the sampling: Sobol's sequence, and shuffles of the lanes."""

import numpy as np

from app.engine.kernel.records import LANES, Array

BITS = 32
LANE_BITS = 8
# From the second dimension on: a primitive polynomial, and the first direction numbers. They are
# those of Joe and Kuo, "Constructing Sobol sequences with better two-dimensional projections",
# 2008. SciPy has them too, but importing its `stats` would add half a second to every start.
# fmt: off
_JOE_KUO = (
    (3, 1), (7, 1, 3), (11, 1, 3, 1), (13, 1, 1, 1), (19, 1, 1, 3, 3), (25, 1, 3, 5, 13),
    (37, 1, 1, 5, 5, 17), (41, 1, 1, 5, 5, 5), (47, 1, 1, 7, 11, 19), (55, 1, 1, 5, 1, 1),
    (59, 1, 1, 1, 3, 11), (61, 1, 3, 5, 5, 31), (67, 1, 3, 3, 9, 7, 49), (91, 1, 1, 1, 15, 21, 21),
    (97, 1, 3, 1, 13, 27, 49), (103, 1, 1, 1, 15, 7, 5), (109, 1, 3, 1, 15, 13, 25),
    (115, 1, 1, 5, 5, 19, 61), (131, 1, 3, 7, 11, 23, 15, 103), (137, 1, 3, 7, 13, 13, 15, 69),
    (143, 1, 1, 3, 13, 7, 35, 63), (145, 1, 3, 5, 9, 1, 25, 53), (157, 1, 3, 1, 13, 9, 35, 107),
    (167, 1, 3, 1, 5, 27, 61, 31), (171, 1, 1, 5, 11, 19, 41, 61), (185, 1, 3, 5, 3, 3, 13, 69),
    (191, 1, 1, 7, 13, 1, 19, 1), (193, 1, 3, 7, 5, 13, 19, 59), (203, 1, 1, 3, 9, 25, 29, 41),
    (211, 1, 3, 5, 13, 23, 1, 55), (213, 1, 3, 7, 3, 13, 59, 17),
)
# fmt: on
DIMENSIONS = len(_JOE_KUO) + 1


def _directions(polynomial: int, *initial: int) -> list[int]:
    numbers, degree = list(initial), len(initial)
    while len(numbers) < BITS:
        number = numbers[-degree]
        for back in range(1, degree + 1):
            if polynomial >> (degree - back) & 1:
                number ^= numbers[-back] << back
        numbers.append(number)
    return [number << (BITS - 1 - bit) for bit, number in enumerate(numbers)]


# Point i of a dimension is the exclusive or of the directions of the bits of i.
DIRECTIONS = np.array(
    [[1 << bit for bit in reversed(range(BITS))], *(_directions(*row) for row in _JOE_KUO)]
)


def _first_points() -> Array:
    bits = np.arange(LANES)[:, None] >> np.arange(LANE_BITS) & 1
    points = np.bitwise_xor.reduce(bits * DIRECTIONS[:, None, :LANE_BITS], axis=2)
    return np.asarray(points >> (BITS - LANE_BITS), np.uint8)


# By dimension and lane: the stratum.
FIRST_POINTS = _first_points()

# Other streams deal their strata to the lanes without a lookup for each. The strata lie on a ring
# in random order. It is cut into arcs from a random place on, and the arcs are shuffled.
ARC = 32
ARCS = LANES // ARC
# Only NumPy's legacy generator promises the same numbers in every release.
_generator = np.random.RandomState(0)
_ring = _generator.permutation(LANES)
# By place: the stratum. It overlaps itself, so that an arc can begin anywhere.
RING = np.append(_ring, _ring[:ARC]).astype(np.uint8)
PLACES = np.argsort(_ring).astype(np.uint8)
# By shuffle and arc: the first lane that it goes to. The first shuffle moves nothing.
_shuffles = [np.arange(ARCS), *(_generator.permutation(ARCS) for _ in range(1023))]
ARC_SHUFFLES = ARC * np.array(_shuffles, np.uint8)


def _nested_shuffle() -> Array:
    """Swaps the halves of the lanes or not, then those of each half, and so on down."""
    lanes, swaps = np.arange(LANES), _generator.randint(2, size=LANES)
    return lanes ^ sum(swaps[(LANES + lanes) >> (bit + 1)] << bit for bit in range(LANE_BITS))


# For lanes that are drawn one at a time, by deal and lane: the stratum. In each deal the first 2,
# 4, 8 ... lanes spread evenly as well, and so do the next as many.
DEALS = np.array(
    [_nested_shuffle()[FIRST_POINTS[0, _nested_shuffle()]] for _ in range(64)], np.uint8
)

"""Sorts simulated finishes by dealing them into buckets.

Finishes are spread evenly enough for that to take linear time. NumPy's sort is no quicker at its
best, and takes five times as long on AMD's Zen 4, where its AVX-512 stores are slow.
"""

import numpy as np

from app.engine.kernel.compiled import entry_point, inlined
from app.engine.kernel.records import Array
from app.engine.kernel.rows import copy, earlier, fill, later

_BUCKETS_PER_VALUE = 2
# Each pass is vector instructions, and moves a value one place within its bucket.
_SWAP_PASSES = 8
# For each value. A row that needs more is bunched up, as by one far outlier.
_MOST_MOVES = 8


def sorted_rows(values: Array) -> Array:
    values = np.ascontiguousarray(values, np.float64)
    count, size = values.shape
    ranked, is_sorted = np.empty_like(values), np.empty(count, bool)
    buckets, starts = np.empty(size, np.uint32), np.empty(_BUCKETS_PER_VALUE * size + 1, np.uint32)
    spans = np.column_stack([values.min(axis=1), values.max(axis=1)])
    _sort_rows(values, spans, ranked, is_sorted, buckets, starts)
    for row in np.flatnonzero(~is_sorted):
        ranked[row].sort()
    return ranked


@entry_point
def _sort_rows(
    values: Array, spans: Array, out: Array, is_sorted: Array, buckets: Array, starts: Array
) -> None:
    for row in range(len(values)):
        if _deal(values[row], spans[row], out[row], buckets, starts):
            for turn in range(_SWAP_PASSES):
                _order_pairs(out[row, turn % 2 :])
        else:
            copy(out[row], values[row])
        is_sorted[row] = _insert_strays(out[row])


@inlined
def _deal(values: Array, span: Array, out: Array, buckets: Array, starts: Array) -> bool:
    """Orders them by bucket, unless they have no range to divide."""
    least, most, last = span[0], span[1], len(starts) - 2.0
    scale = last / (most - least)
    if not 0 < scale < np.inf:
        return False
    for at in range(len(values)):
        buckets[at] = np.uint32(earlier((values[at] - least) * scale, last))
    fill(starts, 0)
    counts = starts[1:]
    for at in range(len(values)):
        counts[buckets[at]] += 1
    total = 0
    for bucket in range(len(counts)):
        total += counts[bucket]
        counts[bucket] = total
    for at in range(len(values)):
        out[starts[buckets[at]]] = values[at]
        starts[buckets[at]] += 1
    return True


@inlined
def _order_pairs(row: Array) -> None:
    for pair in range(len(row) // 2):
        first, second = row[2 * pair], row[2 * pair + 1]
        row[2 * pair], row[2 * pair + 1] = earlier(first, second), later(first, second)


@inlined
def _insert_strays(row: Array) -> bool:
    """An insertion sort, which gives up rather than take quadratic time."""
    moves_left = _MOST_MOVES * len(row)
    for at in range(1, len(row)):
        value, place = row[at], at
        if value < row[at - 1]:
            while place and row[place - 1] > value:
                row[place] = row[place - 1]
                place -= 1
            row[place] = value
            moves_left -= at - place
            if moves_left < 0:
                return False
    return True

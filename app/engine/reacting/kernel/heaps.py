"""Binary heaps and a tournament, both with the least key first.

One array can hold many heaps, each from its `first` entry on.
"""

import numpy as np

from app.engine.kernel.compiled import inlined
from app.engine.kernel.records import NEVER, Array, Record

# The key of the entry after a heap's last, and so of an empty heap.
NO_KEY = int(np.float64(NEVER).view(np.int64))


@inlined
def at(table: Array, index: int) -> Record:
    """`table[index]`, without the check for a negative index."""
    return table[np.uint64(index)]


@inlined
def key_of(time: float) -> int:
    return np.float64(time).view(np.int64)  # type: ignore[return-value]


@inlined
def time_of(key: int) -> float:
    return np.int64(key).view(np.float64)


@inlined
def push(heap: Array, first: int, size: int, key: int, item: int) -> int:
    """Add an entry, and return the new size."""
    place = size
    while place > 0:
        parent = at(heap, first + ((place - 1) >> 1))
        if parent.key <= key:
            break
        _put(heap, first + place, parent.key, parent.item)
        place = (place - 1) >> 1
    _put(heap, first + place, key, item)
    at(heap, first + size + 1).key = NO_KEY
    return size + 1


@inlined
def pop(heap: Array, first: int, size: int) -> int:
    """Remove the least entry, and return the new size."""
    size -= 1
    last = at(heap, first + size)
    key, item = last.key, last.item
    last.key = NO_KEY
    place, child = 0, 1
    while child < size:
        child += at(heap, first + child + 1).key < at(heap, first + child).key
        lesser = at(heap, first + child)
        if lesser.key >= key:
            break
        _put(heap, first + place, lesser.key, lesser.item)
        place, child = child, 2 * child + 1
    if size:
        _put(heap, first + place, key, item)
    return size


@inlined
def enter(tournament: Array, item: int, key: int) -> None:
    """Change an item's key. The items fill the second half, and entry 1 holds the least.

    Unlike a heap's, its loop has no branch that the processor could guess wrong.
    """
    place = (len(tournament) >> 1) + item
    _put(tournament, place, key, item)
    while place > 1:
        rival = at(tournament, place ^ 1)
        loses = (rival.key - key) >> 63
        key, item = key + ((rival.key - key) & loses), item ^ ((item ^ rival.item) & loses)
        place >>= 1
        _put(tournament, place, key, item)


@inlined
def _put(heap: Array, place: int, key: int, item: int) -> None:
    entry = at(heap, place)
    entry.key, entry.item = key, item

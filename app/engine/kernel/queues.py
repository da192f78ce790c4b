"""The dispatcher's queues: which mode can start first.

Modes that hold the same resources on the same calendar share a queue. When a machine is taken,
only the heads of queues need a new start, not everything that waits in them.
"""

from typing import NamedTuple

import numpy as np

from app.engine.kernel.compiled import compiled, inlined
from app.engine.kernel.records import NONE, Array, record

# A mode in a skew heap. Its `key` is its arrival, and 0 once it waits. `rank` breaks ties.
ENTRY = record("queue rank left right is_taken", "key")
# Two heaps: modes yet to arrive, and those that wait. `head` can go next, at `start` or later.
QUEUE = record("arriving waiting head rank", "start")


class Queues(NamedTuple):
    entries: Array
    queues: Array
    # A tournament: place p holds the better queue of places 2p and 2p + 1, so place 1 the best.
    winners: Array

    @classmethod
    def empty(cls, queue_of_mode: Array, ranks: Array) -> "Queues":
        entries, count = np.zeros(len(ranks), ENTRY), int(queue_of_mode.max()) + 1
        entries["queue"], entries["rank"] = queue_of_mode, ranks
        entries["left"] = entries["right"] = NONE
        queues = np.array([(NONE, NONE, NONE, 0, np.inf)], QUEUE).repeat(count)
        winners = np.tile(np.arange(count), 2)
        for place in range(count - 1, 0, -1):  # Each must start with a queue from below it.
            winners[place] = winners[2 * place]
        return cls(entries, queues, winners)


@inlined
def add_arrival(queues: Queues, mode: int, arrival: float) -> None:
    entry = queues.entries[mode]
    queue, entry.key = queues.queues[entry.queue], arrival
    queue.arriving = _merge(queues.entries, queue.arriving, mode)


@compiled
def renew(queues: Queues, index: int, opens: float) -> None:
    """Finds a queue's head, given when its resources are next free and open."""
    entries, queue = queues.entries, queues.queues[index]
    while queue.arriving != NONE:
        mode = queue.arriving
        if entries[mode].key > opens and not entries[mode].is_taken:
            break
        queue.arriving = _without_root(entries, mode)
        entries[mode].key = 0.0
        queue.waiting = _merge(entries, queue.waiting, mode)
    while queue.waiting != NONE and entries[queue.waiting].is_taken:
        queue.waiting = _without_root(entries, queue.waiting)
    queue.head = queue.arriving if queue.waiting == NONE else queue.waiting
    queue.start = np.inf if queue.head == NONE else max(opens, entries[queue.head].key)
    queue.rank = entries[queue.head].rank
    _replay(queues.queues, queues.winners, index)


@inlined
def _replay(queues: Array, winners: Array, index: int) -> None:
    place = (len(queues) + index) // 2
    while place:
        left, right = queues[winners[2 * place]], queues[winners[2 * place + 1]]
        right_wins = _goes_first(right.start, right.rank, left.start, left.rank)
        winners[place] = winners[2 * place + right_wins]
        place //= 2


@inlined
def _without_root(entries: Array, root: int) -> int:
    entry = entries[root]
    rest = _merge(entries, entry.left, entry.right)
    entry.left = entry.right = NONE
    return rest


@inlined
def _least(entries: Array, first: int, second: int) -> int:
    if first == NONE or second == NONE:
        return max(first, second)
    one, other = entries[first], entries[second]
    return first if _goes_first(one.key, one.rank, other.key, other.rank) else second


@inlined
def _goes_first(time: float, rank: int, other_time: float, other_rank: int) -> bool:
    return time < other_time or (time == other_time and rank < other_rank)


@compiled
def _merge(entries: Array, first: int, second: int) -> int:
    root = parent = _least(entries, first, second)
    other = first + second - root
    while other != NONE:
        entry = entries[parent]
        parent = _least(entries, entry.right, other)
        other += entry.right - parent
        entry.right = entry.left
        entry.left = parent
    return root

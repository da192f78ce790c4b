"""How much of the idle time before a resource a simulated queue would reproduce.

Lots queue only while all of a resource's machines are taken. But a lot that lies forgotten for a
week also sees them taken much of the time, and no simulation would make it queue that long. So
the past work is put through a plain queue, and only as much time counts as queueing as that gives.
"""

from bisect import bisect_right
from collections.abc import Iterable, Sequence
from heapq import heapreplace

import numpy as np

from app.learning.clocks import Clock
from app.model.opening import Window

# The floor's own rule spreads the queueing otherwise, so the totals need only agree this well.
AGREEMENT = 0.8


class Occupancy:
    """The working time during which all of a resource's machines were taken."""

    def __init__(self, windows: Sequence[Window], machines: int, clock: Clock) -> None:
        self._clock = clock
        starts = np.sort([clock.reading(start) for start, _ in windows])
        ends = np.sort([clock.reading(end) for _, end in windows])
        edges = np.union1d(starts, ends)
        holders = starts.searchsorted(edges, side="right") - ends.searchsorted(edges, side="right")
        is_full = holders >= machines
        self._edges, self._is_full = edges.tolist(), is_full.tolist()
        self._full = [0.0, *np.cumsum(np.diff(edges) * is_full[:-1]).tolist()]

    def during(self, windows: Iterable[Window]) -> float:
        return sum(self._until(end) - self._until(begin) for begin, end in windows)

    def _until(self, moment: float) -> float:
        reading = self._clock.reading(moment)
        if (i := bisect_right(self._edges, reading) - 1) < 0:
            return 0.0
        return float(self._full[i] + self._is_full[i] * (reading - self._edges[i]))


def plain_queue(jobs: Sequence[tuple[float, float]], machines: int, end: float) -> float:
    """Return the total time until `end` that jobs of (arrival, work) queue, first come first."""
    free, total = [-np.inf] * min(machines, len(jobs)), 0.0
    for arrival, work in sorted(jobs):
        start = max(arrival, free[0])
        total += max(min(start, end) - arrival, 0)
        heapreplace(free, start + work)
    return total


def queueing_share(taken: float, queued: float) -> float:
    """Return the share of the `taken` idle time that is queueing, given the plain queue's total."""
    return 1.0 if queued >= AGREEMENT * taken else queued / taken

"""How much of the idle time before a resource a simulated queue would reproduce.

Lots queue only while all of a resource's machines are taken. But a lot that lies forgotten for a
week also sees them taken much of the time, and no simulation would make it queue that long. So
the past work is put through a plain queue, and only as much time counts as queueing as that gives.
"""

from bisect import bisect_right
from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from heapq import heapreplace
from math import inf

import numpy as np

from app.learning.activity import Activity, Idle
from app.learning.clocks import Clock, Clocks
from app.learning.lots import Lot
from app.model.opening import Window
from app.model.plant import Plant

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


def _plain_queue(jobs: Sequence[tuple[float, float]], machines: int, end: float) -> float:
    """Return the total time until `end` that jobs of (arrival, work) queue, first come first."""
    free, total = [-np.inf] * min(machines, len(jobs)), 0.0
    for arrival, work in sorted(jobs):
        start = max(arrival, free[0])
        total += max(min(start, end) - arrival, 0)
        heapreplace(free, start + work)
    return total


def _queueing_share(taken: float, queued: float) -> float:
    """Return the share of the `taken` idle time that is queueing, given the plain queue's total."""
    return 1.0 if queued >= AGREEMENT * taken else queued / taken


def take_off_queueing(
    plant: Plant,
    lots: Sequence[Lot],
    timed: Sequence[Activity],
    found: Sequence[Idle],
    clocks: Clocks,
    end: float,
) -> None:
    """Set each idle time's `waited`. `timed` have spells, and `end` is the latest report."""
    held: dict[str | None, list[Window]] = defaultdict(list)
    done: dict[str | None, list[Activity]] = defaultdict(list)
    for activity in timed:
        done[activity.resource].append(activity)
        stop = activity.worked[-1][1] if activity.doubt and activity.worked else inf
        for begin, until, resource in activity.spells:
            held[resource].append((min(begin, stop), min(until, stop)))
    idle_at: dict[str | None, list[Idle]] = defaultdict(list)
    for idle in found:
        idle.waited = sum(idle.activity.clock.between(*window) for window in idle.windows)
        idle_at[idle.activity.resource].append(idle)
    ready = {id(idle.activity): idle.ready for idle in found if idle.kind != "breaks"}
    busy = [each for each in plant.resources if done[each.id] and held[each.id]]
    occupancy: dict[str | None, Occupancy] = {
        r.id: Occupancy(held[r.id], r.machines, clocks.on(None, r.id)) for r in busy
    }
    for each in busy:
        clock, begun, idles = clocks.on(None, each.id), done[each.id], idle_at[each.id]
        taken = [_all_taken(lots[idle.activity.lot], idle, occupancy) for idle in idles]
        usual = sum(a.work for a in begun) / len(begun)
        jobs = [(clock.reading(ready.get(id(a), a.begun)), a.work) for a in begun]
        jobs += [(clock.reading(idle.ready), usual) for idle in idles if not idle.activity.spells]
        share = _queueing_share(sum(taken), _plain_queue(jobs, each.machines, clock.reading(end)))
        for idle, seconds in zip(idles, taken, strict=True):
            idle.waited -= share * seconds
    for idle in found:
        # Less than a millisecond is what rounding leaves.
        seconds = round(idle.waited, 3)
        idle.waited = seconds / idle.activity.clock.open_share / clocks.unit_seconds


def _all_taken(lot: Lot, idle: Idle, occupancy: Mapping[str | None, Occupancy]) -> float:
    """Return about how much of the idle time every resource that could do the work was taken."""
    if not (seconds := idle.waited):
        return 0.0
    operation, names = lot.operations[idle.activity.position], [idle.activity.resource]
    if operation.alternatives:
        names += [operation.resource, *(each.resource for each in operation.alternatives)]
    for name in dict.fromkeys(names):
        during = occupancy[name].during(idle.windows) if name in occupancy else 0
        seconds *= min(during / idle.waited, 1)
    return seconds

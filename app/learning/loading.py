"""Books lots onto machines one after another, each into the time that those before it left.

The bookings are made on mean times. They become the resources' sequences, which keeps a later
order from taking the place of an earlier one while letting it use any gap that it fits.
"""

from bisect import bisect_right
from collections import defaultdict
from collections.abc import Mapping, Sequence
from typing import NamedTuple

from app.learning.clocks import Clock
from app.model.schedule import OperationRef, Resource


class Way(NamedTuple):
    """One way to do an operation. Times are in seconds."""

    holds: tuple[str, ...]
    clock: Clock
    work: float
    wait: float


class Booking(NamedTuple):
    start: float
    end: float
    way: Way


class _Machine:
    """Its busy stretches, in order, with those that touch joined."""

    def __init__(self, available: float) -> None:
        self._starts = [float("-inf"), float("inf")]
        self._ends = [available, float("inf")]

    def first_gap(self, ready: float, way: Way) -> float:
        starts, ends, work = self._starts, self._ends, way.work
        i = bisect_right(starts, ready)
        start = max(ready, ends[i - 1])
        while start + work > starts[i] or way.clock.finish(start, work) > starts[i]:
            start = ends[i]
            i += 1
        return start

    def book(self, start: float, end: float) -> None:
        i = bisect_right(self._starts, start)
        if start <= self._ends[i - 1]:
            self._ends[i - 1] = max(end, self._ends[i - 1])
        else:
            self._starts.insert(i, start)
            self._ends.insert(i, end)


class Shop:
    def __init__(self, resources: Sequence[Resource], available: Mapping[str, float]) -> None:
        self._capacity = {resource.id: resource.machines for resource in resources}
        self._available = {name: max(available.get(name, 0), 0) for name in self._capacity}
        self._machines = {name: [_Machine(begin)] for name, begin in self._available.items()}
        self._turns: dict[str, list[tuple[float, int, str, str]]] = defaultdict(list)
        self._running: dict[str, int] = defaultdict(int)
        self._count = 0

    def resume(self, way: Way) -> Booking | None:
        """Book work that is under way, unless its machines are all reported to be running."""
        if any(self._running[name] == self._capacity[name] for name in way.holds):
            return None
        for name in way.holds:
            self._running[name] += 1
        return self._take(*self._earliest(0, way), way)

    def book(self, job: str, operation: str, ready: float, ways: Sequence[Way]) -> Booking:
        way = ways[0]
        if len(ways) > 1:
            way = min(
                ways, key=lambda w: w.clock.finish(self._earliest(ready, w)[0], w.work) + w.wait
            )
        booking = self._take(*self._earliest(ready, way), way)
        self._count += 1
        for name in way.holds:
            self._turns[name].append((booking.start, self._count, job, operation))
        return booking

    def sequence(self, resource: str) -> list[OperationRef]:
        turns = sorted(self._turns[resource])
        return [OperationRef(job=job, operation=operation) for _, _, job, operation in turns]

    def _earliest(self, ready: float, way: Way) -> tuple[float, list[_Machine]]:
        """The first moment at which a machine of every resource that it holds has room."""
        while True:
            start, chosen = ready, []
            for name in way.holds:
                machines = self._machines[name]
                gaps = [machine.first_gap(start, way) for machine in machines]
                start = min(gaps)
                chosen.append(machines[gaps.index(start)])
            if start == ready or len(chosen) == 1:
                return start, chosen
            ready = start

    def _take(self, start: float, chosen: list[_Machine], way: Way) -> Booking:
        end = way.clock.finish(start, way.work)
        for name, machine in zip(way.holds, chosen, strict=True):
            machine.book(start, end)
            # One unused machine stands for all the others, of which there may be very many.
            machines = self._machines[name]
            if machine is machines[-1] and len(machines) < self._capacity[name]:
                machines.append(_Machine(self._available[name]))
        return Booking(start, end, way)

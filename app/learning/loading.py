"""Books lots onto machines one after another, each into the time that those before it left.

The bookings are made on mean times. They become the resources' sequences, which keeps a later
order from taking the place of an earlier one while letting it use any gap that it fits.
"""

from bisect import bisect_right
from collections import defaultdict
from collections.abc import Container, Mapping, Sequence
from typing import NamedTuple

from app.learning.clocks import Clock
from app.model.opening import Window
from app.model.schedule import IdOrOperation, Operation, OperationRef, Resource


class Way(NamedTuple):
    """One way to do an operation. Times are in seconds."""

    operation: Operation
    """As the engine is to simulate it: on this resource, and with no alternatives."""
    holds: tuple[str, ...]
    clock: Clock
    fixed: float
    per_piece: float
    wait: float

    def work(self, quantity: float) -> float:
        return self.fixed + self.per_piece * quantity


class Booking(NamedTuple):
    start: float
    end: float
    way: Way


class _Machine:
    """Its busy stretches, in order, with those that touch joined."""

    def __init__(self, available: float) -> None:
        self._starts = [float("-inf"), float("inf")]
        self._ends = [available, float("inf")]

    def first_gap(self, ready: float, clock: Clock, work: float) -> Window:
        starts, ends = self._starts, self._ends
        i = bisect_right(starts, ready)
        start = max(ready, ends[i - 1])
        while start + work > starts[i] or (end := clock.finish(start, work)) > starts[i]:
            start = ends[i]
            i += 1
        return start, end

    def book(self, start: float, end: float) -> None:
        i = bisect_right(self._starts, start)
        if start <= self._ends[i - 1]:
            self._ends[i - 1] = max(end, self._ends[i - 1])
        else:
            self._starts.insert(i, start)
            self._ends.insert(i, end)


class Booker:
    def __init__(self, resources: Sequence[Resource], available: Mapping[str, float]) -> None:
        self._capacity = {resource.id: resource.machines for resource in resources}
        self.available = {name: max(available.get(name, 0), 0) for name in self._capacity}
        self._machines = {name: [_Machine(begin)] for name, begin in self.available.items()}
        self._turns: dict[str, list[tuple[float, int, str, str]]] = defaultdict(list)
        self._running: dict[str, int] = defaultdict(int)
        self._count = 0

    def resume(self, way: Way, work: float) -> Booking | None:
        """Book work that is under way, unless its machines are all reported to be running."""
        if any(self._running[name] == self._capacity[name] for name in way.holds):
            return None
        for name in way.holds:
            self._running[name] += 1
        return self._take(*self._earliest(0, way, work))

    def book(
        self, job: str, operation: str, ready: float, ways: Sequence[Way], quantity: float
    ) -> Booking:
        """On whichever of `ways` gets it done first."""
        best = self._earliest(ready, ways[0], ways[0].work(quantity))
        for way in ways[1:]:
            other = self._earliest(ready, way, way.work(quantity))
            if other[0].end + way.wait < best[0].end + best[0].way.wait:
                best = other
        booking = self._take(*best)
        self._count += 1
        for name in booking.way.holds:
            self._turns[name].append((booking.start, self._count, job, operation))
        return booking

    def sequence(self, resource: str, plain: Container[str]) -> list[IdOrOperation]:
        """A `plain` job goes by its id alone, which is far quicker to build, store and read."""
        return [
            job if job in plain else OperationRef(job=job, operation=operation)
            for _, _, job, operation in sorted(self._turns[resource])
        ]

    def _earliest(self, ready: float, way: Way, work: float) -> tuple[Booking, list[_Machine]]:
        """The first stretch in which a machine of every resource that it holds has room."""
        clock = way.clock
        if not way.holds:
            return Booking(ready, clock.finish(ready, work), way), []
        if len(way.holds) == len(only := self._machines[way.holds[0]]) == 1:
            return Booking(*only[0].first_gap(ready, clock, work), way), [only[0]]
        while True:
            start, chosen = ready, []
            for name in way.holds:
                machines = self._machines[name]
                gaps = [machine.first_gap(start, clock, work) for machine in machines]
                start, end = gap = min(gaps)
                chosen.append(machines[gaps.index(gap)])
            if start == ready or len(chosen) == 1:
                return Booking(start, end, way), chosen
            ready = start

    def _take(self, booking: Booking, chosen: list[_Machine]) -> Booking:
        for name, machine in zip(booking.way.holds, chosen, strict=True):
            machine.book(booking.start, booking.end)
            # One unused machine stands for all the others, of which there may be very many.
            machines = self._machines[name]
            if machine is machines[-1] and len(machines) < self._capacity[name]:
                machines.append(_Machine(self.available[name]))
        return booking

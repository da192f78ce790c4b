"""Splits each lot's time in the plant into work, queueing and waiting.

A lot queues while the machines that it needs next are all taken by lots released before it. The
engine simulates that, so it is left out. All other idle time is waiting, and has to be learnt.
"""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from datetime import datetime
from typing import NamedTuple

import numpy as np

from app.learning.clocks import Clock, Clocks
from app.learning.lots import Lot
from app.model.opening import Window, merged, overlap
from app.model.plant import Plant


class Seen(NamedTuple):
    """A time in the plant's unit. If censored, it had not ended yet."""

    lot: int
    position: int
    time: float
    censored: bool


@dataclass(slots=True)
class _Step:
    position: int
    resource: str | None
    clock: Clock
    windows: list[Window]
    """When it was worked on. Empty if only its finish was reported."""
    begun: float
    finished: bool


class _Occupancy:
    """Who held a resource, on a clock that runs only while all its machines are taken."""

    def __init__(self, spells: list[tuple[float, float, int]], machines: int, clock: Clock) -> None:
        spells.sort()
        self._clock = clock
        starts = np.array([clock.reading(start) for start, _, _ in spells])
        ends = np.array([clock.reading(end) for _, end, _ in spells])
        self._lots = np.array([lot for _, _, lot in spells])
        self._edges = np.unique(np.concatenate([starts, ends]))
        begun = np.searchsorted(starts, self._edges, side="right")
        holders = (begun - np.searchsorted(np.sort(ends), self._edges, side="right"))[:-1]
        shares = np.diff(self._edges) * (holders >= machines) / np.maximum(holders, 1)
        self._full = np.concatenate([[0], np.cumsum(shares)])
        self._starts, self._ends = np.interp([starts, ends], self._edges, self._full)
        self._reach = np.maximum.accumulate(self._ends)

    def queueing(self, lot: int, window: Window) -> float:
        """The working seconds of `window` that went to earlier lots."""
        begin, end = np.interp([*map(self._clock.reading, window)], self._edges, self._full)
        if begin == end:
            return 0.0
        near = slice(self._reach.searchsorted(begin), self._starts.searchsorted(end))
        held = np.minimum(self._ends[near], end) - np.maximum(self._starts[near], begin)
        return float(held[(held > 0) & (self._lots[near] < lot)].sum())


class Floor:
    """The past of `lots`, which are in order of entry."""

    def __init__(self, plant: Plant, lots: Sequence[Lot], origin: datetime, now: datetime) -> None:
        self._lots = lots
        self._clocks = clocks = Clocks(plant, origin)
        self._resources = {resource.id for resource in plant.resources}
        self._ends = [clocks.seconds(min(lot.until or now, now)) for lot in lots]
        self._steps: list[list[_Step]] = []
        self._spells: dict[str | None, list[tuple[float, float, int]]] = defaultdict(list)
        for number, lot in enumerate(lots):
            self._steps.append(sorted(self._read(number, lot), key=lambda step: step.begun))
        self._timed = {
            lot.operations[step.position].id
            for lot, steps in zip(lots, self._steps, strict=True)
            for step in steps
            if step.windows
        }
        self._occupancy: dict[str | None, _Occupancy] = {
            r.id: _Occupancy(self._spells[r.id], r.machines, clocks.on(None, r.id))
            for r in plant.resources
            if r.id in self._spells
        }

    def work(self) -> Iterator[Seen]:
        for number, steps in enumerate(self._steps):
            for step in steps:
                if step.windows:
                    worked = sum(step.clock.between(*window) for window in merged(step.windows))
                    # Work wholly outside the calendar was overtime, not work that took no time.
                    worked = worked or sum(end - begin for begin, end in merged(step.windows))
                    time = worked / step.clock.work_unit
                    yield Seen(number, step.position, time, not step.finished)

    def waits(self) -> Iterator[Seen]:
        """Idle time counts towards the next operation to start, and at the end towards the last."""
        for number, (lot, steps) in enumerate(zip(self._lots, self._steps, strict=True)):
            busy = merged(window for step in steps for window in step.windows)
            edges = [-np.inf, *(edge for window in busy for edge in window), np.inf]
            idle = list(zip(edges[::2], edges[1::2], strict=True))
            coming = self._coming(number)
            since = self._clocks.seconds(lot.release) if lot.release else None
            for step in [*steps, *coming]:
                is_last = not coming and step is steps[-1]
                until = max(step.begun, edges[-2]) if is_last else step.begun
                if since is not None and (step.windows or not step.finished):
                    time = self._waited(number, step, overlap(idle, [(since, until)]))
                    if step.windows or time > 0:
                        yield Seen(number, step.position, time, not step.windows)
                since = step.begun

    def _read(self, number: int, lot: Lot) -> Iterator[_Step]:
        seconds, horizon = self._clocks.seconds, self._ends[number]
        for position, operation in enumerate(lot.operations):
            report = lot.reported.get(operation.id)
            first = report and (report.started or report.finished)
            if not report or not first or seconds(first) > horizon:
                continue
            resource = self._known(report.resource) or operation.resource
            windows = []
            for start, end, holder in report.work:
                window = seconds(start), min(seconds(end) if end else horizon, horizon)
                if window[0] <= window[1]:
                    windows.append(window)
                    self._spells[self._known(holder) or resource].append((*window, number))
            finished = report.finished is not None and seconds(report.finished) <= horizon
            clock = self._clocks.of(operation, resource)
            yield _Step(position, resource, clock, windows, seconds(first), finished)

    def _known(self, resource: str | None) -> str | None:
        """Floors also name machines and people that the master data do not list."""
        return resource if resource in self._resources else None

    def _coming(self, number: int) -> list[_Step]:
        """The operation that an open lot is waiting for, as if it began when the record ends.

        Where the floor never reports a start, silence is no sign of waiting.
        """
        reached = max((step.position for step in self._steps[number]), default=-1)
        for position, operation in enumerate(self._lots[number].operations):
            if position > reached and operation.id in self._timed:
                clock = self._clocks.of(operation)
                return [_Step(position, operation.resource, clock, [], self._ends[number], False)]
        return []

    def _waited(self, number: int, step: _Step, idle: list[Window]) -> float:
        """Closed hours are left out, and then added in their usual proportion."""
        seconds = sum(step.clock.between(*window) for window in idle)
        if occupancy := self._occupancy.get(step.resource):
            seconds -= sum(occupancy.queueing(number, window) for window in idle)
        return max(seconds, 0) / step.clock.open_share / self._clocks.unit_seconds

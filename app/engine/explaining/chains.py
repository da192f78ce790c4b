"""Each milestone's critical chain on mean durations, as PERT and buffer sizing see it."""

from typing import NamedTuple

import numpy as np

from app.engine.dispatch import on_means
from app.engine.explaining.basis import Basis
from app.engine.explaining.open_time import after_work
from app.engine.kernel.records import NONE, Array
from app.engine.pricing.finishes import rank_of
from app.engine.simulation import Sample
from app.engine.tracing import traces


class Estimates(NamedTuple):
    """Of each step's own times, with a row for its work, its wait, and any `wait_before`."""

    variance: Array
    # How far a safe estimate lies above the mean.
    safety: Array


def estimates(basis: Basis, level: float) -> Estimates:
    """From scenarios, so that changeovers, breakdowns and risks count in full."""
    sample, done = basis.traced_sample, 0
    rows = 2 if basis.layout.floor is None else 3
    times = np.empty((rows, len(basis.order.steps), sample.size), np.float32)
    for trace, lanes in traces(basis.layout, basis.order, sample, threads=basis.threads):
        lengths = (trace.work, trace.wait, trace.wait_before)[:rows]
        if not done:  # Single precision is enough for differences, and leaves fixed times at 0.
            origins = np.stack([own[:, :1] for own in lengths])
        for row, own in enumerate(lengths):
            times[row, :, done : done + lanes] = own[:, :lanes] - origins[row]
        done += lanes
    times -= times.mean(axis=2, keepdims=True)
    variance = np.einsum("rsn,rsn->rs", times, times, dtype=np.float64) / sample.size
    rank = int(rank_of(level, sample.size))
    times.partition(rank, axis=2)
    return Estimates(variance, np.maximum(times[..., rank], 0, dtype=np.float64))


class Chains:
    """A chain runs through machines as well as predecessors."""

    def __init__(self, basis: Basis) -> None:
        self._layout = basis.layout.with_shop(on_means(basis.layout.shop)).without_orders()
        self._order = basis.order.steps.tolist()
        trace, _ = next(traces(self._layout, basis.order, Sample(0, 1)))
        shop = self._layout.shop
        self.finish: Array = trace.goal_finish[:, 0]
        self._last_steps = trace.goal_step[:, 0]
        causes = np.where(trace.finish_cause == NONE, trace.start_cause, trace.finish_cause)[:, 0]
        self._is_linked = causes >= 0
        self._drivers = -2 - causes  # The step that held its machine, or else NONE.
        self._drivers[self._is_linked] = shop.links["source"][causes[self._is_linked]]
        last_work = np.arange(len(causes))
        for step in self._order:
            if trace.work[step, 0] == 0 and self._drivers[step] != NONE:
                last_work[step] = last_work[self._drivers[step]]
        last_work = last_work[self._last_steps]
        self._calendars = shop.modes["calendar"][basis.order.modes[last_work]]
        self._end_of_work = trace.finish[last_work, 0]

    def total(self, by_step: Array) -> Array:
        """Sums rows for work and wait along each chain. A machine is free before the wait."""
        # A `wait_before` is open time like work, and counts unless its step then had to queue.
        unqueued = self._is_linked | (self._drivers == NONE)
        work = (by_step[0] + by_step[2:].sum(axis=0) * unqueued).tolist()
        wait, before = by_step[1].tolist(), [0.0] * len(self._order)
        drivers, is_linked = self._drivers.tolist(), self._is_linked.tolist()
        for step in self._order:
            if (driver := drivers[step]) != NONE:
                work[step] += work[driver]
                before[step] = before[driver] + wait[driver] * is_linked[step]
        return np.array([work, np.add(before, wait)])[:, self._last_steps]

    def with_buffer(self, buffer: Array) -> Array:
        """Its row for work goes on the calendar of the chain's last work, before any last wait."""
        later = after_work(self._layout, self._calendars, self._end_of_work, buffer[0])
        return np.asarray(self.finish + (later - self._end_of_work) + buffer[1])

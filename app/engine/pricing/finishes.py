"""The finish of every milestone in every scenario, in bounded memory."""

from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from functools import cached_property
from typing import NamedTuple

import numpy as np

from app.engine.kernel.records import Array, Order
from app.engine.kernel.sorting import sorted_rows
from app.engine.kernel.tallies import LATE, LATENESS, OFFSET, SQUARED_OFFSET, TALLIES, tally
from app.engine.layout import Layout
from app.engine.outcomes import finishes_of
from app.engine.simulation import Sample

# In milestones x scenarios. Beyond the first, milestones are simulated in groups, and anew for
# each pass over them. Beyond the second, sorted copies are made a few rows at a time.
MOST_HELD = 52_000_000
MOST_SORTED = 8_000_000
_SORTED_PER_THREAD = 100_000


class Part:
    def __init__(self, rows: slice, values: Array, threads: int = 1) -> None:
        self.rows = rows
        self.values = np.ascontiguousarray(values)
        self._threads = min(threads, len(values), values.size // _SORTED_PER_THREAD)

    @cached_property
    def ranked(self) -> Array:
        if self._threads < 2:
            return sorted_rows(self.values)
        ranked, (count, size) = np.empty_like(self.values), self.values.shape

        def sort(rows: slice) -> None:
            ranked[rows] = sorted_rows(self.values[rows])

        with ThreadPoolExecutor(self._threads) as pool:
            list(pool.map(sort, _slices(0, count, _SORTED_PER_THREAD // size)))
        return ranked


class Tally(NamedTuple):
    """Finishes held against dates. The arrays are by milestone and section, as means."""

    shares: Array
    late: Array
    lateness: Array
    mean: Array
    variance: Array
    # By scenario: whether every milestone is on time.
    all_on_time: Array

    def overall(self, by_section: Array) -> Array:
        first = by_section[:, :1]  # Apart, so that what is the same everywhere stays exact.
        return np.asarray(first[:, 0] + np.sum((by_section - first) * self.shares, axis=1))


class Finishes:
    """`produce` gives the rows asked for. Finishes within `tolerance` of a date are on time."""

    def __init__(
        self,
        produce: Callable[[slice], Array],
        count: int,
        sample: Sample,
        tolerance: float,
        threads: int = 1,
    ) -> None:
        self.count = count
        self.sample = sample
        self.tolerance = tolerance
        self._produce, self._threads = produce, threads
        self._held: Array | None = None
        self._whole: Part | None = None

    @classmethod
    def simulated(
        cls, layout: Layout, order: Order | None, sample: Sample, threads: int
    ) -> "Finishes":
        def produce(rows: slice) -> Array:
            return finishes_of(layout, order, sample, threads, rows)

        return cls(
            produce, len(layout.network.goals), sample, layout.shop.clocks.tolerance, threads
        )

    @classmethod
    def given(cls, values: Array, tolerance: float = 0.0) -> "Finishes":
        """`values` has a row per milestone and a column per scenario."""
        sample = Sample(0, values.shape[1], is_exact=True)
        return cls(lambda rows: values[rows], len(values), sample, tolerance)

    def parts(self) -> Iterator[Part]:
        """One pass over all the milestones."""
        everything, size = slice(0, self.count), self.sample.size
        if self.count * size <= MOST_SORTED:
            self._whole = self._whole or Part(everything, self._produce(everything), self._threads)
            yield self._whole
            return
        for group in _slices(0, self.count, MOST_HELD // size):
            values = self._produce(group) if self._held is None else self._held
            if group == everything:
                self._held = values
            for rows in _slices(group.start, group.stop, MOST_SORTED // 16 // size):
                yield Part(rows, values[rows.start - group.start : rows.stop - group.start].copy())
            del values  # Before the next group is made.

    def at_ranks(self, ranks: Array) -> Array:
        """By milestone: its sorted finishes at `ranks`, which has a row for each or one for all."""
        ranks = np.broadcast_to(ranks, (self.count, ranks.shape[-1]))
        return np.vstack([np.take_along_axis(p.ranked, ranks[p.rows], 1) for p in self.parts()])

    def tally(self, due: Array) -> Tally:
        size, section = self.sample.size, self.sample.section
        sizes = np.diff(np.append(np.arange(0, size, section), size))
        sums, origins = np.empty((self.count, len(sizes), TALLIES)), np.empty((self.count, 1))
        on_time = np.ones(size, bool)
        for part in self.parts():
            # With any other layout the kernel would be compiled anew.
            values, dates = part.values, np.ascontiguousarray(due[part.rows])
            tally(values, dates, self.tolerance, section, sums[part.rows], on_time)
            origins[part.rows] = values[:, :1]
        means, shares = sums / sizes[:, None], sizes / size
        offset = means[..., OFFSET]
        centre = np.sum(offset * shares, axis=1, keepdims=True)
        variance = np.maximum(means[..., SQUARED_OFFSET] - 2 * centre * offset + centre**2, 0)
        late, lateness = means[..., LATE], means[..., LATENESS]
        return Tally(shares, late, lateness, origins + offset, variance, on_time)


def rank_of(probability: Array | float, size: int) -> Array:
    """The first of `size` sorted scenarios that is met with at least this probability."""
    return np.asarray(np.maximum(np.ceil(probability * size - 1e-7) - 1, 0), np.int64)


def _slices(start: int, stop: int, length: int) -> list[slice]:
    return [slice(at, min(at + max(length, 1), stop)) for at in range(start, stop, max(length, 1))]

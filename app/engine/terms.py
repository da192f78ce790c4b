"""Collects a schedule's durations into the tables that the kernel draws from."""

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from app.engine.kernel.curves import in_ring_order
from app.engine.kernel.records import (
    BIN,
    BINS,
    CURVE,
    FIXED,
    LISTED,
    NONE,
    TERM,
    Array,
    Distributions,
)
from app.engine.kernel.sequences import DIMENSIONS
from app.engine.quantiles import curve, shaped
from app.model.durations import (
    Duration,
    Empirical,
    Exponential,
    Histogram,
    MeanAndSd,
    Scenarios,
    ThreePoint,
    Uniform,
)

# With more distinct shapes than this they are rounded to three digits, which bounds the tables.
_MOST_EXACT_SHAPES = 256
_NUMBERS, _NAMED = (float, int), (MeanAndSd, ThreePoint, Uniform, Exponential)
_FAMILIES = (
    *("uniform", "normal", "exponential", "triangular", "pert"),
    *("lognormal", "gamma", "weibull"),
)
_FAMILY_INDEX = {family: index for index, family in enumerate(_FAMILIES)}


class Bins(NamedTuple):
    """Uniform between `low` and `high`, which are equal for a single value."""

    low: Array
    high: Array
    weights: Array


def bins_of(duration: Empirical | Histogram) -> Bins:
    if isinstance(duration, Histogram):
        edges = np.array(duration.edges)
        return Bins(edges[:-1], edges[1:], np.array(duration.weights))
    values = np.array(duration.values)
    weights = np.array(duration.weights or np.ones(len(values)))
    rising = np.argsort(values, kind="stable")
    return Bins(values[rising], values[rising], weights[rising])


class Terms:
    """A term is a law, times a number, on a stream. Terms of one duration share their law."""

    def __init__(self) -> None:
        # By term.
        self._laws: list[int] = []
        self._streams: list[int] = []
        self._times: list[float] = []
        # By law. Keeping its duration keeps that object's id from being used again.
        self._records: list[tuple[float, ...]] = []
        self._shapes: list[float] = []
        self._durations: list[Duration | Bins] = []
        self._known_laws: dict[int, int] = {}
        self._bins: list[Array] = []
        self._bin_count = 0
        self._known_bins: dict[object, tuple[int, int, float, float]] = {}
        self._listed: list[float] = []

    @property
    def count(self) -> int:
        return len(self._laws)

    def add(self, duration: Duration | Bins, stream: int, times: float = 1.0) -> int:
        """Returns the index of a term for `duration` x `times`."""
        self._laws.append(self.law(duration))
        self._streams.append(stream)
        self._times.append(times)
        return len(self._laws) - 1

    def extend(self, laws: Array, streams: Array, times: Array) -> None:
        """Add many terms at once."""
        self._laws += laws.tolist()
        self._streams += streams.tolist()
        self._times += times.tolist()

    def law(self, duration: Duration | Bins) -> int:
        law = self._known_laws.get(id(duration))
        return self._add_law(duration) if law is None else law

    def laws(self, durations: Iterable[Duration | None]) -> list[int]:
        """Return the law of each, or NONE where it takes no time."""
        return [self.law(duration) if duration else NONE for duration in durations]

    def _add_law(self, duration: Duration | Bins) -> int:
        shape = 0.0
        if isinstance(duration, _NUMBERS):
            kind, first, last, location, scale, mean, sd = FIXED, 0, 0, duration, 0.0, duration, 0.0
        elif isinstance(duration, _NAMED):
            family, shape, location, scale, mean, sd = shaped(duration)
            kind, first, last = CURVE if scale else FIXED, _FAMILY_INDEX[family], 0
        elif isinstance(duration, Scenarios):
            kind, first, location, scale = LISTED, len(self._listed), 0.0, 1.0
            self._listed += duration.values
            last = len(self._listed)
            mean, sd = float(np.mean(duration.values)), float(np.std(duration.values))
        else:
            first, last, mean, sd = self._add_bins(duration)
            kind, location, scale = (BINS, 0.0, 1.0) if sd else (FIXED, mean, 0.0)
        self._known_laws[id(duration)] = len(self._records)
        self._records.append((kind, first, last, 0, NONE, location, scale, mean, sd))
        self._shapes.append(shape)
        self._durations.append(duration)
        return len(self._records) - 1

    def mean(self, duration: Duration | Bins) -> float:
        return self._records[self.law(duration)][-2]

    def tabulate(self) -> Distributions:
        laws = np.array(self._records, TERM)
        curved = laws["kind"] == CURVE
        shapes = _rounded(np.array(self._shapes)[curved], 12)
        if len(shapes) > _MOST_EXACT_SHAPES and len(np.unique(shapes)) > _MOST_EXACT_SHAPES:
            shapes = _rounded(shapes, 3)
        distinct, rows = np.unique(laws["first"][curved] + 1j * shapes, return_inverse=True)
        laws["first"][curved] = rows
        terms, times = laws.take(self._laws), np.array(self._times)
        terms["stream"] = self._streams
        for size in ("location", "scale", "mean", "sd"):
            terms[size] *= times
        curves = [curve(_FAMILIES[int(key.real)], key.imag) for key in distinct.tolist()]
        return Distributions(
            terms,
            in_ring_order(np.array(curves or [curve("uniform", 0.0)])),
            np.concatenate([np.empty(0, BIN), *self._bins]),
            np.array(self._listed, np.float64),
        )

    def _add_bins(self, duration: Bins | Empirical | Histogram) -> tuple[int, int, float, float]:
        if isinstance(duration, Bins):
            return self._add_new_bins(duration)
        numbers = duration.edges if isinstance(duration, Histogram) else duration.values
        key = (duration.type, tuple(numbers), tuple(duration.weights or ()))
        if key not in self._known_bins:
            self._known_bins[key] = self._add_new_bins(bins_of(duration))
        return self._known_bins[key]

    def _add_new_bins(self, bins: Bins) -> tuple[int, int, float, float]:
        levels = np.cumsum(bins.weights / bins.weights.max())
        levels = np.concatenate([[0.0], levels / levels[-1]])
        kept = np.diff(levels) > 0
        table = np.empty(np.count_nonzero(kept), BIN)
        table["level_from"], table["level_to"] = levels[:-1][kept], levels[1:][kept]
        table["low"], table["high"] = low, high = bins.low[kept], bins.high[kept]
        self._bins.append(table)
        self._bin_count += len(table)
        shares, middles = np.diff(levels)[kept], (low + high) / 2 - low[0]
        mean = np.sum(shares * middles)
        variance = np.sum(shares * ((middles - mean) ** 2 + (high - low) ** 2 / 12))
        return self._bin_count - len(table), self._bin_count, low[0] + mean, np.sqrt(variance)


def give_dimensions(terms: Array, importance: Array) -> None:
    """Sobol's sequence is best in its first dimensions, so they go to the most important streams.

    A term of importance 0 gets none. Lists keep to no level, and their own order could fall into
    step with the sequence, so with them nothing does.
    """
    if np.any(terms["kind"] == LISTED):
        return
    candidates = np.flatnonzero((importance > 0) & (terms["kind"] != FIXED))
    streams = terms["stream"][candidates[np.argsort(-importance[candidates], kind="stable")]]
    _, firsts = np.unique(streams, return_index=True)
    for dimension, stream in enumerate(streams[np.sort(firsts)[:DIMENSIONS]]):
        terms["dimension"][terms["stream"] == stream] = dimension


def _rounded(shapes: Array, digits: int) -> Array:
    """To so many significant digits, so that sd / mean is one shape despite rounding."""
    magnitude = 10.0 ** (digits - 1 - np.floor(np.log10(np.maximum(shapes, 1e-3))))
    return np.asarray(np.round(shapes * magnitude) / magnitude)

"""How late suppliers deliver, learnt from their received lines and their open ones."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np

from app.learning.survival import Floats, survival

# A supplier's own lines outweigh what is usual among all of them from so many on.
PRIOR_LINES = 3
# One or two suppliers say nothing about the next.
LEAST_SUPPLIERS = 3
# A delivery that is later than any before it takes about as long again, and at least this.
LEAST_FURTHER_SECONDS = 4 * 3600
# The quantiles of an exponential with mean 1, for tails.
_TAIL = -np.log1p(-(np.arange(40) + 0.5) / 40)


class _Masses(NamedTuple):
    values: Floats
    weights: Floats

    def times(self, share: float) -> "_Masses":
        return _Masses(self.values, self.weights * share)


_ON_TIME = _Masses(np.zeros(1), np.ones(1))


class Lateness:
    """Times are seconds after a line's date, and below zero before it."""

    def __init__(
        self,
        received: Mapping[str | None, Sequence[float]],
        open_lines: Mapping[str | None, Sequence[float]],
    ) -> None:
        """By supplier: how late each line was, and how late each open one is by now."""
        overdue = {name: sum(age > 0 for age in ages) for name, ages in open_lines.items()}
        self._counts = {name: count for name, count in overdue.items() if count >= PRIOR_LINES}
        self._counts |= {n: len(seen) + overdue.get(n, 0) for n, seen in received.items() if seen}
        self._own = {n: _estimate(received.get(n, ()), open_lines.get(n, ())) for n in self._counts}
        self._usual = _ON_TIME
        if len(self._own) >= LEAST_SUPPLIERS:
            trust = {name: n / (n + PRIOR_LINES) for name, n in self._counts.items()}
            total = sum(trust.values())
            self._usual = _joined([own.times(trust[n] / total) for n, own in self._own.items()])

    def quantiles(self, supplier: str | None, levels: Floats, overdue: float = 0) -> Floats:
        """Return how long after its date a line comes, or after now if it is `overdue` so long."""
        count = self._counts.get(supplier, 0)
        share = count / (count + PRIOR_LINES)
        values, weights = _joined(
            [self._own.get(supplier, _ON_TIME).times(share), self._usual.times(1 - share)]
        )
        if overdue > 0:
            later = values > overdue
            unheard_of = _tail(0, max(overdue, LEAST_FURTHER_SECONDS), 0.5 / (count + PRIOR_LINES))
            rest = _Masses(values[later] - overdue, weights[later])
            values, weights = _joined([rest, unheard_of])
        order = np.argsort(values)
        reached = np.cumsum(weights[order]) / weights.sum()
        ranks = np.minimum(np.searchsorted(reached, levels, side="right"), len(order) - 1)
        return np.asarray(np.maximum(values[order[ranks]], 0))


def _estimate(received: Sequence[float], open_lines: Sequence[float]) -> _Masses:
    """After Kaplan and Meier. The next line may be later than all, so one more is censored."""
    seen = np.array([*received, *open_lines], np.float64)
    values = np.append(seen, seen.max())
    order, beyond = survival(values, np.arange(len(values)) >= len(received))
    masses = -np.diff(beyond, prepend=1.0)
    body = _Masses(values[order][masses > 0], masses[masses > 0])
    late = np.maximum([*received, *(age for age in open_lines if age > 0)], 0)
    return _joined([body, _tail(seen.max(), float(late.std()), float(beyond[-1]))])


def _tail(start: float, mean: float, mass: float) -> _Masses:
    return _Masses(start + mean * _TAIL, np.full(len(_TAIL), mass / len(_TAIL)))


def _joined(parts: Sequence[_Masses]) -> _Masses:
    return _Masses(*(np.concatenate(each) for each in zip(*parts, strict=True)))

"""What the milestones ask of their dates."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from app.engine.kernel.records import Array
from app.model.errors import QuoteFailedError
from app.model.network.parts import Goal


class Bounds(NamedTuple):
    """By milestone. What one does not have is NaN."""

    weights: Array
    requested: Array
    promised: Array
    floors: Array

    @classmethod
    def of(cls, goals: Sequence[Goal]) -> "Bounds":
        rows = [
            (g.milestone.weight, g.requested, g.promised, g.milestone.min_on_time_probability)
            for g in goals
        ]
        return cls(*np.array(rows, np.float64).T.copy())

    @property
    def is_promised(self) -> Array:
        return ~np.isnan(self.promised)

    def applied(self, dates: Array, lower: Array) -> Array:
        return np.where(self.is_promised, self.promised, np.fmax(dates, lower))


def check_promises_fit(charged: float, budget: float) -> None:
    if charged > budget * (1 + 1e-9):
        detail = (
            f"the standing promises alone are expected to be {charged:.6g} late, which is more "
            f"than the contingency budget of {budget:.6g}"
        )
        raise QuoteFailedError("budget_infeasible", detail, minimum_budget=charged)


def lowered(dates: Array, speeds: Array, lower: Array, weights: Array, amount: float) -> Array:
    """Moves dates down together, each at its speed, until their weighted sum is `amount` less.

    A date stops at its lower bound, so they may fall short of that.
    """
    moving = np.flatnonzero((speeds > 0) & (weights > 0) & (dates > lower))
    if amount <= 0 or not len(moving):
        return np.asarray(np.maximum(dates, lower))
    stops = (dates - lower)[moving] / speeds[moving]
    by_stop = np.argsort(stops)
    stops, rates = stops[by_stop], (weights * speeds)[moving][by_stop]
    given_up = np.append(0, np.cumsum(rates * stops)[:-1])
    # The time that it would take if just the first so many stopped. The true one is the longest.
    time = np.max((amount - given_up) / np.cumsum(rates[::-1])[::-1])
    return np.asarray(np.maximum(dates - time * speeds, lower))

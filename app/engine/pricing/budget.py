"""Solves the budget exactly, by sorting.

One multiplier prices the budget, so every date that is free sits at the same rank among its own
sorted finishes. Lateness is linear from one rank to the next.

Beyond a budget of sum(w * (mean - min)) the dates lie before any finish. The excess then moves
every date by the same amount, and the risk stays at sum(w * mean).
"""

import numpy as np

from app.engine.kernel.records import Array
from app.engine.kernel.tallies import add_gaps
from app.engine.pricing.bounds import Bounds, check_promises_fit, lowered
from app.engine.pricing.finishes import Finishes, rank_of


class BudgetCurve:
    """The weighted expected lateness of the dates at every rank."""

    def __init__(self, finishes: Finishes, bounds: Bounds) -> None:
        size = finishes.sample.size
        self._finishes = finishes
        self._bounds = bounds
        self._free_weights = np.where(bounds.is_promised, 0.0, bounds.weights)
        self.floor_ranks = rank_of(np.fmax(bounds.floors, 0), size)
        self.lower = np.fmax(bounds.requested, -np.inf)
        gaps, promised_lateness = np.zeros(size - 1), np.zeros(finishes.count)
        for part in finishes.parts():
            rows, ranked = part.rows, part.ranked
            floors = ranked[np.arange(len(ranked)), self.floor_ranks[rows]]
            floors[np.isnan(bounds.floors[rows])] = -np.inf
            self.lower[rows] = np.maximum(self.lower[rows], floors)
            add_gaps(ranked, self.lower[rows], self._free_weights[rows], gaps)
            if (promised := bounds.is_promised[rows]).any():
                excess = ranked[promised] - bounds.promised[rows][promised, None]
                excess[excess <= finishes.tolerance] = 0
                promised_lateness[rows][promised] = excess.mean(axis=1)
        self.minimum_budget = float(np.sum(bounds.weights * promised_lateness))
        # From the last rank down: a gap makes all the scenarios above it that much later.
        self._lateness_from_top = np.append(0, np.cumsum(gaps[::-1] * np.arange(1, size))) / size

    def budget_at(self, rank: Array | int) -> Array:
        return np.asarray(self.minimum_budget + self._lateness_from_top[::-1][rank])

    def dates_at(self, rank: int) -> Array:
        return self._bounds.applied(self._finishes.at_ranks(np.array([rank]))[:, 0], self.lower)

    def solve(self, budget: float) -> tuple[Array, int]:
        """The earliest dates within the budget, and the first rank at or after them.

        Raises QuoteFailedError if the promises alone exceed it.
        """
        check_promises_fit(self.minimum_budget, budget)
        size, left = self._finishes.sample.size, max(budget - self.minimum_budget, 0.0)
        # A budget that a rank just fits must reach it, whichever way the sums were rounded.
        beyond = int(np.searchsorted(self._lateness_from_top, left * (1 + 1e-12), "right"))
        rank, left = size - beyond, left - self._lateness_from_top[beyond - 1]
        below, at = self._finishes.at_ranks(np.array([max(rank - 1, 0), rank])).T
        # Before the first scenario there is no rank to share, so all shift alike.
        speeds = at - below if rank else np.ones(len(at))
        dates = lowered(at, speeds, self.lower, self._free_weights, left * size / beyond)
        return self._bounds.applied(dates, self.lower), rank

"""Tells which promises a change has harmed, from runs before and after it on the same luck."""

from collections.abc import Sequence
from math import sqrt
from statistics import NormalDist
from typing import NamedTuple

import numpy as np

from app.engine.kernel.records import Array
from app.shop.simulation import Simulation

# A promise may fall this far below the probability that it is held to.
TOLERANCE = 0.03
LEAST_FALL = 0.01
LOST_BELOW = 0.15
# How often noise alone may pass for harm to some promise.
FALSE_ALARMS = 0.05
# Many falls within noise add up, so no fall may take a fresh promise so many standard errors
# below its floor. Older ones drift across that line by themselves, and would raise false alarms.
BARRIER_ERRORS = 2
# A fall of so many standard errors on half the scenarios may be harm on all of them.
DOUBTFUL_ERRORS = 2.2
_ROUNDING_SECONDS = 1


class InDoubtError(Exception):
    """Half the scenarios cannot tell what all of them would do to spare a promise."""


class Promise(NamedTuple):
    """A date that was given for one lot, or for several together. Times are offsets."""

    lots: tuple[str, ...]
    due: float
    relied_on: float
    grace: float = 0
    is_fresh: bool = False
    """It was given so lately that only other orders can have worn it down."""


class Guard:
    def __init__(self, before: Simulation, finishes: Array, promises: Sequence[Promise]) -> None:
        """`finishes` are those of `before`. A promise that they never reach cannot be harmed."""
        known = [each for each in promises if all(name in before.rows for name in each.lots)]
        rows = _rows(before, finishes, known)
        medians = np.median(rows, axis=1)
        dues = np.array([_simulated_due(before, finishes, promise) for promise in known])
        # A date that is lost already has no probability to lose, so its median is guarded.
        is_lost = (rows <= dues[:, None]).mean(axis=1) < LOST_BELOW
        limits = np.where(is_lost, medians + [promise.grace for promise in known], dues)
        limits += _ROUNDING_SECONDS / before.state.unit_seconds
        kept = np.flatnonzero(np.isfinite(limits))
        self.promises = [known[k]._replace(due=float(limits[k])) for k in kept]
        """With the simulated finish that counts as on time."""
        self._limits = limits[kept, None]
        self._on_time = rows[kept] <= self._limits
        relied_on = np.array([promise.relied_on for promise in self.promises])
        self._stated = np.where(is_lost[kept], 1, relied_on)
        self._floors = np.where(is_lost[kept], 1, relied_on - np.minimum(TOLERANCE, relied_on / 10))

    def harmed(self, after: Simulation, finishes: Array) -> list[Promise]:
        """Return the promises that have fallen below their floor, and by more than noise."""
        if not self.promises:
            return []
        on_time = _rows(after, finishes, self.promises) <= self._limits
        lost = np.count_nonzero(self._on_time & ~on_time, axis=1)
        gained = np.count_nonzero(on_time & ~self._on_time, axis=1)
        scenarios = max(on_time.shape[1], self._on_time.shape[1])
        falls = (on_time.mean(axis=1) < self._floors) & (lost - gained >= LEAST_FALL * scenarios)
        if scenarios > 1:
            falls &= is_beyond_noise(lost, gained)
            barriers = self._barriers(scenarios)
            crosses = (on_time.mean(axis=1) < barriers) & (self._on_time.mean(axis=1) >= barriers)
            falls |= crosses & [promise.is_fresh for promise in self.promises]
        if after.is_halved:
            is_near = on_time.mean(axis=1) < self._floors + 2 * TOLERANCE
            if np.any(falls | is_near & (lost - gained > DOUBTFUL_ERRORS * np.sqrt(lost + gained))):
                raise InDoubtError
        return [self.promises[k] for k in np.flatnonzero(falls)]

    def _barriers(self, scenarios: int) -> Array:
        """Return by promise the probability that it is not to cross, however small the fall.

        The least likely of many promises lies far below its floor by chance alone: its date came
        from one sample, and is judged by another.
        """
        fresh = max(sum(promise.is_fresh for promise in self.promises), 1)
        by_chance = NormalDist().inv_cdf(1 - FALSE_ALARMS / fresh) * sqrt(2)
        below_floor, below_stated = (
            level - errors * np.sqrt(level * (1 - level) / scenarios)
            for level, errors in ((self._floors, BARRIER_ERRORS), (self._stated, by_chance))
        )
        return np.asarray(np.minimum(below_floor, below_stated))


def is_beyond_noise(lost: Array, gained: Array) -> Array:
    """Return which of many promises lose more scenarios than chance explains (McNemar's test)."""
    doubtful = max(int(np.count_nonzero(lost)), 1)
    least = NormalDist().inv_cdf(1 - FALSE_ALARMS / doubtful)
    return np.asarray(lost - gained > least * np.sqrt(lost + gained))


def _rows(simulation: Simulation, finishes: Array, promises: Sequence[Promise]) -> Array:
    rows = finishes[[simulation.rows[promise.lots[0]] for promise in promises]]
    for row, promise in zip(rows, promises, strict=True):
        for name in promise.lots[1:]:
            np.maximum(row, finishes[simulation.rows[name]], out=row)
    return np.asarray(rows)


def _simulated_due(simulation: Simulation, finishes: Array, promise: Promise) -> float:
    if not simulation.state.calibration.corrects:
        return promise.due
    return simulation.finish(finishes, promise.lots).before_correction(promise.due)

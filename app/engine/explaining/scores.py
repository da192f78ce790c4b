"""Holds several sets of dates against the same finishes."""

from typing import NamedTuple

import numpy as np

from app.engine.kernel.records import Array
from app.engine.pricing.finishes import Finishes


class Scores(NamedTuple):
    # By set and milestone.
    on_time: Array
    lateness: Array
    # By set.
    all_on_time: Array


def score(finishes: Finishes, dates: Array) -> Scores:
    """`dates` has a row per set. It takes one pass, since a large shop is simulated for each."""
    size = finishes.sample.size
    late, lateness = np.empty((2, *dates.shape))
    all_on_time = np.ones((len(dates), size), bool)
    for part in finishes.parts():
        held = Finishes.given(np.ascontiguousarray(part.values), finishes.tolerance)
        for row, due in enumerate(np.ascontiguousarray(dates[:, part.rows])):
            tally = held.tally(due)
            late[row, part.rows] = tally.overall(tally.late)
            lateness[row, part.rows] = tally.overall(tally.lateness)
            all_on_time[row] &= tally.all_on_time
    return Scores(np.round((1 - late) * size) / size, lateness, all_on_time.mean(axis=1))


def mean_and_sd(finishes: Finishes) -> tuple[Array, Array]:
    """By milestone."""
    tally = finishes.tally(np.zeros(finishes.count))
    sd = np.sqrt(tally.overall(tally.variance))
    return tally.overall(tally.mean), np.where(sd > finishes.tolerance, sd, 0.0)

"""Maps simulated finishes to what a milestone's `correction` takes them for."""

from collections.abc import Sequence

import numpy as np

from app.engine.kernel.records import Array
from app.model.network import Goal


def corrected(finishes: Array, pairs: Sequence[Sequence[float]] | None) -> Array:
    """Return `finishes`, of any shape, mapped linearly between [simulated, corrected] pairs.

    The end slopes go on beyond the pairs, and one pair is a shift. No result is below 0, and
    infinity stays infinite.
    """
    if not pairs:
        return finishes
    simulated, taken_for = np.array(pairs, np.float64).T
    slopes = np.diff(taken_for) / np.diff(simulated) if len(pairs) > 1 else np.ones(1)
    is_finite = np.isfinite(finishes)
    finite = np.where(is_finite, finishes, 0.0)
    piece = np.searchsorted(simulated[1:-1], finite, side="right")
    mapped = taken_for[piece] + slopes[piece] * (finite - simulated[piece])
    return np.where(is_finite, np.maximum(mapped, 0.0), finishes)


def corrected_rows(finishes: Array, goals: Sequence[Goal]) -> Array:
    """Correct in place, and return, finishes that have a row for each of `goals`."""
    for row, goal in enumerate(goals):
        if goal.milestone.correction:
            finishes[row] = corrected(finishes[row], goal.milestone.correction)
    return finishes

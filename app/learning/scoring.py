"""Finds the correction that would have given past quotes the least pinball loss.

Dates and finishes are both cut off at an order's present age. That scores open and finished
orders alike, without favouring the quick ones that happen to be known already.
"""

from typing import NamedTuple

import numpy as np

from app.learning.survival import Flags, Floats

LEVELS = (0.5, 0.8, 0.9)
# The bounds of a correction, as in `Calibration`.
LEAST_SHIFT, MOST_SHIFT, MOST_WIDENING = -0.5, 1.0, 2.0
# However the outcomes look, a correction keeps this much of the lead time and of the spread.
LEAST_KEPT = 0.25
# A simple method knows of no outage and no backlog, so it counts as at least this much of ours.
LEAST_OF_SIMULATED = 0.5
# A claim counts half as much once this many later ones have had their outcome.
HALF_LIFE = 150
# With this many outcomes, half of the correction that they suggest is made.
CREDIBILITY = 20
# No order weighs more than one at this quantile of the lead times.
HEAVIEST = 0.9

# How far the 50, 80 and 90% dates lie along the way from the first to the last.
_SHAPE = np.array([0, 0.58, 1])
_SHIFTS = np.linspace(LEAST_SHIFT, MOST_SHIFT, 151)
_ROOTS = np.append(np.linspace(-1, 1.4, 121), MOST_WIDENING**0.5)
_SHARES = np.array([(a, b) for a in range(11) for b in range(11 - a)]) / 10


class Outcomes(NamedTuple):
    """One entry for each claim, oldest first. Times are in seconds from the claim's start."""

    leads: Floats
    """To its finish, or until now if it is open."""
    ages: Floats
    is_open: Flags
    medians: Floats
    """As simulated."""
    widths: Floats
    """From the simulated median to the 90% date."""
    simple: Floats
    """By claim, simple method and level. NaN where none was recorded."""


def best_correction(seen: Outcomes) -> tuple[float, float, tuple[float, float]]:
    """Return the shift, the widening, and the shares of the two simple methods."""
    is_telling = ~seen.is_open | (seen.leads > seen.medians)
    if not is_telling.any():
        return 0.0, 0.0, (0.0, 0.0)
    later = np.cumsum(~seen.is_open[::-1])[::-1]
    weights = 0.5 ** (later / HALF_LIFE)
    weights *= np.minimum(np.quantile(seen.medians, HEAVIEST, method="lower") / seen.medians, 1)

    def loss(dates: Floats, level: int, own: Floats = weights) -> Floats:
        late = seen.leads - np.minimum(dates, seen.ages)
        return np.asarray((late * (LEVELS[level] - (late < 0))) @ own)

    trust = _trust(is_telling)
    shifted = np.outer(1 + _SHIFTS, seen.medians)
    shift = trust * float(_SHIFTS[_least(loss(shifted, 0), np.abs(_SHIFTS))].round(6))
    medians = (1 + shift) * seen.medians
    widths = _widened(seen, _ROOTS[:, None])
    losses = loss(medians + _SHAPE[1] * widths, 1) + loss(medians + widths, 2)
    root = trust * float(_ROOTS[_least(losses, np.abs(_ROOTS))].round(6))

    ours = medians[:, None] + np.outer(_widened(seen, np.array(root)), _SHAPE)
    is_known = np.isfinite(seen.simple[:, 0, 0])
    moves = np.fmax(seen.simple, LEAST_OF_SIMULATED * ours[:, None]) - ours[:, None]
    losses = np.sum(
        [
            loss(ours[:, k] + _SHARES @ moves[:, :, k].T, k, weights * is_known)
            for k in range(len(LEVELS))
        ],
        axis=0,
    )
    constant, product = _trust(is_telling & is_known) * _SHARES[_least(losses, _SHARES.sum(axis=1))]
    return shift, root * abs(root), (float(constant), float(product))


def _widened(seen: Outcomes, roots: Floats) -> Floats:
    squares = seen.widths**2 + roots * np.abs(roots) * seen.medians**2
    return np.asarray(np.sqrt(np.maximum(squares, (LEAST_KEPT * seen.widths) ** 2)))


def _least(losses: Floats, sizes: Floats) -> int:
    """Return the index of the smallest change among those with the least loss."""
    return int(np.where(losses <= losses.min() * (1 + 1e-9), sizes, np.inf).argmin())


def _trust(is_telling: Flags) -> float:
    """Return next to nothing for a few outcomes, and nearly all for a hundred."""
    count = int(is_telling.sum())
    return count**2 / (count**2 + CREDIBILITY**2)

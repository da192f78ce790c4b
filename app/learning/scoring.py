"""Finds a correction that would have given past quotes less pinball loss.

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
# A claim counts half as much once this many later ones have had their outcome.
HALF_LIFE = 150
# With this many outcomes, half of the correction that they suggest is made.
CREDIBILITY = 10
# Orders that are in the plant together share their luck, so this many count as one.
ALIKE = 2
# Before any outcome, corrections of these sizes are expected. The widening is taken as its root.
USUAL_SHIFT, USUAL_WIDENING, USUAL_SHARE, NEGLIGIBLE = 0.07, 0.15, 0.3, 0.01
# This share of a lead time is added to every loss, so that a lucky fit to few is not certain.
LEAST_LOSS = 0.1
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
    recency = 0.5 ** (np.cumsum(~seen.is_open[::-1])[::-1] / HALF_LIFE)
    heaviest = np.quantile(seen.medians, HEAVIEST, method="lower")
    weights = recency * np.minimum(heaviest / seen.medians, 1)
    evidence, least_loss = float(recency @ is_telling), LEAST_LOSS * float(heaviest)

    def loss(dates: Floats, level: int, own: Floats = weights) -> Floats:
        late = seen.leads - np.minimum(dates, seen.ages)
        return np.asarray((late * (LEVELS[level] - (late < 0))) @ own + least_loss)

    losses = loss(np.outer(1 + _SHIFTS, seen.medians), 0)
    shift = float(_weighed(_SHIFTS, losses, evidence, np.abs(_SHIFTS) / USUAL_SHIFT))
    medians = (1 + shift) * seen.medians
    widths = _widened(seen, _ROOTS[:, None])
    losses = loss(medians + _SHAPE[1] * widths, 1) + loss(medians + widths, 2)
    root = float(_weighed(_ROOTS, losses, evidence, np.abs(_ROOTS) / USUAL_WIDENING))

    ours = medians[:, None] + np.outer(_widened(seen, np.array(root)), _SHAPE)
    is_known = np.isfinite(seen.simple[:, 0, 0])
    moves = np.nan_to_num(towards(ours[:, None], seen.simple))
    dates = (ours[:, k] + _SHARES @ moves[:, :, k].T for k in range(len(LEVELS)))
    losses = np.sum([loss(own, k, weights * is_known) for k, own in enumerate(dates)], axis=0)
    evidence = float(recency @ (is_telling & is_known))
    shares = _weighed(_SHARES, losses, evidence, _SHARES.sum(axis=1) / USUAL_SHARE)
    return shift, root * abs(root), (float(shares[0]), float(shares[1]))


def towards(ours: Floats, simple: Floats) -> Floats:
    """Return the move from our lead times to a simple method's.

    Such a method knows of no outage and no backlog, so its pull fades below half of ours.
    """
    return np.asarray(np.maximum(simple - ours, -2 * simple**2 / np.maximum(ours, 1e-9)))


def _widened(seen: Outcomes, roots: Floats) -> Floats:
    squares = seen.widths**2 + roots * np.abs(roots) * seen.medians**2
    return np.asarray(np.sqrt(np.maximum(squares, (LEAST_KEPT * seen.widths) ** 2)))


def _weighed(candidates: Floats, losses: Floats, evidence: float, unusual: Floats) -> Floats:
    """Return the mean of the candidates, each weighed by how well it did and how usual it is.

    Taking the best alone would chase chance. Pinball loss is the likelihood of an asymmetric
    Laplace distribution, whose scale is unknown; hence its logarithm.
    """
    scores = -evidence / ALIKE * np.log(losses) - unusual
    weights = np.exp(scores - scores.max())
    mean = weights @ candidates / weights.sum() * evidence**2 / (evidence**2 + CREDIBILITY**2)
    return np.asarray(np.where(np.abs(mean) < NEGLIGIBLE, 0, mean.round(4)))

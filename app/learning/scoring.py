"""Finds a correction that would have given past quotes less pinball loss.

Dates and finishes are both cut off at an order's present age. That scores open and finished
orders alike, without favouring the quick ones that happen to be known already.
"""

from collections.abc import Mapping, Sequence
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
# Orders that are in the plant together share their luck: their misses correlate by this much.
# Luck explains only so much, so no more than so many count as one.
SHARED_LUCK, MOST_ALIKE = 0.15, 12
# Before any outcome, corrections of these sizes are expected. The widening is taken as its root.
USUAL_SHIFT, USUAL_WIDENING, NEGLIGIBLE = 0.05, 0.3, 0.01
# Some plants are far off. Any size of correction is at least this likely, against none.
FAR_OFF = 0.01
# This share of a lead time is added to every loss, so that a lucky fit to few is not certain.
LEAST_LOSS = 0.1
# No order weighs more than one at this quantile of the lead times. Orders count alike for the
# shift and the widening, so that dates are met as often as they state, down to this share of that.
HEAVIEST, LIGHTEST = 0.9, 0.2
# Leaning bridges no wider gap between two methods than this quantile of the gaps in past claims.
WIDEST_GAP = 0.98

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


class Fitted(NamedTuple):
    """The fields of a `Calibration` that are fitted."""

    shift: float = 0
    widening: float = 0
    constant_share: float = 0
    product_share: float = 0
    gaps: Sequence[tuple[float, float]] = ()


def best_correction(seen: Outcomes) -> Fitted:
    """Return the shares of the simple methods, and then what is left to shift and to widen."""
    if (seen.is_open & (seen.leads <= seen.medians)).all():
        return Fitted()
    judge = _Judge(seen)
    ours, shares = seen.medians[:, None] + np.outer(seen.widths, _SHAPE), np.zeros(2)
    gaps: list[tuple[float, float]] = []
    if (is_known := np.isfinite(seen.simple[:, 0, 0])).any():
        gaps = _gaps(ours[is_known, None], seen.simple[is_known])
        moves = np.nan_to_num(towards(ours[:, None], seen.simple, gaps))
        leaning = {k: ours[:, k] + _SHARES @ moves[:, :, k].T for k in range(len(LEVELS))}
        shares = judge.weigh(_SHARES, leaning, is_known.astype(float), np.zeros(len(_SHARES)))
        ours += shares @ moves

    medians, widths = ours[:, 0], ours[:, -1] - ours[:, 0]
    evenly = 1 / (medians / judge.heaviest).clip(LIGHTEST, 1)
    shifted = {0: np.outer(1 + _SHIFTS, medians)}
    shift = float(judge.weigh(_SHIFTS, shifted, evenly, _SHIFTS / USUAL_SHIFT))
    squares = widths**2 + np.outer(_ROOTS * np.abs(_ROOTS), medians**2)
    widths = np.sqrt(np.maximum(squares, (LEAST_KEPT * widths) ** 2))
    widened = {k: (1 + shift) * medians + _SHAPE[k] * widths for k in (1, 2)}
    root = float(judge.weigh(_ROOTS, widened, evenly, _ROOTS / USUAL_WIDENING))
    return Fitted(shift, root * abs(root), float(shares[0]), float(shares[1]), gaps)


def towards(ours: Floats, simple: Floats, gaps: Sequence[tuple[float, float]]) -> Floats:
    """Return the moves from our lead times to the simple methods', which have a row each.

    They know of no outage and no backlog, so their record counts only for gaps like past ones.
    """
    below, above = np.array(gaps).T[:, :, None]
    return np.asarray(np.clip(simple - ours, -below * simple, above * ours))


def _gaps(ours: Floats, simple: Floats) -> list[tuple[float, float]]:
    """Return how far each method has been below ours and above it, as a share of the shorter."""
    gaps = (simple - ours) / np.maximum(np.minimum(simple, ours), 1)
    below, above = (np.quantile(each, WIDEST_GAP, axis=(0, 2)).clip(0) for each in (-gaps, gaps))
    return list(zip(below.round(3).tolist(), above.round(3).tolist(), strict=True))


class _Judge:
    """Weighs candidates by the loss that they would have had, and by how usual they are."""

    def __init__(self, seen: Outcomes) -> None:
        self._seen = seen
        self.heaviest = float(np.quantile(seen.medians, HEAVIEST, method="lower"))
        recency = 0.5 ** (np.cumsum(~seen.is_open[::-1])[::-1] / HALF_LIFE)
        self._weights = recency * np.minimum(self.heaviest / seen.medians, 1)
        self._evidence = recency * (~seen.is_open | (seen.leads > seen.medians))
        starts = -seen.ages
        company = starts.searchsorted(starts + seen.leads) - np.arange(len(starts))
        self._alike = min(1 + SHARED_LUCK * float(company.clip(0).mean()), MOST_ALIKE)

    def weigh(
        self, candidates: Floats, dates: Mapping[int, Floats], weights: Floats, sizes: Floats
    ) -> Floats:
        """Return the candidates' mean. `dates` have, by level, a row of lead times for each.

        Taking the best alone would chase chance. Pinball loss is the likelihood of an asymmetric
        Laplace distribution, whose scale is unknown; hence its logarithm. The prior on `sizes` is
        Student's t on a floor, so that a few clear outcomes can show a large fault.
        """
        seen, losses = self._seen, np.full(len(candidates), LEAST_LOSS * self.heaviest)
        for level, own in dates.items():
            # How far an order missed every candidate tells none of them from another.
            late = np.minimum(seen.leads, own.max(axis=0) + seen.medians)
            late = late - np.minimum(own, seen.ages)
            losses += (late * (LEVELS[level] - (late < 0))) @ (self._weights * weights)
        count = float(self._evidence @ (weights > 0))
        scores = -count / self._alike * np.log(losses) + np.log((1 + sizes**2) ** -1.5 + FAR_OFF)
        odds = np.exp(scores - scores.max())
        mean = odds @ candidates / odds.sum() * count**2 / (count**2 + CREDIBILITY**2)
        return np.asarray(np.where(np.abs(mean) < NEGLIGIBLE, 0, mean.round(4)))

"""Holds what quotes stated against what happened, and works out a correction.

For each order there is a correction that would just have made it on time. The median of those is
the correction for the median, and likewise at 90%. What was in force when the order was quoted is
taken out first, so corrections do not feed on themselves.
"""

from collections.abc import Iterable, Sequence
from datetime import datetime
from math import exp, log
from statistics import NormalDist
from typing import NamedTuple

import numpy as np

from app.learning.lots import Lot
from app.learning.survival import Floats, share_within
from app.model.learnt import Calibration, Claim, Coverage, Learnt

MOST_CLAIMS = 1000
# Errors made on less than this share of today's observations say little of today's quotes.
LEAST_HISTORY = 0.5
# A claim counts half as much once this many later ones have had their outcome.
HALF_LIFE = 150
# With this many outcomes, half of the correction that they suggest is made.
CREDIBILITY = 20
# An open order is split into this many equally likely finishes.
FUTURES = 20
Z90 = NormalDist().inv_cdf(0.9)
KNOT_LEVELS = (0.02, 0.2, 0.5, 0.8, 0.9, 0.98)
P50, P80, P90 = (KNOT_LEVELS.index(level) for level in (0.5, 0.8, 0.9))
# However the outcomes look, a correction keeps this much of the lead time and of the spread.
LEAST_KEPT = 0.25
# Spread that the correction adds is skewed like a lognormal, and is 1 at the 90% point.
_SKEW = np.expm1([0.5 * NormalDist().inv_cdf(level) for level in KNOT_LEVELS])
_SKEW /= _SKEW[P90]


def corrected(calibration: Calibration, lot: Lot, start: float, simulated: Floats) -> Floats:
    """Return a line's corrected finishes at `KNOT_LEVELS`. All times are seconds from now."""
    leads = np.maximum(simulated - start, 0)
    median, width = leads[P50], leads[P90] - leads[P50]
    added = calibration.widening * median**2
    if added >= 0:
        spread = np.sign(_SKEW) * np.sqrt((leads - median) ** 2 + added * _SKEW**2)
    else:
        spread = (leads - median) * max(1 + added / (width**2 or 1), LEAST_KEPT**2) ** 0.5
    moved = np.maximum(median * (1 + calibration.shift) + spread, LEAST_KEPT * leads)
    return np.maximum.accumulate(simulated + moved - leads)


def claim(learnt: Learnt, lot: Lot, start: datetime, simulated: Floats, stated: Floats) -> Claim:
    """Return what to keep of a quote. Finishes are at `KNOT_LEVELS`, in seconds from `start`."""
    return Claim(
        start=start,
        expected=simulated[P50],
        shift=stated[P50] - simulated[P50],
        widening=(stated[P90] - stated[P50]) ** 2 - (simulated[P90] - simulated[P50]) ** 2,
        observations=learnt.observations,
        p50=stated[P50],
        p80=stated[P80],
        p90=stated[P90],
    )


class _Outcome(NamedTuple):
    claim: Claim
    lead: float
    """Seconds to its finish, or until now if it is open."""
    is_open: bool


def calibrate(
    outcomes: Iterable[tuple[Claim, datetime | None]], learnt: Learnt, now: datetime
) -> Calibration:
    """Each claim comes with its lot's finish, or None if it is open. Leave cancelled lots out."""
    begun = [(claim, end) for claim, end in outcomes if claim.start < now and claim.expected > 0]
    seen = [
        _Outcome(c, min(end or now, now).timestamp() - c.start.timestamp(), not end or end > now)
        for c, end in sorted(begun, key=lambda outcome: outcome[0].start)[-MOST_CLAIMS:]
    ]
    if not seen:
        return Calibration()
    least = LEAST_HISTORY * learnt.observations
    shift, widening = _correction([each for each in seen if each.claim.observations >= least])
    is_open = np.array([each.is_open for each in seen])
    leads = np.array([each.lead for each in seen])
    dates = np.array([(claim.p50, claim.p80, claim.p90) for claim, _, _ in seen])
    return Calibration(
        outcomes=int(np.sum(~is_open)),
        censored=int(np.sum(is_open)),
        coverage=[
            Coverage(stated=level, achieved=share_within(leads - stated, is_open, 0))
            for level, stated in zip((0.5, 0.8, 0.9), dates.T, strict=True)
        ],
        shift=shift,
        widening=widening,
    )


def _correction(outcomes: Sequence[_Outcome]) -> tuple[float, float]:
    evidence = sum(not each.is_open or each.lead > each.claim.p50 for each in outcomes)
    if not evidence:
        return 0.0, 0.0
    rows, weight = [], 1.0
    for claim, lead, is_open in reversed(outcomes):
        leads = _futures(claim, lead) if is_open else [lead]
        median = claim.p50 - claim.shift
        spread = ((claim.p90 - claim.p50) ** 2 - claim.widening) / claim.expected**2
        rows += [((each - median) / claim.expected, spread, weight / len(leads)) for each in leads]
        weight *= 1 if is_open else 0.5 ** (1 / HALF_LIFE)
    missed, spreads, weights = np.array(rows).T
    shift = np.quantile(missed, 0.5, weights=weights, method="inverted_cdf")
    needed = (missed - shift) * np.abs(missed - shift) - spreads
    widening = np.quantile(needed, 0.9, weights=weights, method="inverted_cdf")
    trust = evidence / (evidence + CREDIBILITY)
    return float(trust * shift), float(trust * widening)


def _futures(claim: Claim, age: float) -> list[float]:
    """The lead times that its own quote leaves to an order that is still open at this age.

    So an open order speaks for a change only as far as it is overdue.
    """
    if not claim.p90 > claim.p50 > 0:
        return [max(age, claim.p50)]
    stated = NormalDist(log(claim.p50), log(claim.p90 / claim.p50) / Z90)
    left = 1 - stated.cdf(log(age))
    if left < 1e-9:
        return [age]
    return [exp(stated.inv_cdf(1 - left * (k + 0.5) / FUTURES)) for k in range(FUTURES)]

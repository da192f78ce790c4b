"""Holds what quotes stated against what happened, and works out a correction.

For each order there is a correction that would just have made it on time. The median of those is
the correction for the median, and likewise at 90%. What was in force when the order was quoted is
taken out first, so corrections do not feed on themselves.
"""

from collections.abc import Iterable
from datetime import datetime

import numpy as np

from app.learning.survival import Floats, quantile, share_within
from app.model.learnt import Calibration, Claim, Coverage, Learnt

MOST_CLAIMS = 1000
# A claim counts half as much once this many later ones have had their outcome.
HALF_LIFE = 150
# With this many outcomes, half of the correction that they suggest is made.
CREDIBILITY = 20


def calibrate(
    outcomes: Iterable[tuple[Claim, datetime | None]], learnt: Learnt, now: datetime
) -> Calibration:
    """Each claim comes with its lot's finish, or None if it is open. Leave cancelled lots out."""
    begun = [(claim, end) for claim, end in outcomes if claim.start < now and claim.expected > 0]
    begun = sorted(begun, key=lambda outcome: outcome[0].start)[-MOST_CLAIMS:]
    if not begun:
        return Calibration()
    claims = [claim for claim, _ in begun]
    censored = np.array([end is None or end > now for _, end in begun])
    lead = np.array([min(end or now, now).timestamp() - c.start.timestamp() for c, end in begun])
    expected, queued, shifted, widened, p50, p80, p90, observations = np.array(
        [
            (c.expected, c.queued, c.shift, c.widening, c.p50, c.p80, c.p90, c.observations)
            for c in claims
        ]
    ).T
    # Errors made on little history say little about quotes made on much more.
    relevance = np.minimum((observations + 1) / (learnt.observations + 1), 1)
    later_outcomes = np.cumsum(~censored[::-1])[::-1]
    weights = relevance * 0.5 ** (later_outcomes / HALF_LIFE)
    evidence = float(relevance[~censored | (lead > p50)].sum())
    trust = evidence / (evidence + CREDIBILITY)

    missed = (lead - p50 + shifted) / expected
    queue_share = queued / expected
    queue_shift = trust * _slope(queue_share, missed, weights * ~censored)
    missed -= queue_shift * queue_share
    shift = quantile(missed, censored, 0.5, weights)
    beyond = missed - shift
    needed = beyond * np.abs(beyond) - ((p90 - p50) ** 2 - widened) / expected**2
    return Calibration(
        outcomes=int(np.sum(~censored)),
        censored=int(np.sum(censored)),
        coverage=[
            Coverage(stated=level, achieved=share_within(lead - stated, censored, 0))
            for level, stated in ((0.5, p50), (0.8, p80), (0.9, p90))
        ],
        shift=trust * shift,
        queue_shift=queue_shift,
        widening=trust * quantile(needed, censored, 0.9, weights),
    )


def _slope(x: Floats, y: Floats, weights: Floats) -> float:
    """Of y on x, held towards 0 as far as the scatter of y leaves it in doubt."""
    if not weights.any():
        return 0.0
    x, y = x - np.average(x, weights=weights), y - np.average(y, weights=weights)
    doubt = np.average(y**2, weights=weights) / 0.5**2 + 1e-9
    return max(float(np.sum(weights * x * y) / (np.sum(weights * x**2) + doubt)), -1.0)

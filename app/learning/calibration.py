"""Keeps what quotes stated, and corrects the next ones by how those turned out.

The correction is fitted to the dates as they were simulated, so it cannot feed on itself.
"""

from collections.abc import Iterable, Sequence
from datetime import datetime
from statistics import NormalDist

import numpy as np

from app.learning.lead_times import simple_lead_times, simple_times_left
from app.learning.lots import Lot
from app.learning.scoring import HALF_LIFE, LEAST_KEPT, LEVELS, Outcomes, best_correction, towards
from app.learning.survival import Flags, Floats, share_within
from app.model.learnt import KNOT_LEVELS as KNOT_LEVELS
from app.model.learnt import Calibration, Claim, Coverage, Learnt

MOST_CLAIMS = 1000
# Errors made on less than this share of today's observations say little of today's quotes.
LEAST_HISTORY = 0.5
# Few orders are so many. A median that is this share before even theirs is not believed at all.
FEW, OUT_OF_REACH = 0.1, 0.05
SCORED = P50, P80, P90 = [KNOT_LEVELS.index(level) for level in LEVELS]
# Spread that the correction adds is skewed like a lognormal, and is 1 at the 90% point.
_SKEW = np.expm1([0.5 * NormalDist().inv_cdf(level) for level in KNOT_LEVELS])
_SKEW /= _SKEW[P90]


def corrected(calibration: Calibration, lot: Lot, start: float, simulated: Floats) -> Floats:
    """Return a line's corrected finishes at `KNOT_LEVELS`. All times are seconds from now."""
    if not calibration.corrects:
        return simulated
    leads = before = np.maximum(simulated - start, 0)
    if calibration.gaps and calibration.lead_times and calibration.made_at:
        simple = simple_times_left(calibration.lead_times, lot, calibration.made_at)
        shares = calibration.constant_share, calibration.product_share
        leads = np.maximum.accumulate(leads + shares @ towards(leads, simple, calibration.gaps))
    median, width = leads[P50], leads[P90] - leads[P50]
    added = calibration.widening * median**2
    if added >= 0:
        spread = np.sign(_SKEW) * np.sqrt((leads - median) ** 2 + added * _SKEW**2)
    else:
        spread = (leads - median) * max(1 + added / (width**2 or 1), LEAST_KEPT**2) ** 0.5
    # That usual orders were quicker says nothing of an outage or a backlog far beyond them.
    scale = min(median, calibration.longest or median) if calibration.shift < 0 else median
    moved = np.maximum(median + calibration.shift * scale + spread, LEAST_KEPT * leads)
    # A median that no luck could bring about shows that past orders were not in this one's place.
    if (soonest := calibration.soonest_share * before[0]) > moved[P50]:
        doubt = min((1 - moved[P50] / soonest) / OUT_OF_REACH, 1)
        moved += doubt * np.maximum(before - moved, 0)
    return np.maximum.accumulate(simulated + moved - before)


def claim(learnt: Learnt, lot: Lot, start: datetime, simulated: Floats, stated: Floats) -> Claim:
    """Return what to keep of a quote. Finishes are at `KNOT_LEVELS`, in seconds from `start`."""
    simple = []
    if learnt.lead_times and lot.reported:
        simple = simple_times_left(learnt.lead_times, lot, start)[:, SCORED].round(3).tolist()
    elif learnt.lead_times:
        simple = simple_lead_times(learnt.lead_times, lot)[:, SCORED].round(3).tolist()
    return Claim(
        start=start,
        expected=simulated[P50],
        shift=stated[P50] - simulated[P50],
        widening=(stated[P90] - stated[P50]) ** 2 - (simulated[P90] - simulated[P50]) ** 2,
        observations=learnt.observations,
        p50=stated[P50],
        p80=stated[P80],
        p90=stated[P90],
        simple=simple,
        soonest=simulated[0],
    )


def calibrate(
    outcomes: Iterable[tuple[Claim, datetime | None]], learnt: Learnt, now: datetime
) -> Calibration:
    """Return the correction. Each claim comes with its lot's finish, or None if it is open.

    Leave cancelled lots out.
    """
    begun = [(claim, end) for claim, end in outcomes if claim.start < now and claim.expected > 0]
    begun = sorted(begun, key=lambda outcome: outcome[0].start)[-MOST_CLAIMS:]
    if not begun:
        return Calibration()
    claims, moment = [claim for claim, _ in begun], now.timestamp()
    starts = np.array([claim.start.timestamp() for claim in claims])
    ends = np.array([end.timestamp() if end else np.inf for _, end in begun])
    is_open, leads = ends > moment, np.minimum(ends, moment) - starts
    stated = np.array([(claim.p50, claim.p80, claim.p90) for claim in claims])
    medians = stated[:, 0] - [claim.shift for claim in claims]
    squares = (stated[:, 2] - stated[:, 0]) ** 2 - [claim.widening for claim in claims]
    unknown = [[np.nan] * len(LEVELS)] * 2
    simple = np.array([claim.simple or unknown for claim in claims])
    fresh = np.array([c.observations >= LEAST_HISTORY * learnt.observations for c in claims])
    fresh &= medians > 0
    columns = leads, moment - starts, is_open, medians, np.sqrt(np.maximum(squares, 0)), simple
    fitted = best_correction(Outcomes(*(column[fresh] for column in columns)))
    leans = bool(fitted.constant_share or fitted.product_share) and learnt.lead_times is not None
    return Calibration(
        outcomes=int(np.sum(~is_open)),
        censored=int(np.sum(is_open)),
        coverage=[
            Coverage(stated=level, achieved=share_within(leads - dates, is_open, 0))
            for level, dates in zip(LEVELS, stated.T, strict=True)
        ],
        shift=fitted.shift,
        widening=fitted.widening,
        constant_share=fitted.constant_share * leans,
        product_share=fitted.product_share * leans,
        gaps=list(fitted.gaps) if leans else [],
        longest=medians.max(),
        soonest_share=_soonest_share(claims, leads, is_open | ~fresh),
        lead_times=learnt.lead_times if leans else None,
        made_at=now if leans else None,
    )


def _soonest_share(claims: Sequence[Claim], leads: Floats, is_left_out: Flags) -> float:
    shares = [
        lead / claim.soonest
        for claim, lead, is_out in zip(claims, leads.tolist(), is_left_out, strict=True)
        if claim.soonest and not is_out
    ]
    return round(float(np.clip(np.quantile(shares[-HALF_LIFE:], FEW), 0, 1)), 3) if shares else 0

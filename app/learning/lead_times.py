"""Two simple ways to quote, from past lead times alone: a constant, and one by product and size."""

from collections.abc import Sequence
from datetime import datetime
from math import exp, log

import numpy as np

from app.learning.lots import Lot
from app.learning.robust import numbered
from app.learning.survival import Floats, Indices, completed, quantiles
from app.model.learnt import KNOT_LEVELS, LeadTimes

FEWEST_FINISHED = 10
# For the second method, a lot counts half once so many later ones have finished. Nobody
# knows how fast a plant changes, so it is the mean of a short memory and a long one.
HALF_LIVES = 40, 400
# A product's own lead times count half at this many lots, and a slope at this much spread in logs.
PRODUCT_CREDIBILITY, SLOPE_CREDIBILITY = 3, 5
ROUNDS = 3
# A lead time is a sum of delays, so its spread grows only with this power of its length.
SPREAD_POWER = 0.5
_ALL_LEVELS, _MEDIAN = np.array([0, *KNOT_LEVELS, 1]), KNOT_LEVELS.index(0.5)


def fit_lead_times(lots: Sequence[Lot], now: datetime) -> LeadTimes | None:
    """Return both methods' figures. `lots` are in order of entry, and open ones are censored."""
    kept, rows = [], []
    for lot in lots:
        end, entered = lot.finished, lot.entered
        is_open = end is None or end > now
        start = max(entered, lot.not_before or entered) if entered else now
        lead = (min(end or lot.until or now, now) - start).total_seconds()
        if lot.reported and lead >= 0:
            kept.append(lot)
            rows.append((lead, is_open))
    if sum(not is_open for _, is_open in rows) < FEWEST_FINISHED:
        return None
    leads, censored = np.array([lead for lead, _ in rows]), np.array([flag for _, flag in rows])
    if not (typical := float(np.median(leads[~censored]))):
        return None
    quantity = float(np.median([lot.quantity for lot in kept if lot.quantity] or [1]))
    sizes = np.log([((lot.quantity or quantity) / quantity, len(lot.operations)) for lot in kept])
    products = numbered(lot.product for lot in kept)
    # Lead times near zero differ hugely in logarithms, and matter least.
    logs = np.log(np.maximum(leads, typical / 4))

    def fit(half_life: float) -> tuple[Floats, Floats, Floats, Floats]:
        weights, fitted = 0.5 ** (np.cumsum(~censored[::-1])[::-1] / half_life), np.zeros(len(kept))
        for _round in range(ROUNDS):
            filled = fitted + completed(logs - fitted, censored)[0]
            slopes, effects, left_out = _regress(filled, sizes, products, weights)
            fitted = sizes @ slopes + left_out
        ratios = quantiles(leads / np.exp(fitted), censored, KNOT_LEVELS, weights * np.exp(fitted))
        return slopes, effects, np.log(np.maximum(ratios, 1e-9)), fitted @ weights / weights.sum()

    fits = zip(*map(fit, HALF_LIVES), strict=True)
    slopes, effects, ratios, usual = (np.mean(each, axis=0) for each in fits)
    # Knowing more cannot widen the spread. It only seems to where one old open lot is the tail.
    constant = quantiles(leads, censored, KNOT_LEVELS)
    widest = np.log(np.maximum(constant, typical) / max(constant[_MEDIAN], typical))
    ratios[_MEDIAN:] = np.minimum(ratios, ratios[_MEDIAN] + widest)[_MEDIAN:]
    named = {lot.product: effect for lot, effect in zip(kept, effects.tolist(), strict=True)}
    return LeadTimes(
        constant=constant.tolist(),
        scaled=np.exp(ratios).tolist(),
        usual_factor=exp(usual),
        quantity=quantity,
        exponents=(slopes[0], slopes[1]),
        products={name or "": exp(effect) for name, effect in named.items()},
    )


def simple_lead_times(known: LeadTimes, lot: Lot) -> Floats:
    """Return a row for each method: the lot's lead times in seconds, at `KNOT_LEVELS`."""
    by_size, by_steps = known.exponents
    size = log((lot.quantity or known.quantity) / known.quantity)
    factor = exp(by_size * size + by_steps * log(len(lot.operations)))
    factor *= known.products.get(lot.product or "", 1)
    scaled = np.array(known.scaled)
    median, usual = scaled[_MEDIAN], known.usual_factor or factor
    above = np.maximum(scaled - median, 0) * usual * (factor / usual) ** SPREAD_POWER
    return np.array([known.constant, factor * np.minimum(scaled, median) + above])


def simple_times_left(known: LeadTimes, lot: Lot, now: datetime) -> Floats:
    """Return `simple_lead_times` for what is left: given the lot's age, and its operations done."""
    whole, entered = simple_lead_times(known, lot), lot.entered
    if (
        entered is None
        or (age := (now - max(entered, lot.not_before or entered)).total_seconds()) <= 0
    ):
        return whole
    reports = list(lot.reported.values())
    # An operation that is under way counts half, unless it is the first.
    done = sum(1 if r.finished else 0.5 * (len(reports) > 1) for r in reports)
    left = whole * max(1 - done / len(lot.operations), 0)
    for method, leads in enumerate(whole.tolist()):
        points = [0, *leads, 2 * leads[-1]]
        passed = np.interp(age, points, _ALL_LEVELS)
        given_age = np.interp(passed + (1 - passed) * _ALL_LEVELS[1:-1], _ALL_LEVELS, points) - age
        left[method] = np.clip(given_age, 0, left[method] if done else np.inf)
    return left


def _regress(
    logs: Floats, sizes: Floats, products: Indices, weights: Floats
) -> tuple[Floats, Floats, Floats]:
    """Return the slopes, and each lot's product effect: with its own lead time, and without."""
    x = sizes - np.average(sizes, axis=0, weights=weights)
    y = logs - np.average(logs, weights=weights)
    gram, effects = x.T @ (weights[:, None] * x) + SLOPE_CREDIBILITY * np.eye(2), np.zeros(len(y))
    counts = np.bincount(products, weights)[products] + PRODUCT_CREDIBILITY
    for _round in range(ROUNDS):
        slopes = np.clip(np.linalg.solve(gram, x.T @ (weights * (y - effects))), 0, 1.5)
        own = weights * np.clip(y - x @ slopes, -2, 2)
        totals = np.bincount(products, own)[products]
        effects = totals / counts
    return slopes, effects, (totals - own) / (counts - weights)

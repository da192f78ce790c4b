"""The dates for a target, with all that a quote says about them."""

from dataclasses import dataclass

import numpy as np

from app.engine.kernel.records import Array
from app.engine.pricing import errors
from app.engine.pricing.bounds import Bounds
from app.engine.pricing.budget import BudgetCurve
from app.engine.pricing.finishes import Finishes, Tally, rank_of
from app.engine.pricing.robust import robust_dates, worst_lateness
from app.model.request import Target

PERCENTILES = (10, 50, 80, 90, 95)
# With fewer scenarios than this at or beyond a date, its lateness is little more than a guess.
FEWEST_IN_TAIL = 20
# Robust dates are solved again this far towards each section's moments, which gives their slope.
_NUDGE = 1e-3


@dataclass(frozen=True)
class Priced:
    """The arrays are by milestone."""

    due: Array
    standard_error: Array
    contingency: Array
    on_time_probability: Array
    # NaN where no date is requested.
    requested_probability: Array
    mean: Array
    percentiles: Array
    earliest: Array
    latest: Array
    has_thin_tail: Array
    all_on_time_probability: float
    budget: float
    budget_used: float
    risk: float


def price(finishes: Finishes, bounds: Bounds, target: Target) -> Priced:
    """Raises QuoteFailedError if the promises alone exceed the budget."""
    size, count = finishes.sample.size, finishes.count
    if target.robust:
        due, error, contingency = _robust(finishes, bounds, target)
        ranks, on_rank, is_free = np.zeros(count, np.int64), *np.zeros((2, count), bool)
    else:
        due, ranks, on_rank, is_free = _on_scenarios(finishes, bounds, target)
    tally = finishes.tally(due)
    percentiles = rank_of(np.array(PERCENTILES) / 100, size)
    shown = [0, size - 1, max(size - FEWEST_IN_TAIL, 0), *percentiles]
    around = errors.ranks_around(ranks, size)
    read = finishes.at_ranks(np.hstack([np.tile(shown, (count, 1)), around]))
    earliest, latest, tail_begins = read[:, :3].T
    if not target.robust:
        contingency = tally.overall(tally.lateness)
        error = errors.of_ranked_dates(
            tally, bounds.weights, ranks, on_rank, is_free, around, read[:, len(shown) :]
        )
    used = float(np.sum(bounds.weights * contingency))
    budget = used if target.contingency_budget is None else target.contingency_budget
    is_thin = (due > tail_begins + finishes.tolerance) | (size < FEWEST_IN_TAIL)
    return Priced(
        due=due,
        standard_error=np.zeros(count) if finishes.sample.is_exact else error,
        contingency=contingency,
        on_time_probability=_share_on_time(tally, size),
        requested_probability=_requested_probability(finishes, bounds, due, tally),
        mean=tally.overall(tally.mean),
        percentiles=read[:, 3 : len(shown)],
        earliest=earliest,
        latest=latest,
        has_thin_tail=on_rank & is_thin & (latest - earliest > finishes.tolerance),
        all_on_time_probability=float(tally.all_on_time.mean()),
        budget=budget,
        budget_used=budget if abs(used - budget) <= 1e-9 * budget else used,
        risk=float(np.sum(bounds.weights * due)) + budget,
    )


def _share_on_time(tally: Tally, size: int) -> Array:
    return np.asarray(np.round((1 - tally.overall(tally.late)) * size) / size)


def _requested_probability(finishes: Finishes, bounds: Bounds, due: Array, tally: Tally) -> Array:
    is_open = np.isnan(bounds.requested)
    dates = np.where(is_open, due, bounds.requested)
    if not np.array_equal(dates, due):
        tally = finishes.tally(dates)
    return np.where(is_open, np.nan, _share_on_time(tally, finishes.sample.size))


def _on_scenarios(
    finishes: Finishes, bounds: Bounds, target: Target
) -> tuple[Array, Array, Array, Array]:
    """The dates, their ranks, which of them are read off a rank, and which the budget moves."""
    curve = BudgetCurve(finishes, bounds)
    if target.contingency_budget is not None:
        due, rank = curve.solve(target.contingency_budget)
    else:
        rank = int(rank_of(target.on_time_probability or 1.0, finishes.sample.size))
        due = curve.dates_at(rank)
    on_rank = ~bounds.is_promised & (due != bounds.requested)
    is_free = on_rank & (due > curve.lower) & (target.contingency_budget is not None)
    return due, np.maximum(rank, curve.floor_ranks), on_rank, is_free


def _robust(finishes: Finishes, bounds: Bounds, target: Target) -> tuple[Array, Array, Array]:
    """The dates, their standard errors, and their lateness at worst."""
    tally = finishes.tally(np.zeros(finishes.count))
    moments = []
    for by_section in (tally.mean, tally.variance):
        overall = tally.overall(by_section)
        moments.append(np.vstack([overall, overall + _NUDGE * (by_section.T - overall)]))
    mean, sd = moments[0], np.sqrt(moments[1])
    sd[:, sd[0] <= finishes.tolerance] = 0
    due, *nudged = robust_dates(mean, sd, bounds, target)
    error = errors.of_mean((np.array(nudged) - due).T / _NUDGE, tally.shares)
    return due, error, worst_lateness(mean[0], sd[0], due)

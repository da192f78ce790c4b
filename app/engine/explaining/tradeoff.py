"""When each milestone may finish, and what other budgets would quote."""

from collections.abc import Container
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from app.engine.explaining.basis import Basis, chosen_goals
from app.engine.explaining.scores import mean_and_sd, score
from app.engine.kernel.records import Array
from app.engine.pricing.budget import BudgetCurve
from app.engine.pricing.finishes import rank_of
from app.engine.pricing.robust import robust_dates, worst_lateness
from app.model.explanation import BudgetPoint, DatePoint, FinishBin, MilestoneTradeoff, Tradeoff
from app.model.request import QuoteRequest, Target

# The budgets on the curve are those whose dates are met this often.
_LEVELS = np.array([99.9, 99.5, *range(99, 90, -1), 90, 87.5, 85, 82.5, *range(80, 0, -5)]) / 100
_BINS = 40
# One scenario far out would otherwise squeeze all the others into the first bin.
_SHOWN_SHARE = 0.998


class _Curve(NamedTuple):
    budgets: Array
    # By budget and milestone.
    dates: Array


def tradeoff(request: QuoteRequest, milestone: str | None = None, *, threads: int = 1) -> Tradeoff:
    """`milestone` only shortens the list of milestones."""
    goals = chosen_goals(request, milestone)
    basis = Basis.of(request, threads)
    others = _robust_curve(basis) if request.robust else _plain_curve(basis)
    budgets, dates = _with_the_quote(basis, others)
    on_time, contingency, all_on_time = score(basis.finishes, dates)
    if request.robust:
        contingency = worst_lateness(*mean_and_sd(basis.finishes), dates)
    moment, distributions = basis.layout.network.timeline.moment, _distributions(basis, goals)
    return Tradeoff(
        **basis.heading(basis.sample),
        budgets=[
            BudgetPoint(
                contingency_budget=budget,
                risk=np.sum(basis.bounds.weights * dates[at]) + budget,
                mean_on_time_probability=on_time[at].mean(),
                all_on_time_probability=all_on_time[at],
                quoted=budget == basis.priced.budget,
            )
            for at, budget in enumerate(budgets.tolist())
        ],
        milestones=[
            MilestoneTradeoff(
                id=name,
                **basis.date_of(goal),
                distribution=distributions[goal],
                curve=[
                    DatePoint(
                        contingency_budget=budget,
                        due=due,
                        due_date=moment(due),
                        on_time_probability=probability,
                        contingency=lateness,
                    )
                    for budget, due, probability, lateness in np.column_stack(
                        [budgets, dates[:, goal], on_time[:, goal], contingency[:, goal]]
                    ).tolist()
                ],
            )
            for goal, name in goals.items()
        ],
    )


def _plain_curve(basis: Basis) -> _Curve:
    curve, ranks = BudgetCurve(basis.finishes, basis.bounds), rank_of(_LEVELS, basis.sample.size)
    dates = basis.bounds.applied(basis.finishes.at_ranks(ranks).T, curve.lower)
    return _Curve(curve.budget_at(ranks), dates)


def _robust_curve(basis: Basis) -> _Curve:
    mean, sd = mean_and_sd(basis.finishes)
    targets = (Target(on_time_probability=level, robust=True) for level in _LEVELS.tolist())
    dates = np.vstack([robust_dates(mean[None], sd[None], basis.bounds, t) for t in targets])
    budgets = np.sum(basis.bounds.weights * worst_lateness(mean, sd, dates), axis=1)
    return _Curve(budgets[budgets > 0], dates[budgets > 0])


def _with_the_quote(basis: Basis, others: _Curve) -> _Curve:
    """By rising budget, each once: where finishes are tied, many levels need the same."""
    differs = ~np.isclose(others.budgets, basis.priced.budget, rtol=1e-9, atol=0)
    budgets, firsts = np.unique([basis.priced.budget, *others.budgets[differs]], return_index=True)
    return _Curve(budgets, np.vstack([basis.priced.due, others.dates[differs]])[firsts])


def _distributions(basis: Basis, goals: Container[int]) -> dict[int, list[FinishBin]]:
    return {
        goal: _bins(basis, ranked, basis.priced.due[goal])
        for part in basis.finishes.parts()
        for goal, ranked in enumerate(part.ranked, part.rows.start)
        if goal in goals
    }


def _bins(basis: Basis, ranked: Array, due: float) -> list[FinishBin]:
    tolerance, size = basis.finishes.tolerance, len(ranked)
    low, high = ranked[0], max(ranked[rank_of(_SHOWN_SHARE, size)], min(due, ranked[-1]))
    if high - low <= tolerance:
        high = ranked[-1]
    edges = np.linspace(low, high, _BINS + 1 if high - low > tolerance else 2)
    finished = np.searchsorted(ranked, edges[1:] + tolerance, "right").tolist()
    return [
        FinishBin(
            begin=begin,
            end=end,
            end_date=basis.layout.network.timeline.moment(end),
            probability=(by_end - before) / size,
            cumulative_probability=by_end / size,
        )
        for (begin, end), (before, by_end) in zip(
            pairwise(edges.tolist()), pairwise([0, *finished]), strict=True
        )
    ]

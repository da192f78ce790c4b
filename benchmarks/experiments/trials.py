"""Quotes a schedule by every method, and scores the dates in a world that may differ."""

from typing import NamedTuple

import numpy as np
from scipy.optimize import brentq

from app.engine.explaining.basis import Basis
from app.engine.explaining.methods import Methods, labels
from app.engine.explaining.scores import score
from app.engine.layout import lay_out
from app.engine.pricing.dates import price
from app.engine.pricing.finishes import Finishes
from app.engine.simulation import Sample
from app.model.explanation import MethodSettings
from app.model.network import build_network
from app.model.request import QuoteRequest, Target
from benchmarks.experiments import worlds

SPREADS = (0.1, 0.3, 0.6)
USUAL_SPREAD = 0.3
# In percent of the lead time on mean durations, as are all results.
BUDGETS = (0.1, 0.5, 2)
USUAL_BUDGET = 0.5
AS_QUOTED = "As quoted"
TRUTHS = {
    "Heavier tail": worlds.pareto,
    "Means 5% longer": worlds.slower,
    "Shared factor": worlds.correlated,
}
FEW_OBSERVATIONS = "20 observations"

_USUAL = MethodSettings()
LABELS = {m: label for m, label in labels(_USUAL, 0).items() if "budget" not in label}
# With no calendars, the dates of these rise in a straight line with their buffer.
_LINEAR = ("pert", "percentage_buffer", "critical_chain", "mean_plus_sd")
TUNED = (*_LINEAR, "percentile", "cvar")


class Trial(NamedTuple):
    family: str
    spread: float
    world: str
    method: str
    # Whether its setting was chosen to give the lead time of the usual budget.
    tuned: bool
    on_time: float
    lateness: float
    lead_time: float


def budget_label(budget, robust=False):
    return f"{'Robust budget' if robust else 'Budget'} {budget:g}%"


def trials(family, schedule, seed, scenarios):
    """All those of one schedule."""
    for spread in SPREADS:
        truth = worlds.gamma(schedule, spread)
        quotes = _Quotes(truth, seed, scenarios)
        cases = [(AS_QUOTED, quotes, truth)]
        if spread == USUAL_SPREAD:
            cases += [(name, quotes, world(schedule, spread)) for name, world in TRUTHS.items()]
            seen = worlds.observed(schedule, spread, seed)
            cases.append((FEW_OBSERVATIONS, _Quotes(seen, seed, scenarios, quotes.percent), truth))
        for world, quoted, true_schedule in cases:
            for figures in quoted.scored_in(true_schedule):
                yield Trial(family, spread, world, *figures)


class _Quotes:
    def __init__(self, schedule, seed, scenarios, percent=None):
        self._basis = Basis.of(_request(schedule, seed=seed, scenarios=scenarios))
        self._methods, self._weights = Methods(self._basis), self._basis.bounds.weights
        self.percent = percent or self._weights @ self._dates("critical_path") / 100
        self._quoted = {
            (budget_label(budget, robust), False): self._within(budget, robust)
            for robust in (False, True)
            for budget in BUDGETS
        }
        self._quoted |= {(label, False): self._dates(method) for method, label in LABELS.items()}
        lead_time = self._weights @ self._quoted[budget_label(USUAL_BUDGET), False]
        self._quoted |= {(LABELS[m], True): self._tuned(m, lead_time) for m in TUNED}

    def scored_in(self, schedule):
        """The order of work stays as planned. The scenarios are fresh, and twice as many."""
        basis, layout = self._basis, lay_out(build_network(_request(schedule)))
        fresh = Sample.of(layout, basis.request.seed + 10**6, 2 * basis.sample.size)
        dates = np.array(list(self._quoted.values()))
        on_time, lateness, _ = score(Finishes.simulated(layout, basis.order, fresh, 1), dates)
        for name, *by_milestone in zip(self._quoted, on_time, lateness, dates, strict=True):
            yield *name, *(by_milestone @ self._weights / (0.01, self.percent, self.percent))

    def _dates(self, method, **settings):
        return self._methods.dates(method, _USUAL.model_copy(update=settings))

    def _within(self, budget, robust):
        target = Target(contingency_budget=float(budget * self.percent), robust=robust)
        return price(self._basis.finishes, self._basis.bounds, target).due

    def _tuned(self, method, lead_time):
        if method in _LINEAR:
            unbuffered = self._dates(
                "mean_plus_sd" if method == "mean_plus_sd" else "critical_path", deviations=0
            )
            buffer = self._dates(method) - unbuffered
            return unbuffered + buffer * (lead_time - self._weights @ unbuffered) / (
                self._weights @ buffer
            )

        def excess(level):
            return self._weights @ self._dates(method, level=level) - lead_time

        # CVaR is never before the mean, so it may be unable to quote as early.
        level = 0 if excess(0) >= 0 else brentq(excess, 0, 1 - 1e-9, xtol=1e-5)
        return self._dates(method, level=level)


def _request(schedule, **fields):
    return QuoteRequest(schedule=schedule, on_time_probability=_USUAL.level, **fields)

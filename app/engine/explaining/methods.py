"""The dates that each method would quote for the same order of work.

The paths of PERT and critical chain run through machines as well as predecessors, and the part of
their buffers that is work skips closed time. Methods that go by mean durations charge breakdowns
and risks at their expectation, and ignore a milestone's `correction`. Every method keeps to
promised and requested dates, but only the two budgets know `min_on_time_probability`.
"""

from functools import cached_property

import numpy as np
from scipy.special import ndtri

from app.engine.explaining.basis import Basis
from app.engine.explaining.chains import Chains, Estimates, estimates
from app.engine.explaining.scores import mean_and_sd, score
from app.engine.kernel.records import Array
from app.engine.pricing.dates import price
from app.engine.pricing.finishes import rank_of
from app.model.errors import QuoteFailedError
from app.model.explanation import Method, MethodSettings
from app.model.request import Target


def labels(settings: MethodSettings, budget: float) -> dict[Method, str]:
    level = f"{100 * settings.level:g}%"
    return {
        "contingency_budget": f"Contingency budget of {budget:.4g}",
        "robust": f"Robust budget of {budget:.4g}",
        "critical_path": "Critical path on means",
        "pert": f"PERT at {level}",
        "percentage_buffer": f"Flat {100 * settings.buffer:g}% buffer",
        "critical_chain": "Critical-chain buffer",
        "mean_plus_sd": f"Mean + {settings.deviations:g} sd",
        "percentile": f"Percentile (VaR) at {level}",
        "cvar": f"CVaR at {level}",
    }


class Methods:
    def __init__(self, basis: Basis) -> None:
        self._basis = basis
        self._estimates: dict[float, Estimates] = {}
        self.quoted: Method = "robust" if basis.request.robust else "contingency_budget"

    def dates(self, method: Method, settings: MethodSettings) -> Array:
        """All keep to promised and requested dates. Raises QuoteFailedError if it has none."""
        basis = self._basis
        if method == self.quoted:
            return basis.priced.due
        dates = basis.bounds.applied(self._unbounded(method, settings), basis.bounds.requested)
        if not np.abs(dates).max() <= basis.layout.network.timeline.horizon:
            raise QuoteFailedError("beyond_horizon", "its dates would be decades away")
        return dates

    def _unbounded(self, method: Method, settings: MethodSettings) -> Array:
        finishes, level = self._basis.finishes, settings.level
        match method:
            case "contingency_budget" | "robust":
                return self._within_budget(robust=method == "robust")
            case "critical_path":
                return self._chains.finish
            case "pert":
                variance = self._chains.total(self._estimates_at(level).variance)
                sd = np.sqrt(variance.sum(axis=0))
                return self._chains.with_buffer(ndtri(level) * variance / np.where(sd, sd, 1))
            case "percentage_buffer":
                return self._chains.finish + settings.buffer * np.maximum(self._chains.finish, 0)
            case "critical_chain":
                safety = self._chains.total(self._estimates_at(level).safety)
                return self._chains.with_buffer(safety / 2)
            case "mean_plus_sd":
                mean, sd = mean_and_sd(finishes)
                return mean + settings.deviations * sd
            case "percentile":
                return finishes.at_ranks(rank_of(np.array([level]), finishes.sample.size))[:, 0]
            case "cvar":
                var = self._unbounded("percentile", settings)
                return np.asarray(var + score(finishes, var[None]).lateness[0] / (1 - level))

    def _within_budget(self, robust: bool) -> Array:
        basis = self._basis
        if robust and (basis.priced.budget == 0 or np.any(basis.bounds.floors == 1)):
            detail = "no robust date is certain, as a budget of 0 or a floor of 1 asks"
            raise QuoteFailedError("budget_infeasible", detail)
        target = Target.model_construct(contingency_budget=basis.priced.budget, robust=robust)
        return price(basis.finishes, basis.bounds, target).due

    @cached_property
    def _chains(self) -> Chains:
        return Chains(self._basis)

    def _estimates_at(self, level: float) -> Estimates:
        if level not in self._estimates:
            self._estimates[level] = estimates(self._basis, level)
        return self._estimates[level]

"""Prices the plans that the annealers find, by the ordinary path and on a larger sample."""

from dataclasses import dataclass, field

import numpy as np

from app.engine.kernel.records import Array, Order, Shop
from app.engine.layout import Layout
from app.engine.pricing.bounds import Bounds
from app.engine.pricing.dates import price
from app.engine.pricing.finishes import Finishes
from app.engine.search.rules import mean_work
from app.engine.simulation import Sample, simulate
from app.model.errors import QuoteFailedError
from app.model.request import Target

_MOST_SCENARIOS, _FEWEST_SCENARIOS = 4096, 256
_STEP_SCENARIOS = 2_000_000


@dataclass(frozen=True, order=True)
class Verdict:
    """The lesser verdict is the better plan."""

    # By how much the promises alone overrun the budget. If they do, it has no risk.
    overrun: float
    risk: float
    budget_used: float
    order: Order = field(compare=False)
    finishes: Array | None = field(default=None, compare=False)


class Judge:
    def __init__(
        self, layout: Layout, target: Target, seed: int, threads: int, care: int = 1
    ) -> None:
        """`care` multiplies the scenarios."""
        size = len(layout.shop.steps) + 10 * len(layout.network.goals) + _failures(layout.shop)
        wanted = min(max(_STEP_SCENARIOS // size, _FEWEST_SCENARIOS), _MOST_SCENARIOS)
        self.sample = Sample.of(layout, seed, care * wanted)
        self._layout = layout
        self._target = target
        self._threads = threads
        self.bounds = Bounds.of(layout.network.goals)

    def __call__(self, order: Order) -> Verdict:
        values, tolerance = None, self._layout.shop.clocks.tolerance
        try:
            values = simulate(self._layout, order, self.sample, self._threads)
            priced = price(Finishes.given(values, tolerance), self.bounds, self._target)
        except QuoteFailedError as failure:
            needed = failure.minimum_budget or np.inf
            overrun = needed - (self._target.contingency_budget or 0.0)
            return Verdict(overrun, np.inf, np.inf, order, values)
        return Verdict(0.0, priced.risk, priced.budget_used, order, values)


def _failures(shop: Shop) -> int:
    """About how many repairs a scenario draws. Each costs as much as a step."""
    work = np.repeat(mean_work(shop), shop.modes["holds_to"] - shop.modes["holds_from"])
    return int(work @ shop.resources["failure_rate"][shop.holds])

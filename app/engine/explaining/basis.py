"""The quote that is being explained."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from app.engine.kernel.records import LANES, Order
from app.engine.layout import Layout, lay_out
from app.engine.outcomes import planned_order
from app.engine.pricing.bounds import Bounds
from app.engine.pricing.dates import Priced, price
from app.engine.pricing.finishes import Finishes
from app.engine.quoting import price_order
from app.engine.simulation import Sample
from app.engine.tracing import sample_to_trace
from app.model.errors import InvalidInputError, unknown
from app.model.network import build_network
from app.model.request import QuoteRequest

# Up to these, the quote's own scenarios are traced, so that every figure agrees with it exactly.
_MOST_TRACED = 2**15
_MOST_TRACED_STEPS = 25_000_000
_FEWEST_TRACED = 1024
# Drawing a repair takes about as long as placing so many steps.
_STEPS_PER_FAILURE = 8


@dataclass(frozen=True)
class Basis:
    request: QuoteRequest
    layout: Layout
    order: Order
    finishes: Finishes
    bounds: Bounds
    priced: Priced
    threads: int

    @classmethod
    def of(cls, request: QuoteRequest, threads: int = 1) -> "Basis":
        layout = lay_out(build_network(request))
        order = planned_order(layout).order
        if request.scenarios:
            sample = Sample.of(layout, request.seed, request.scenarios)
        else:
            sample, _ = price_order(request, layout, order, threads)
        finishes = Finishes.simulated(layout, order, sample, threads)
        bounds = Bounds.of(layout.network.goals)
        priced = price(finishes, bounds, request)
        return cls(request, layout, order, finishes, bounds, priced, threads)

    @property
    def sample(self) -> Sample:
        return self.finishes.sample

    @cached_property
    def traced_sample(self) -> Sample:
        """The scenarios for work that costs far more than a quote."""
        affordable = _MOST_TRACED_STEPS / self._steps_per_scenario()
        if self.sample.size <= min(affordable, _MOST_TRACED):
            return self.sample
        usual = sample_to_trace(self.layout, self.request.seed).size
        wanted = min(usual, max(int(affordable) // LANES * LANES, _FEWEST_TRACED))
        if self.layout.floor is not None:  # Its scenarios cost far more, but are the quote's first.
            wanted = min(wanted, self.sample.size)
        return Sample.of(self.layout, self.request.seed, wanted)

    def last_to_be_quoted(self) -> int:
        """The goal with the latest date, but a standing promise only if there is nothing else."""
        return int(np.lexsort((self.priced.due, ~self.bounds.is_promised))[-1])

    def heading(self, sample: Sample) -> dict[str, Any]:
        """The fields of every `Explanation`."""
        timeline = self.layout.network.timeline
        return {
            "start": timeline.moment(0),
            "time_zone": timeline.zone.key,
            "time_unit": timeline.unit,
            "scenarios": sample.size,
        }

    def date_of(self, goal: int) -> dict[str, Any]:
        """What the quote says of a goal."""
        due = float(self.priced.due[goal])
        return {
            "due": due,
            "due_date": self.layout.network.timeline.moment(due),
            "on_time_probability": self.priced.on_time_probability[goal],
            "expected_finish": self.priced.mean[goal],
        }

    def _steps_per_scenario(self) -> float:
        shop = self.layout.shop
        modes = shop.modes[self.order.modes]
        means = np.append(0, np.cumsum(shop.distributions.terms["mean"]))
        rates = np.append(0, np.cumsum(shop.resources["failure_rate"][shop.holds]))
        work = means[modes["wait_from"]] - means[modes["run_from"]]
        failures = np.sum(work * (rates[modes["holds_to"]] - rates[modes["holds_from"]]))
        return float(self.layout.steps_per_scenario + _STEPS_PER_FAILURE * failures)


def chosen_goals(request: QuoteRequest, milestone: str | None) -> dict[int, str]:
    """The ids by goal: all, or just this one. Raises InvalidInputError if there is no such one."""
    ids = [each.id for each in request.schedule.milestones]
    if milestone is None:
        return dict(enumerate(ids))
    if milestone not in ids:
        raise InvalidInputError.at("/query/milestone", unknown("milestone", milestone, ids))
    return {ids.index(milestone): milestone}

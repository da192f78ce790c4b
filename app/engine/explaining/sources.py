"""The sources of uncertainty in a shop, and the shop without one.

Judging a source takes a simulation, so a rough size picks the few of each kind that get one.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from heapq import nlargest
from itertools import islice

import numpy as np

from app.engine.explaining.basis import Basis
from app.engine.explaining.paths import Paths
from app.engine.kernel.records import FIXED, NONE, Array, Shop
from app.engine.layout import Layout
from app.engine.planning import sequences_of
from app.engine.tables import copy_of
from app.model.explanation import Uncertainty, UncertaintyKind

_MOST_OF_A_KIND = 10
# A large floor that reacts has fewer of them judged.
_MOST_STEP_SCENARIOS_OF_A_KIND = 200_000_000


@dataclass(frozen=True)
class Removal:
    """Terms to fix at their means, resources that no longer fail, and risks that never strike."""

    terms: Sequence[int] = ()
    resources: Sequence[int] = ()
    risks: Sequence[int] = ()
    # Whether the orders to come stay away.
    orders: bool = False

    @classmethod
    def of_everything(cls, shop: Shop) -> "Removal":
        terms, resources, risks = map(len, (shop.distributions.terms, shop.resources, shop.risks))
        return cls(range(terms), range(resources), range(risks), orders=True)

    def applied_to(self, layout: Layout) -> Layout:
        """All else keeps its random numbers, so that a difference is due to this alone."""
        shop = layout.shop
        terms, resources, risks = (
            copy_of(table) for table in (shop.distributions.terms, shop.resources, shop.risks)
        )
        fixed = list(self.terms)
        terms["kind"][fixed], terms["location"][fixed] = FIXED, terms["mean"][fixed]
        resources["failure_rate"][list(self.resources)] = 0
        risks["probability"][list(self.risks)] = 0
        distributions = shop.distributions._replace(terms=terms)
        shop = shop._replace(distributions=distributions, resources=resources, risks=risks)
        return (layout.without_orders() if self.orders else layout).with_shop(shop)


def likely_sources(basis: Basis, paths: Paths) -> list[tuple[Uncertainty, Removal]]:
    """Their `time_owed` is still 0."""
    survey = _Survey(basis, paths)
    kinds = (survey.operations, survey.resources, survey.changeovers, survey.failures, survey.risks)
    most = _MOST_OF_A_KIND
    if basis.layout.floor is not None:
        most = _MOST_STEP_SCENARIOS_OF_A_KIND // (
            basis.layout.steps_per_scenario * basis.traced_sample.size
        )
    sources = [source for kind in kinds for source in islice(kind(), max(most, 1))]
    return [*sources, *_of_a_floor_that_reacts(basis.layout)]


def _of_a_floor_that_reacts(layout: Layout) -> Iterator[tuple[Uncertainty, Removal]]:
    if layout.floor is None:
        return
    waits = np.concatenate([layout.floor.tasks["before_term"], layout.floor.jobs["factor_term"]])
    waits = waits[waits != NONE]
    if layout.shop.distributions.terms["sd"][waits].any():
        yield _named("waiting", "All waits before operations"), Removal(waits.tolist())
    if layout.network.schedule.orders_to_come:
        yield _named("orders_to_come", "Orders to come"), Removal(orders=True)


def _largest(sizes: Array | list[float]) -> list[int]:
    return nlargest(_MOST_OF_A_KIND, np.flatnonzero(sizes).tolist(), key=lambda at: sizes[at])


def _named(kind: UncertaintyKind, label: str, **ids: str) -> Uncertainty:
    return Uncertainty(kind=kind, label=label, time_owed=0, **ids)


class _Survey:
    def __init__(self, basis: Basis, paths: Paths) -> None:
        self._network, self._shop = basis.layout.network, basis.layout.shop
        self._names = [resource.id for resource in self._network.schedule.resources]
        self._terms, self._modes = (
            self._shop.distributions.terms,
            self._shop.modes[basis.order.modes],
        )
        self._holders = sequences_of(basis.layout, basis.order)
        self._main_resources = [basis.layout.modes[mode].resource for mode in basis.order.modes]
        self._work_on_path = paths.resource_work
        # What is seldom critical can still be the usual cause of a missed date.
        self._weights = paths.criticality + paths.criticality_when_late

    def operations(self) -> Iterator[tuple[Uncertainty, Removal]]:
        for index in _largest(self._weights * self._sum_of("sd", "terms_to")):
            step, mode = self._network.steps[index], self._modes[index]
            ids = {"job": step.job.id, "operation": step.operation.id}
            removal = Removal(range(mode["run_from"], mode["terms_to"]))
            yield _named("operation", f"Time of {step.name}", **ids), removal

    def resources(self) -> Iterator[tuple[Uncertainty, Removal]]:
        """In a large shop no single operation matters, but all those of the bottleneck do."""
        spreads = self._sum_of("sd", "wait_from")
        groups = [
            [index for index in steps if spreads[index] and self._main_resources[index] == r]
            for r, steps in enumerate(self._holders)
        ]
        sizes = self._weights * spreads
        for r in _largest([sizes[group].sum() if len(group) > 1 else 0 for group in groups]):
            modes, name = self._modes[groups[r]], self._names[r]
            terms = [term for m in modes for term in range(m["run_from"], m["wait_from"])]
            yield _named("resource", f"All work times on {name}", resource=name), Removal(terms)

    def changeovers(self) -> Iterator[tuple[Uncertainty, Removal]]:
        table = self._shop.changeovers
        owners, spreads = table["key"] // self._shop.families**2, np.zeros(len(self._names))
        np.maximum.at(spreads, owners, self._terms["sd"][table["term"]])
        for r in _largest(spreads * [self._weights[steps].sum() for steps in self._holders]):
            name, removal = self._names[r], Removal(table["term"][owners == r].tolist())
            yield _named("changeovers", f"Changeover times on {name}", resource=name), removal

    def failures(self) -> Iterator[tuple[Uncertainty, Removal]]:
        resources = self._shop.resources
        repairs = resources["repair_term"]
        lost = np.where(
            repairs == NONE, 0, resources["failure_rate"] * self._terms["mean"][repairs]
        )
        for r in _largest(lost * self._work_on_path):
            name, removal = self._names[r], Removal(resources=[r])
            yield _named("breakdowns", f"Breakdowns of {name}", resource=name), removal

    def risks(self) -> Iterator[tuple[Uncertainty, Removal]]:
        shop, means = self._shop, self._sum_of("mean", "terms_to")
        exposed = np.zeros(len(shop.risks))
        for index in np.flatnonzero(self._weights).tolist():
            mode = self._modes[index]
            risks = shop.exposures[mode["risks_from"] : mode["risks_to"]]
            scales = np.where(shop.risks["multiplies"][risks], means[index] or 1.0, 1.0)
            exposed[risks] += self._weights[index] * scales
        effects = self._terms[shop.risks["effect_term"]]
        changes = np.abs(effects["mean"] - shop.risks["multiplies"]) + effects["sd"]
        for r in _largest(exposed * changes * shop.risks["probability"]):
            name = self._network.schedule.risks[r].id
            yield _named("risk", f"Risk: {name}", risk=name), Removal(risks=[r])

    def _sum_of(self, field: str, until: str) -> Array:
        """By step: the sum over its terms, from its run on."""
        before = np.append(0, np.cumsum(self._terms[field]))
        return np.asarray(before[self._modes[until]] - before[self._modes["run_from"]])

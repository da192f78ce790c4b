"""What drives one milestone's date.

The time owed to a source compares equally safe dates: those with the same expected lateness or, for
a quote by probability, the same probability. Neither lies before the earliest finish. Both runs
have the same random numbers and, unless the floor reacts, the same order of work.
"""

from dataclasses import replace

import numpy as np

from app.engine.explaining.basis import Basis, chosen_goals
from app.engine.explaining.paths import Paths, trace_paths
from app.engine.explaining.sources import Removal, likely_sources
from app.engine.kernel.records import Array
from app.engine.outcomes import finishes_of
from app.engine.pricing.bounds import Bounds
from app.engine.pricing.dates import price
from app.engine.pricing.finishes import Finishes
from app.model.explanation import (
    Drivers,
    LeadTime,
    OperationCriticality,
    ResourceCriticality,
    Uncertainty,
)
from app.model.request import QuoteRequest, Target

_MOST_UNCERTAINTIES = 12
# A date that was given may lie beyond every scenario, where nothing could be measured.
_SAFEST_GIVEN_DATE = 0.99
_NO_BOUNDS = Bounds(np.ones(1), *np.full((3, 1), np.nan))


def drivers(request: QuoteRequest, milestone: str | None = None, *, threads: int = 1) -> Drivers:
    """By default of the milestone that is quoted the latest date."""
    goals = chosen_goals(request, milestone)
    basis = Basis.of(request, threads)
    goal = basis.last_to_be_quoted() if milestone is None else next(iter(goals))
    if not request.schedule.reacts:
        basis = _without_unrelated_breakdowns(basis, goal)
    paths = trace_paths(basis, goal)
    uncertainties, time_owed = _time_owed(basis, goal, paths)
    margin = basis.priced.due[goal] - sum(paths.lead_time.values())
    return Drivers(
        **basis.heading(basis.traced_sample),
        **basis.date_of(goal),
        milestone=goals[goal],
        lead_time=LeadTime(**paths.lead_time, margin=margin),
        operations=_operations(basis, paths),
        resources=_resources(basis, paths),
        uncertainties=uncertainties,
        time_owed=time_owed,
    )


def _without_unrelated_breakdowns(basis: Basis, goal: int) -> Basis:
    """Repairs are the slowest thing to simulate, and those of other lines cannot reach the goal."""
    layout, order = basis.layout, basis.order
    steps, resources = set(layout.network.goals[goal].steps), set[int]()
    for index in reversed(order.steps.tolist()):
        holds = layout.modes[order.modes[index]].holds
        if index in steps or not resources.isdisjoint(holds):
            steps.update(each.source for each in layout.network.steps[index].precedences)
            resources.update(holds)
    unrelated = Removal(
        resources=[r for r in range(len(layout.shop.resources)) if r not in resources]
    )
    return replace(basis, layout=unrelated.applied_to(layout))


def _operations(basis: Basis, paths: Paths) -> list[OperationCriticality]:
    network, listed = basis.layout.network, []
    for index in _ranked(paths.criticality, -np.argsort(basis.order.steps)):
        step, r = network.steps[index], basis.layout.modes[basis.order.modes[index]].resource
        listed.append(
            OperationCriticality(
                job=step.job.id,
                operation=step.operation.id,
                resource=None if r is None else network.schedule.resources[r].id,
                criticality=paths.criticality[index],
            )
        )
    return listed


def _resources(basis: Basis, paths: Paths) -> list[ResourceCriticality]:
    return [
        ResourceCriticality(
            id=basis.layout.network.schedule.resources[r].id,
            criticality=paths.resource_criticality[r],
            work=paths.resource_work[r],
        )
        for r in _ranked(paths.resource_criticality, paths.resource_work)
    ]


def _ranked(values: Array, tie_breaks: Array) -> list[int]:
    """The indices of those above 0, the largest first."""
    return list(np.lexsort((-tie_breaks, -values))[: np.count_nonzero(values)].tolist())


def _time_owed(basis: Basis, goal: int, paths: Paths) -> tuple[list[Uncertainty], float]:
    """To the largest uncertainties, and to all together."""
    target, shop = _equally_safe(basis, goal), basis.layout.shop
    tolerance = shop.clocks.tolerance

    def date_without(removal: Removal) -> float:
        layout = removal.applied_to(basis.layout)
        rows = slice(goal, goal + 1)
        values = finishes_of(layout, basis.order, basis.traced_sample, basis.threads, rows)
        priced = price(Finishes.given(values, tolerance), _NO_BOUNDS, target)
        # Once little is uncertain, the budget would buy a date that no scenario meets.
        return float(max(priced.due[0], priced.earliest[0]))

    date = date_without(Removal())
    judged = [
        source.model_copy(update={"time_owed": owed})
        for source, removal in likely_sources(basis, paths)
        if (owed := date - date_without(removal)) > tolerance
    ]
    judged.sort(key=lambda source: -source.time_owed)
    return judged[:_MOST_UNCERTAINTIES], date - date_without(Removal.of_everything(shop))


def _equally_safe(basis: Basis, goal: int) -> Target:
    """The target that gives this milestone its date if it is quoted alone."""
    request, priced, bounds = basis.request, basis.priced, basis.bounds
    is_given = priced.due[goal] in (bounds.promised[goal], bounds.requested[goal])
    if is_given and priced.on_time_probability[goal] > _SAFEST_GIVEN_DATE:
        return Target(on_time_probability=_SAFEST_GIVEN_DATE)
    if request.on_time_probability and not is_given:
        level = float(np.fmax(request.on_time_probability, bounds.floors[goal]))
        return Target(on_time_probability=level, robust=request.robust)
    lateness = float(priced.contingency[goal])
    return Target(contingency_budget=lateness, robust=request.robust and lateness > 0)

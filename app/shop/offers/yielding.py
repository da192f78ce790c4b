"""Puts lots behind other work, without moving the dates that their priorities count back from.

Moving those would take a whole routing's time for each lot, since its first operation has to get
behind the last of the lot before. In a few weeks, priorities would be far from any promise.
"""

from collections.abc import Iterable, Iterator, Mapping
from math import inf, isfinite

import numpy as np

from app.engine.kernel.records import Array
from app.shop.jobs.schedules import Priority
from app.shop.simulation import Simulation


def yielding(
    simulation: Simulation, priorities: Mapping[str, Priority], to: Iterable[str]
) -> dict[str, Priority]:
    """Return new priorities for those lots that rank ahead of one of `to` on some resource."""
    state, others = simulation.state, set(to) - priorities.keys()
    if state.floor_rule != "priority" or not (others and priorities):
        return {}
    ranks, last = simulation.priorities(priorities), dict[str, float]()
    for name in others:
        for resource, rank in _ranks_of(simulation, name, ranks):
            last[resource] = max(rank, last.get(resource, rank))
    behind = {}
    for name, priority in priorities.items():
        own = _ranks_of(simulation, name, ranks)
        if overtaken := [
            last[resource] for resource, rank in own if rank <= last.get(resource, -inf)
        ]:
            until = state.moment(max(overtaken) + 1 / state.unit_seconds)
            behind[name] = priority._replace(yields_until=until)
    return behind


def not_hurrying(simulation: Simulation, priorities: Mapping[str, Priority]) -> dict[str, Priority]:
    """Return later priorities for the lots that pass theirs on to the lines that they wait for."""
    state, materials = simulation.state, simulation.work.materials
    awaited = {
        name: [simulation.steps(line) for line in lines]
        for name in priorities.keys() & materials.plans.keys()
        if (lines := materials.plans[name].upstream - priorities.keys())
    }
    if state.floor_rule != "priority" or not awaited:
        return {}
    own = simulation.latest_starts(dict.fromkeys(priorities))
    gains = own - simulation.latest_starts({n: p.finish_by for n, p in priorities.items()})
    later = {}
    for name, steps in awaited.items():
        gain = max(np.nanmax(gains[each], initial=0) for each in steps)
        if gain > simulation.tolerance and (finish_by := priorities[name].finish_by):
            until = state.moment(state.offset(finish_by) + gain + 1 / state.unit_seconds)
            later[name] = priorities[name]._replace(finish_by=until)
    return later


def _ranks_of(simulation: Simulation, name: str, ranks: Array) -> Iterator[tuple[str, float]]:
    """Yield each resource that a line or its parts may still hold, with the rank of that work."""
    for step, visit, _ in simulation.visits(name):
        if isfinite(rank := float(ranks[step])):
            yield from ((resource, rank) for resource in (*visit.holds, *visit.alternatives))

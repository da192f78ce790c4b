"""Puts lots behind other work, without moving the dates that their priorities count back from.

Moving those would take a whole routing's time for each lot, since its first operation has to get
behind the last of the lot before. In a few weeks, priorities would be far from any promise.
"""

from collections.abc import Iterable, Iterator, Mapping
from math import inf, isfinite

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


def _ranks_of(simulation: Simulation, name: str, ranks: Array) -> Iterator[tuple[str, float]]:
    """Yield each resource that a line or its parts may still hold, with the rank of that work."""
    for step, visit, _ in simulation.visits(name):
        if isfinite(rank := float(ranks[step])):
            yield from ((resource, rank) for resource in (*visit.holds, *visit.alternatives))

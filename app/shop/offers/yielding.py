"""Puts lots behind the promises that they have overtaken."""

from collections.abc import Iterator, Mapping, Sequence
from datetime import timedelta

import numpy as np

from app.engine.kernel.records import Array
from app.shop.jobs.schedules import Priority
from app.shop.offers.guard import Promise
from app.shop.offers.priorities import own_time
from app.shop.simulation import Simulation

_MOST_STEPS = 12
_SECOND = timedelta(seconds=1)


def yielding(
    simulation: Simulation,
    priorities: Mapping[str, Priority],
    harmed: Sequence[Promise],
    owed: float,
) -> dict[str, Priority]:
    """Return new priorities for the lots that rank ahead of these promises on some resource.

    The lots are listed by turn. The last ones yield, until they have `owed` of work together.
    """
    if simulation.state.floor_rule != "priority":
        return {}
    starts = simulation.latest_starts({name: p.finish_by for name, p in priorities.items()})
    behind: dict[str, float] = {}
    for name in {name for promise in harmed for name in promise.lots} - priorities.keys():
        for resource, start in _starts(simulation, name, starts):
            behind[resource] = max(start, behind.get(resource, start))
    chosen = {}
    for name, priority in reversed(list(priorities.items())):
        if owed > 0 and _lead(simulation, name, starts, behind) >= 0:
            chosen[name] = priority
            owed -= own_time(simulation, name, longest=True)
    return _put_behind(simulation, chosen, behind) if chosen else {}


def _put_behind(
    simulation: Simulation, priorities: Mapping[str, Priority], behind: Mapping[str, float]
) -> dict[str, Priority]:
    """Move dates on until no lot leads. One step falls short where it ends in closed time."""
    state = simulation.state
    dates = {name: p.finish_by for name, p in priorities.items() if p.finish_by}
    for step in range(_MOST_STEPS):
        starts = simulation.latest_starts(dates)
        leads = {name: _lead(simulation, name, starts, behind) for name in dates}
        if max(leads.values()) < 0:
            break
        for name, lead in leads.items():
            if lead >= 0:
                further = max(lead, step**2 * 3600 / state.unit_seconds)
                dates[name] = state.moment(state.offset(dates[name]) + further) + _SECOND
    return {name: priorities[name]._replace(finish_by=date) for name, date in dates.items()}


def _lead(simulation: Simulation, name: str, starts: Array, behind: Mapping[str, float]) -> float:
    """Return by how much a lot ranks ahead of `behind` on any resource; below 0 if nowhere."""
    own = _starts(simulation, name, starts)
    return max((behind[r] - start for r, start in own if r in behind), default=-1)


def _starts(simulation: Simulation, name: str, starts: Array) -> Iterator[tuple[str, float]]:
    """Yield each resource that a lot may still hold, with the latest start of that work."""
    visits = simulation.work.routings.of(simulation.lot(name)).visits
    for visit, start in zip(visits, starts[simulation.steps(name)].tolist(), strict=True):
        if np.isfinite(start):
            yield from ((resource, start) for resource in (*visit.holds, *visit.alternatives))

"""Finds priorities for new lots under which every standing promise still holds.

A lot that harms a promise first yields to it. If it still does, it must be taking an idle machine
just before the promised work arrives, and is held back for as short a time as will do.
"""

from collections.abc import Container, Iterator, Mapping, Sequence
from datetime import timedelta
from typing import NamedTuple

import numpy as np

from app.engine.kernel.records import Array
from app.shop.jobs.schedules import Priority
from app.shop.offers.guard import Guard, Promise
from app.shop.offers.priorities import own_time, resources_of
from app.shop.simulation import Simulation

# Each round yields or holds further. Lots that are held past a date cannot harm it.
MOST_YIELDS, MOST_ROUNDS, MOST_STEPS_BACK = 4, 12, 12
# A hold is shortened in so many halvings at most, within this many operations x scenarios.
MOST_HALVINGS, HALVING_EFFORT = 7, 3_000_000
# As shares of a lot's lead time: what a shorter hold must be able to gain, and how far its
# priority may lie before its finish.
LEAST_GAIN, MOST_HASTE = 0.01, 0.15
_SECOND = timedelta(seconds=1)


class Ranking(NamedTuple):
    priorities: dict[str, Priority]
    finishes: Array


def rank_harmlessly(
    simulation: Simulation, guard: Guard, priorities: Mapping[str, Priority], agreed: Container[str]
) -> Ranking:
    """Return the run in which these lots, listed by turn, go as early as the promises allow.

    Those with an `agreed` date rank by it even if they cannot meet it.
    """
    search = _Search(simulation, guard)
    ranking, unheld = search.run(priorities), None
    for attempt in range(MOST_ROUNDS):
        if not (harmed := guard.harmed(simulation, ranking.finishes)):
            break
        if attempt < MOST_YIELDS and (yielded := search.yielding(ranking, harmed, attempt)):
            ranking = search.run(yielded)
        else:
            unheld = unheld or ranking
            ranking = search.run(search.held(ranking.priorities, harmed))
    if unheld:
        ranking = search.shortened(ranking, unheld)
    return search.without_haste(ranking, agreed)


class _Search:
    def __init__(self, simulation: Simulation, guard: Guard) -> None:
        self._simulation, self._state, self._guard = simulation, simulation.state, guard

    def run(self, priorities: Mapping[str, Priority]) -> Ranking:
        return Ranking(dict(priorities), self._simulation.run(priorities))

    def yielding(
        self, ranking: Ranking, harmed: Sequence[Promise], attempt: int
    ) -> dict[str, Priority] | None:
        """Return priorities with lots behind the promises that they overtook, if any did.

        Of a batch, only enough of its last lots yield to make up the time that was lost.
        """
        simulation, state, priorities = self._simulation, self._state, ranking.priorities
        if state.floor_rule != "priority":
            return None
        starts = simulation.latest_starts({name: p.finish_by for name, p in priorities.items()})
        behind: dict[str, float] = {}
        for name in {name for promise in harmed for name in promise.lots}:
            for resource, start in self._starts(name, starts):
                behind[resource] = max(start, behind.get(resource, start))
        lost = max(1e-9, *(self._time_lost(ranking, promise) for promise in harmed))
        owed = lost * 4**attempt if attempt < MOST_YIELDS - 1 else np.inf
        yielding = {}
        for name, priority in reversed(priorities.items()):
            if owed > 0 and self._lead(name, starts, behind) >= 0:
                yielding[name] = priority
                owed -= own_time(simulation, name, longest=True)
        return priorities | self._put_behind(yielding, behind) if yielding else None

    def held(
        self, priorities: Mapping[str, Priority], harmed: Sequence[Promise]
    ) -> dict[str, Priority]:
        """Return priorities with the lots that may be in these promises' way held past them."""
        simulation, until = self._simulation, self._state.moment(max(p.due for p in harmed))
        wanted = {r for p in harmed for name in p.lots for r in resources_of(simulation, name)}
        free = [name for name, p in priorities.items() if (p.not_before or self._state.now) < until]
        in_the_way = [name for name in free if wanted & resources_of(simulation, name)] or free
        return {**priorities, **{n: priorities[n]._replace(not_before=until) for n in in_the_way}}

    def shortened(self, safe: Ranking, unheld: Ranking) -> Ranking:
        """Return the run with the shortest harmless hold that a few halvings find."""
        simulation, state = self._simulation, self._state
        holds = {n: p.not_before for n, p in safe.priorities.items() if p.not_before}
        if not holds:
            return safe
        rows = [simulation.rows[name] for name in holds]
        low, high = 0.0, state.offset(max(holds.values()))
        for _ in range(min(max(HALVING_EFFORT // simulation.effort, 1), MOST_HALVINGS)):
            now, at_best = (np.median(each.finishes[rows], axis=1) for each in (safe, unheld))
            if np.all(now <= at_best * (1 + LEAST_GAIN)):
                break
            until = state.moment(middle := (low + high) / 2)
            shorter = {
                n: safe.priorities[n]._replace(not_before=min(holds[n], until)) for n in holds
            }
            tried = self.run(safe.priorities | shorter)
            if self._guard.harmed(simulation, tried.finishes):
                low = middle
            else:
                safe, high = tried, middle
        return safe

    def without_haste(self, ranking: Ranking, agreed: Container[str]) -> Ranking:
        """Return a run in which no lot ranks far ahead of its finish, if that is harmless too."""
        simulation, state, later = self._simulation, self._state, {}
        for name, priority in ranking.priorities.items():
            mean = simulation.finish(ranking.finishes, [name]).mean
            ranks_at = state.offset(priority.finish_by) if priority.finish_by else np.inf
            if ranks_at < mean * (1 - MOST_HASTE) and name not in agreed:
                later[name] = priority._replace(finish_by=state.moment(mean))
        if not later or state.floor_rule != "priority":
            return ranking
        tried = self.run(ranking.priorities | later)
        return ranking if self._guard.harmed(simulation, tried.finishes) else tried

    def _starts(self, name: str, starts: Array) -> Iterator[tuple[str, float]]:
        """Yield each resource that a lot may still hold, with the latest start of that work."""
        simulation = self._simulation
        visits = simulation.work.routings.of(simulation.lot(name)).visits
        for visit, start in zip(visits, starts[simulation.steps(name)].tolist(), strict=True):
            if np.isfinite(start):
                yield from ((resource, start) for resource in (*visit.holds, *visit.alternatives))

    def _time_lost(self, ranking: Ranking, promise: Promise) -> float:
        finishes = self._simulation.finish(ranking.finishes, promise.lots).simulated
        return float(np.quantile(finishes, promise.relied_on, method="higher")) - promise.due

    def _lead(self, name: str, starts: Array, behind: Mapping[str, float]) -> float:
        """Return by how much a lot ranks ahead of `behind` on any resource; below 0 if nowhere."""
        leads = (behind[r] - start for r, start in self._starts(name, starts) if r in behind)
        return max(leads, default=-1)

    def _put_behind(
        self, priorities: Mapping[str, Priority], behind: Mapping[str, float]
    ) -> dict[str, Priority]:
        """Move dates on until no lot leads. One step falls short where it ends in closed time."""
        state = self._state
        dates = {name: p.finish_by for name, p in priorities.items() if p.finish_by}
        for step in range(MOST_STEPS_BACK):
            starts = self._simulation.latest_starts(dates)
            leads = {name: self._lead(name, starts, behind) for name in dates}
            if max(leads.values()) < 0:
                break
            for name, lead in leads.items():
                if lead >= 0:
                    further = max(lead, step**2 * 3600 / state.unit_seconds)
                    dates[name] = state.moment(state.offset(dates[name]) + further) + _SECOND
        return {name: priorities[name]._replace(finish_by=date) for name, date in dates.items()}

"""Finds priorities for new lots under which every standing promise still holds.

A lot that harms a promise first yields to it. If it still does, it must be taking an idle machine
just before the promised work arrives, and is held back for the shortest time that is found to do.
"""

from collections.abc import Container, Mapping, Sequence
from typing import NamedTuple

import numpy as np

from app.engine.kernel.records import Array
from app.shop.jobs.schedules import Priority
from app.shop.offers.guard import Guard, Promise
from app.shop.offers.priorities import own_time, resources_of
from app.shop.offers.yielding import not_hurrying, yielding
from app.shop.simulation import Simulation

MOST_YIELDS = 3
# Holds are tried from the shortest up, since a longer one may only bring a lot into another
# promise's way. There are so many of them at most, within this many operations x scenarios.
MOST_HOLDS, HOLD_EFFORT = 6, 3_000_000
# After those, each round holds the lots past the dates that they still harm.
MOST_ROUNDS = 12
# As shares of a lot's lead time: what a shorter hold must be able to gain, and how far its
# priority may lie before its finish.
LEAST_GAIN, MOST_HASTE = 0.03, 0.15


class Ranking(NamedTuple):
    priorities: dict[str, Priority]
    finishes: Array
    harmed: Sequence[Promise] = ()

    @property
    def harmed_lots(self) -> set[str]:
        return {name for promise in self.harmed for name in promise.lots}


def rank_harmlessly(
    floors: Sequence[tuple[Simulation, Guard]],
    priorities: Mapping[str, Priority],
    agreed: Container[str],
) -> Ranking:
    """Return the run in which these lots, listed by turn, go as early as the promises allow.

    The run is of the first of `floors`, and the promises must hold on all. Lots with an `agreed`
    date rank by it even if they cannot meet it.
    """
    search = _Search(floors)
    ranking = search.after_yielding(search.run(priorities))
    if ranking.harmed:
        ranking = search.after_holding(ranking)
    return search.without_haste(ranking, agreed)


class _Search:
    def __init__(self, floors: Sequence[tuple[Simulation, Guard]]) -> None:
        (self._simulation, self._guard), *self._others = floors
        self._state = self._simulation.state

    def run(self, priorities: Mapping[str, Priority]) -> Ranking:
        finishes = self._simulation.run(priorities)
        harmed = self._guard.harmed(self._simulation, finishes)
        for other, guard in self._others:
            own = {name: each for name, each in priorities.items() if name in other.rows}
            harmed += guard.harmed(other, other.run(own))
        return Ranking(dict(priorities), finishes, harmed)

    def after_yielding(self, ranking: Ranking) -> Ranking:
        """Return the run with the lots behind the promises that they harm."""
        for _ in range(MOST_YIELDS):
            behind = yielding(self._simulation, ranking.priorities, ranking.harmed_lots)
            if ranking.harmed and not behind:
                behind = not_hurrying(self._simulation, ranking.priorities)
            if not behind:
                break
            ranking = self.run(ranking.priorities | behind)
        return ranking

    def after_holding(self, unheld: Ranking) -> Ranking:
        """Return a run with the lots held back that were in the way, unless that helps nobody."""
        ranking, last_due = unheld, max(promise.due for promise in unheld.harmed)
        tries = min(max(HOLD_EFFORT // self._simulation.effort, 2), MOST_HOLDS)
        too_short = 0.0
        for number in range(1, tries + MOST_ROUNDS):
            hold = last_due * (number / tries) ** 2
            if number > tries:
                hold = max(promise.due for promise in ranking.harmed)
                if hold <= too_short and self._held(ranking, too_short) == ranking.priorities:
                    break
                hold = max(hold, too_short)
            held = self.run(self._held(ranking, hold))
            if not held.harmed:
                return self._shortened(held, ranking, (too_short + hold) / 2)
            ranking, too_short = held, hold
        # Work that is running cannot be held.
        rows = [self._simulation.rows[name] for name in unheld.harmed_lots]
        return ranking if np.any(ranking.finishes[rows] < unheld.finishes[rows]) else unheld

    def without_haste(self, ranking: Ranking, agreed: Container[str]) -> Ranking:
        """Return a run in which no lot ranks far ahead of its finish, if that is harmless too."""
        state, later = self._state, {}
        for name, priority in ranking.priorities.items():
            mean = self._simulation.finish(ranking.finishes, [name]).mean
            ranks_at = state.offset(priority.finish_by) if priority.finish_by else np.inf
            if ranks_at < mean * (1 - MOST_HASTE) and name not in agreed:
                later[name] = priority._replace(finish_by=state.moment(mean))
        if not later or state.floor_rule != "priority":
            return ranking
        tried = self.run(ranking.priorities | later)
        return ranking if tried.harmed else tried

    def _held(self, ranking: Ranking, hold: float) -> dict[str, Priority]:
        """Return priorities with the lots held that may be in the harmed promises' way."""
        simulation, state, priorities = self._simulation, self._state, dict(ranking.priorities)
        harmed = ranking.harmed_lots
        wanted = {resource for name in harmed for resource in resources_of(simulation, name)}
        in_the_way = [
            name
            for name, priority in priorities.items()
            if priority.not_before or wanted & resources_of(simulation, name)
        ]
        for name in in_the_way or list(priorities):
            finish_by = priorities[name].finish_by
            priorities[name] = priorities[name]._replace(
                not_before=state.moment(hold),
                finish_by=finish_by
                and max(finish_by, state.moment(hold + own_time(simulation, name))),
            )
        return priorities | yielding(simulation, priorities, harmed)

    def _shortened(self, held: Ranking, harmful: Ranking, hold: float) -> Ranking:
        """Return the run with this shorter hold instead, if that is harmless and worth a try."""
        rows = [self._simulation.rows[name] for name in held.priorities]
        now, at_best = (np.median(each.finishes[rows], axis=1) for each in (held, harmful))
        if np.all(now <= at_best * (1 + LEAST_GAIN)):
            return held
        tried = self.run(self._held(harmful, hold))
        return held if tried.harmed else tried

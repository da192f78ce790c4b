"""The one simulation behind a plant's offers, forecasts and load."""

from collections.abc import Collection, Iterator, Mapping, Sequence
from copy import copy
from dataclasses import dataclass
from datetime import datetime
from functools import cached_property
from itertools import accumulate

import numpy as np

from app.engine.calendars import TOLERANCE_SECONDS
from app.engine.kernel.records import LANES, Array
from app.engine.trials import Trials
from app.learning.lots import Lot
from app.model.request import QuoteRequest, Target
from app.model.schedule import Milestone, OrdersToCome
from app.shop.finishes import Finish
from app.shop.jobs.routings import Routings, Visit
from app.shop.jobs.schedules import KnownJobs, OpenWork, Priority, RankedLot
from app.shop.materials.lots import operations_of
from app.shop.state import PlantState

# These put a 90% date within half a point and two points of its probability (a standard error).
MOST_SCENARIOS, FEWEST_SCENARIOS = 4096, LANES
# So many scenarios are to end after a date, or its lateness would be a guess.
FEWEST_LATE = 25


def scenarios_for(lots: Sequence[RankedLot], effort: int, level: float = 0.9) -> int:
    """Return how many scenarios fit `effort`, in operations x scenarios, for dates at `level`."""
    return scenarios_within(sum(operations_of(each.lot) for each in lots), effort, level)


def scenarios_within(operations: int, effort: int, level: float) -> int:
    """Return the same for so many operations."""
    count = MOST_SCENARIOS
    while count * operations > effort and count > FEWEST_SCENARIOS:
        if count // 2 * (1 - level) < FEWEST_LATE:
            break
        count //= 2
    return count


class Simulation:
    """Runs a plant's lots again and again on the same random numbers, with other priorities.

    Finishes are arrays with a row for each of `work.lots` and a column for each scenario.
    """

    is_halved = False
    """It has half the scenarios that an order would be given."""

    def __init__(
        self,
        state: PlantState,
        lots: Sequence[RankedLot],
        scenarios: int,
        threads: int = 1,
        routings: Routings | None = None,
        known: KnownJobs | None = None,
    ) -> None:
        self.state, self.scenarios, self.threads = state, scenarios, threads
        self.work = OpenWork(state, lots, routings, known)
        self.rows = {name: row for row, name in enumerate(self.work.lots)}

    @cached_property
    def _request(self) -> QuoteRequest:
        schedule = self.work.schedule()
        return QuoteRequest(schedule=schedule, on_time_probability=1, scenarios=self.scenarios)

    @cached_property
    def trials(self) -> Trials:
        return Trials(self._request, self.threads)

    @property
    def orders_to_come(self) -> OrdersToCome | None:
        return self._request.schedule.orders_to_come if self.rows else None

    @property
    def first_arrival(self) -> float:
        """The offset until which orders to come are kept away; infinite if none is expected."""
        schedule = self._request.schedule
        to_come = schedule.orders_to_come
        if to_come and to_come.start == self._usual_start:
            return 0.0
        return schedule.timeline.offset(to_come.start or 0.0) if to_come else np.inf

    @property
    def _usual_start(self) -> str | None:
        """When orders to come begin unless promises are sheltered from them."""
        until = self.work.announced_until
        return until.isoformat() if until and until > self.state.now else None

    @property
    def tolerance(self) -> float:
        """Finishes that are this close count as the same."""
        return TOLERANCE_SECONDS / self.state.unit_seconds

    @property
    def effort(self) -> int:
        """The operations x scenarios of one run."""
        return self.scenarios * self._first_steps[-1]

    def unsheltered(self) -> "Simulation":
        """Return this simulation, or a copy in which orders to come arrive from now on."""
        if not self.rows or self.first_arrival in (0, np.inf):
            return self
        schedule, other = self._request.schedule, copy(self)
        assert schedule.orders_to_come is not None
        at_once = schedule.orders_to_come.model_copy(update={"start": self._usual_start})
        schedule = schedule.model_copy(update={"orders_to_come": at_once})
        other._request = self._request.model_copy(update={"schedule": schedule})
        other.trials = self.trials.with_orders_from(schedule.timeline.offset(at_once.start or 0.0))
        return other

    def lot(self, name: str) -> Lot:
        return self.work.lots[name].lot

    def run(
        self,
        priorities: Mapping[str, Priority] = {},
        without: Collection[str] = (),
        only: Sequence[str] | None = None,
        scenarios: int | None = None,
    ) -> Array:
        """Return the finishes of all lots, or of `only` these. One never reached is infinite."""
        if not self.rows:
            return np.empty((0, 1))
        materials = self.work.materials
        priorities = materials.with_parts(priorities)
        releases = {n: self.work.release(self.lot(n), p) for n, p in priorities.items()}
        ranked = priorities if self.state.floor_rule == "priority" else {}
        return self.trials.finishes(
            without=materials.left_out(without) & self.rows.keys(),
            finish_by=self._offsets({n: p.finish_by for n, p in ranked.items()}),
            yields_until=self._offsets({n: p.yields_until for n, p in ranked.items()}),
            release={name: offset or 0.0 for name, offset in self._offsets(releases).items()},
            rush={name: priority.rush for name, priority in priorities.items()},
            goals=None if only is None else [self.rows[name] for name in only],
            scenarios=scenarios,
        )

    def finish(self, finishes: Array, names: Sequence[str]) -> Finish:
        """Return the finish of these lots together."""
        rows = finishes[[self.rows[name] for name in names]]
        return Finish(self.state, [self.lot(name) for name in names], rows)

    def latest_starts(self, finish_by: Mapping[str, datetime | None]) -> Array:
        """Return each operation's latest start; NaN if it is finished or has no date."""
        return self.trials.latest_starts(self._offsets(self.work.materials.with_parts(finish_by)))

    def visits(self, name: str) -> Iterator[tuple[int, Visit, float]]:
        """Yield the operations of a line and its made parts: each one's step, visit and pieces."""
        routings = self.work.routings
        for lot in map(self.lot, self.work.materials.family(name)):
            for step, visit in enumerate(routings.of(lot).visits, self.steps(lot.id).start):
                yield step, visit, routings.quantity(lot)

    def priorities(self, priorities: Mapping[str, Priority] = {}) -> Array:
        """Return the time that each operation ranks by: its latest start, unless its lot yields."""
        priorities = self.work.materials.with_parts(priorities)
        return self.trials.priorities(
            self._offsets({name: each.finish_by for name, each in priorities.items()}),
            self._offsets({name: each.yields_until for name, each in priorities.items()}),
        )

    def steps(self, name: str) -> slice:
        """Return where a lot's operations lie in an array by operation."""
        row = self.rows[name]
        return slice(self._first_steps[row], self._first_steps[row + 1])

    def start_by(
        self, finish_by: Mapping[str, datetime], dues: Mapping[str, datetime]
    ) -> dict[str, datetime]:
        """Return the latest start of what is left of each lot that has a date in `dues`.

        It is counted back from the lot's priority, which `finish_by` may replace, or from its
        date if that is earlier.
        """
        dates = {
            name: min(finish_by.get(name) or priority.finish_by or dues[name], dues[name])
            for name, (_, priority, _) in self.work.lots.items()
            if name in dues
        }
        if not dates:
            return {}
        *firsts, end = self._first_steps
        starts, family = (
            np.fmin.reduceat(self.latest_starts(dates)[:end], firsts),
            self.work.materials.family,
        )
        found = (
            (n, float(np.fmin.reduce(starts[[self.rows[x] for x in family(n)]]))) for n in dates
        )
        return {name: self.state.moment(start) for name, start in found if np.isfinite(start)}

    def request(
        self, priorities: Mapping[str, Priority], milestones: list[Milestone], target: Target
    ) -> QuoteRequest:
        """Return an ordinary request that repeats the run with these priorities."""
        milestones = list(map(self.work.materials.completed, milestones))
        update = {"jobs": self.work.jobs(priorities), "milestones": milestones}
        schedule = self._request.schedule.model_copy(update=update)
        return self._request.model_copy(update={"schedule": schedule, **dict(target)})

    @cached_property
    def _first_steps(self) -> list[int]:
        return [0, *accumulate(len(each.lot.operations) for each in self.work.lots.values())]

    def _offsets(self, moments: Mapping[str, datetime | None]) -> dict[str, float | None]:
        return {name: self.state.offset(at) if at else None for name, at in moments.items()}


@dataclass(frozen=True)
class Run:
    """The finishes of all of a simulation's lots."""

    simulation: Simulation
    finishes: Array

    def finish(self, *lots: str) -> Finish:
        """Return the finish of these lots together."""
        return self.simulation.finish(self.finishes, lots)

    def has(self, *lots: str) -> bool:
        """Whether these lots were simulated."""
        return all(name in self.simulation.rows for name in lots)

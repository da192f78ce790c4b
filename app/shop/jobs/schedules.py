"""A plant's open lots as a schedule for the engine."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from datetime import datetime
from functools import cached_property, lru_cache
from typing import Any, NamedTuple

from app.learning.lots import Lot
from app.model.errors import QuoteFailedError
from app.model.schedule import Downtime, Job, Milestone, Operation, Progress, Resource, Schedule
from app.shop.jobs.announced import announced_until
from app.shop.jobs.arrivals import orders_to_come
from app.shop.jobs.routings import Routings
from app.shop.jobs.work_left import WorkLeft
from app.shop.materials.jobs import Materials
from app.shop.orders.records import latest
from app.shop.plant import FARTHEST, FARTHEST_YEARS
from app.shop.state import PlantState


class Priority(NamedTuple):
    """Where a lot stands on the floor. Without `finish_by` it comes after all that have one."""

    finish_by: datetime | None = None
    not_before: datetime | None = None
    rush: bool = False
    yields_until: datetime | None = None
    """It goes behind all work that is to start before this, even where its own is due sooner."""


class RankedLot(NamedTuple):
    lot: Lot
    priority: Priority = Priority()
    arrivals_from: datetime | None = None
    """If its date allows for no orders to come: until when it must be spared them."""


# By name, the jobs that were made for lots at one moment.
KnownJobs = dict[str, tuple[RankedLot, Job]]


class OpenWork:
    """The jobs of those lots that can be made. One that cannot is left out, and stops no other."""

    def __init__(
        self,
        state: PlantState,
        ranked: Sequence[RankedLot],
        routings: Routings | None = None,
        known: KnownJobs | None = None,
    ) -> None:
        """`routings` may be those of an earlier moment, if the plant has learnt nothing since."""
        self._state, self._known = state, {} if known is None else known
        self.routings = routings or Routings(state)
        self.given = {each.lot.id: each for each in ranked}
        """The lines, whereas `lots` has what is made for them."""
        self.materials = Materials(state, self.routings, [each.lot for each in ranked])
        if self.materials.plans:
            ranked = [x._replace(lot=lot) for x in ranked for lot in self.materials.lots(x.lot)]
        self.left = WorkLeft(state, self.routings, (each.lot for each in ranked))
        self.lots: dict[str, RankedLot] = {}
        self.failures: dict[str, QuoteFailedError] = {}
        self._jobs: dict[str, Job] = {}
        for each in ranked:
            try:
                self._jobs[each.lot.id] = self._known_job(each)
                self.lots[each.lot.id] = each
            except QuoteFailedError as error:
                self.failures[each.lot.id] = error
        self.failures = self.materials.failures(self.failures)
        for name in self.failures.keys() & self.lots.keys():
            del self.lots[name], self._jobs[name]
        self._jobs = self.materials.linked(self._jobs, lambda name: self.lots[name].lot)

    @cached_property
    def announced_until(self) -> datetime | None:
        return announced_until(self._state, (each.lot for each in self.lots.values()))

    def schedule(self) -> Schedule:
        """Return the schedule, with a milestone for each lot. There must be a lot."""
        state, plant = self._state, self._state.plant
        lots = [each.lot for each in self.lots.values()]
        spared_until = latest(self.announced_until, *(x.arrivals_from for x in self.lots.values()))
        return Schedule(
            start=state.now.isoformat(),
            time_zone=plant.time_zone,
            time_unit=plant.time_unit,
            dispatch="priority" if state.floor_rule == "oldest" else state.floor_rule,
            spread=state.spread,
            jobs=[*self._jobs.values(), *state.other_jobs, *self._last_setups()],
            milestones=[self.materials.completed(_milestone(name)) for name in self.lots],
            resources=self._resources(),
            calendars=plant.calendars,
            orders_to_come=orders_to_come(state, self.routings, lots, spared_until),
        )

    def jobs(self, priorities: Mapping[str, Priority]) -> list[Job]:
        """Return the jobs, some of them with other priorities."""
        priorities = self.materials.with_parts(priorities)
        return [
            job.model_copy(update=self._ranking(self.lots[name].lot, priorities[name]))
            if name in priorities
            else job
            for name, job in self._jobs.items()
        ]

    def release(self, lot: Lot, priority: Priority) -> datetime | None:
        """Return when the lot may start, if that is still to come."""
        release = latest(lot.release, priority.not_before)
        return release if release and release > self._state.now else None

    def _known_job(self, ranked: RankedLot) -> Job:
        """A lot that has begun is not kept, as it depends on the others whether it is running."""
        if ranked.lot.reported:
            return self._job(ranked)
        if (known := self._known.get(ranked.lot.id)) is None or known[0] is not ranked:
            known = self._known[ranked.lot.id] = ranked, self._job(ranked)
        return known[1]

    def _job(self, ranked: RankedLot) -> Job:
        lot, routing = ranked.lot, self.routings.of(ranked.lot)
        quantity = self.routings.quantity(lot)
        longest = max(v.work(quantity) / v.clock.open_share + v.wait for v in routing.visits)
        if longest > FARTHEST.total_seconds():
            raise too_far(lot.id)
        return Job(
            id=lot.id,
            quantity=quantity,
            operations=self.left.operations(lot),
            wait_factor=routing.wait_factor,
            **self._ranking(lot, ranked.priority),
        )

    def _ranking(self, lot: Lot, priority: Priority) -> dict[str, Any]:
        """Dates rather than offsets, so that one request differs little from the last."""
        ranked = priority if self._state.floor_rule == "priority" else Priority()
        release = self.release(lot, priority)
        return {
            "finish_by": ranked.finish_by and ranked.finish_by.isoformat(),
            "yields_until": ranked.yields_until and ranked.yields_until.isoformat(),
            "release": release and release.isoformat(),
            "rush": priority.rush,
        }

    def _last_setups(self) -> Iterator[Job]:
        """Yield finished work that has set a machine up, and whose lot is no longer listed."""
        state = self._state
        resources = {resource.id for resource in state.plant.resources}
        for number, (resource, at, family, _, lot) in enumerate(state.setups, 1):
            if resource in resources and lot not in self.lots:
                done = Progress(finished=min(at, state.now).isoformat())
                work = Operation(id="setup", resource=resource, family=family, progress=done)
                yield Job(id=f"earlier work {number}", operations=[work])

    def _resources(self) -> list[Resource]:
        state, down = self._state, defaultdict(list)
        machines = {resource.id: resource.machines for resource in state.plant.resources}
        # Where outages ask for more machines than there are, the longest count.
        for name, count, until in sorted(state.outages, key=lambda o: o.until, reverse=True):
            if name in machines:
                stopped = count or machines[name]
                down[name].append(Downtime(machines=stopped, until=until.isoformat()))
        return [
            each.model_copy(update={"down": down[each.id]}) if each.id in down else each
            for each in state.plant.resources
        ]


@lru_cache(maxsize=8192)
def _milestone(name: str) -> Milestone:
    return Milestone(id=name)


def too_far(name: str) -> QuoteFailedError:
    """Return the error for a lot that has no finish within the plant's horizon."""
    detail = f"'{name}' would not be finished within {FARTHEST_YEARS} years"
    return QuoteFailedError("beyond_horizon", detail)

"""The chain of operations that an order's line waits for, in the course of events on mean times."""

from collections import Counter
from typing import NamedTuple

import numpy as np

from app.learning.lots import Reported
from app.shop.materials.records import AT_THE_END, NO_WORK
from app.shop.orders.records import OrderRecord
from app.shop.simulation import Simulation


class Step(NamedTuple):
    """An unfinished operation. Times are offsets."""

    lot: str
    operation: str
    resource: str | None
    report: Reported
    ready: float
    start: float
    work: float
    place: int
    """Its place in an array by operation."""


class Path:
    def __init__(self, simulation: Simulation) -> None:
        self._simulation, self._course = simulation, simulation.trials.typical()

    def to(self, name: str) -> list[Step]:
        """Return a lot's steps, after those of the part or line that it waits for last."""
        simulation, course, state = self._simulation, self._course, self._simulation.state
        lot = simulation.lot(name)
        release = simulation.work.release(lot, simulation.work.lots[name].priority)
        steps, ready = list[Step](), state.offset(release) if release else 0.0
        for index, operation in enumerate(lot.operations, simulation.steps(name).start):
            report = lot.reported.get(operation.id, Reported())
            if report.finished or not np.isfinite(course.finish[index]):
                continue
            comes, source = self._last_supply(name, operation.id, is_first=not steps)
            if comes > ready:
                steps, ready = self.to(source) if source in simulation.rows else [], comes
            if lot.operations is not NO_WORK:
                held = (state.plant.resources[number].id for number in course.holds[index])
                times = ready, float(course.start[index]), float(course.work[index])
                steps.append(Step(name, operation.id, next(held, None), report, *times, index))
            ready = float(course.finish[index])
        comes, source = self._last_supply(name, AT_THE_END, is_first=False)
        return self.to(source) if comes > ready and source in simulation.rows else steps

    def ahead_of(self, step: Step, orders: list[OrderRecord]) -> Counter[str]:
        """Return those orders that hold its resource while it waits, with how long they do."""
        simulation, course, ahead = self._simulation, self._course, Counter[str]()
        if step.resource is None or step.start <= step.ready:
            return ahead
        number = [each.id for each in simulation.state.plant.resources].index(step.resource)
        shared = np.minimum(course.finish, step.start) - np.maximum(course.start, step.ready)
        for order in orders:
            for line in filter(simulation.rows.__contains__, order.lots_of(order)):
                for index, *_ in simulation.visits(line):
                    if shared[index] > 0 and number in course.holds[index]:
                        ahead[order.id] += shared[index]
        return ahead

    def _last_supply(self, lot: str, operation: str, is_first: bool) -> tuple[float, str]:
        """Return when the last of what an operation needs is there, and the job that brings it."""
        simulation, materials = self._simulation, self._simulation.work.materials
        if (plan := materials.plans.get(materials.line_of.get(lot, lot))) is None:
            return 0, ""
        own = (peg for peg in plan.awaited if (peg.lot, peg.operation) == (lot, operation))
        jobs = {peg.supply.job: peg.supply.mean for peg in own}
        jobs |= dict.fromkeys(plan.after if is_first and lot not in plan.parts else (), 0)
        for job in jobs.keys() & simulation.rows.keys():
            jobs[job] = float(self._course.finish[simulation.steps(job)].max())
        return max(((comes, job) for job, comes in jobs.items()), default=(0, ""))

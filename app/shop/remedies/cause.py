"""Says in a sentence what holds an order up today."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import replace
from datetime import datetime
from functools import cached_property
from typing import NamedTuple

import numpy as np

from app.engine.reacting.course import Course
from app.learning.lots import Reported
from app.model.errors import some_of
from app.shop.forecasts.reading import why_unfinished
from app.shop.jobs.routings import holds_of
from app.shop.plant import in_words
from app.shop.remedies.case import Case
from app.shop.remedies.wording import counted, hours_in_words

# Something counts as the cause if it accounts for this share of the lateness.
LEAST_SHARE = 0.5
_HOUR = 3600


class _Step(NamedTuple):
    """An unfinished operation in the course of events on mean times. Times are offsets."""

    operation: str
    resource: str | None
    report: Reported
    ready: float
    start: float
    work: float
    start_by: float


def cause_of(case: Case) -> str:
    """Return the first of the usual causes that accounts for much of the lateness."""
    if not case.endangered:
        return "Nothing holds it up: it is on course for its promise."
    aim, state = case.endangered[0], case.state
    if not (case.before.has(*aim.lots) and case.before.finish(*aim.lots).is_reached(aim.target)):
        return f"It cannot be finished: {why_unfinished(case.before, aim.lots).detail}."
    reason = next(_Reasons(case).in_turn())
    if aim.due <= state.now:
        return f"It was due on {in_words(aim.due)}, and {reason}."
    return f"{reason[0].upper()}{reason[1:]}."


class _Reasons:
    def __init__(self, case: Case) -> None:
        self._case, self._state, self._simulation = case, case.state, case.simulation
        self._aim = aim = case.endangered[0]
        self._name = max(aim.lots, key=lambda name: case.before.finish(name).quantile(aim.target))
        self._line = next(x for x in case.order.lines if case.order.name_of(x) == self._name)
        self._it = f"line '{self._line.id}'" if len(case.order.lines) > 1 else "it"
        self._safe = case.before.finish(self._name).quantile(aim.target)
        self._much = LEAST_SHARE * (self._safe - max(self._state.offset(aim.due), 0))

    def in_turn(self) -> Iterator[str]:
        yield from self._outages()
        yield from self._holds()
        yield from self._queue()
        yield from self._late_work()
        yield self._work_left()

    def _outages(self) -> Iterator[str]:
        """One counts, even on a resource that the order does not need, if ending it would help."""
        case, state = self._case, self._state
        if not state.outages:
            return
        floors = (self._simulation, case.simulation_of(replace(state, outages=[])))
        now, without = (
            case.glance(x).finish(self._name).quantile(self._aim.target) for x in floors
        )
        if now - without >= self._much:
            needed = {name for _, operation in case.work_left() for name in holds_of(operation)}
            outage = max(state.outages, key=lambda each: (each.resource in needed, each.until))
            what = f"'{outage.resource}' is down"
            if outage.machines:
                what = f"'{outage.resource}' has {counted(outage.machines, 'machine')} down"
            yield f"{what} until {self._in_words(outage.until)}"

    def _holds(self) -> Iterator[str]:
        state, held = self._state, self._simulation.work.lots[self._name].priority.not_before
        for step in self._steps:
            if (until := step.report.until) and state.offset(until) > self._much:
                yield f"{self._named(step)} is paused until {self._in_words(until)}"
        if (material := self._line.material_date) and state.offset(material) > self._much:
            yield f"{self._it} has to wait for its material until {self._in_words(material)}"
        if held and state.offset(held) > self._much:
            yield f"{self._it} is held back for another promise until {self._in_words(held)}"

    def _queue(self) -> Iterator[str]:
        """Name the resource for which it waits longest, and the order that takes most of that."""
        waits = [(step, ahead) for step in self._steps if (ahead := self._ahead_of(step))]
        lengths = [min(step.start - step.ready, self._safe) for step, _ in waits]
        if waits and sum(lengths) >= self._much:
            step, ahead = waits[int(np.argmax(lengths))]
            clock, unit = self._state.clocks.on(None, step.resource), self._state.unit_seconds
            hours = hours_in_words(clock.between(step.ready * unit, step.start * unit) / _HOUR)
            others = some_of([name for name, _ in ahead.most_common()], 2)
            yield f"{self._it} has to wait about {hours} for '{step.resource}', behind {others}"

    def _late_work(self) -> Iterator[str]:
        for step in self._steps[:1]:
            if step.report.paused:
                yield f"{self._named(step)} is paused"
            elif not step.report.started and step.start_by < 0:
                due = in_words(self._state.moment(step.start_by))
                yield f"{self._named(step)} should have started by {due}, and no start is reported"

    def _work_left(self) -> str:
        state = self._state
        finish = f"until {in_words(state.moment(self._safe))}"
        work = sum(step.work for step in self._steps) * state.unit_seconds / _HOUR
        if not work:
            return f"{self._it} has no work left, but may have to wait {finish}"
        longest = self._named(max(self._steps, key=lambda step: step.work))
        where = f"most of it in {longest}" if len(self._steps) > 1 else f"in {longest}"
        return f"about {hours_in_words(work)} of work are left, {where}, which may last {finish}"

    @cached_property
    def _steps(self) -> list[_Step]:
        simulation, state, course = self._simulation, self._state, self._course
        lot, priority, *_ = simulation.work.lots[self._name]
        starts_by = simulation.latest_starts({self._name: self._aim.due})
        release = simulation.work.release(lot, priority)
        steps, ready = [], state.offset(release) if release else 0.0
        for index, operation in enumerate(lot.operations, simulation.steps(self._name).start):
            report = lot.reported.get(operation.id, Reported())
            if not report.finished and np.isfinite(course.finish[index]):
                held = (state.plant.resources[number].id for number in course.holds[index])
                times = (course.start[index], course.work[index], starts_by[index])
                steps.append(
                    _Step(operation.id, next(held, None), report, ready, *map(float, times))
                )
                ready = float(course.finish[index])
        return steps

    @cached_property
    def _course(self) -> Course:
        return self._simulation.trials.typical()

    def _ahead_of(self, step: _Step) -> Counter[str]:
        """Return the other orders that hold its resource while it waits, with how long they do."""
        course, simulation, ahead = self._course, self._simulation, Counter[str]()
        if step.resource is None or step.start <= step.ready:
            return ahead
        number = [each.id for each in self._state.plant.resources].index(step.resource)
        shared = np.minimum(course.finish, step.start) - np.maximum(course.start, step.ready)
        for order in self._case.others:
            for name in filter(simulation.rows.__contains__, order.lots_of(order)):
                own = simulation.steps(name)
                for index in range(own.start, own.stop):
                    if shared[index] > 0 and number in course.holds[index]:
                        ahead[order.id] += shared[index]
        return ahead

    def _named(self, step: _Step) -> str:
        of_line = "" if self._it == "it" else f" of {self._it}"
        on = f" on '{step.resource}'" if step.resource not in (None, step.operation) else ""
        return f"operation '{step.operation}'{of_line}{on}"

    def _in_words(self, moment: datetime) -> str:
        return in_words(self._state.plant.local(moment))

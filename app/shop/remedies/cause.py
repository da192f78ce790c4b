"""Says in a sentence what holds an order up today."""

from collections.abc import Iterator
from dataclasses import replace
from datetime import UTC, datetime

import numpy as np

from app.model.errors import some_of
from app.model.instants import from_timestamp
from app.shop.forecasts.reading import why_unfinished
from app.shop.jobs.routings import holds_of
from app.shop.plant import in_words
from app.shop.remedies.case import Case
from app.shop.remedies.expedite import delivered_by, deliveries_for, in_a_phrase, safe_arrival
from app.shop.remedies.path import Path, Step
from app.shop.remedies.wording import counted, hours_in_words
from app.shop.simulation import Simulation

# Something counts as the cause if it accounts for this share of the lateness.
LEAST_SHARE = 0.5
_HOUR = 3600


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
        self._path = Path(case.simulation)
        self._steps = self._path.to(self._name)

    def in_turn(self) -> Iterator[str]:
        yield from self._outages()
        yield from self._deliveries()
        yield from self._holds()
        yield from self._queue()
        yield from self._late_work()
        yield self._work_left()

    def _is_cured_by(self, other: Simulation) -> bool:
        """Whether much of the lateness is gone on this other floor."""
        now, then = map(self._case.glance, (self._simulation, other))
        if not then.has(self._name):
            return False
        was, would_be = (run.finish(self._name).quantile(self._aim.target) for run in (now, then))
        return was - would_be >= self._much

    def _deliveries(self) -> Iterator[str]:
        case, state, pegs = self._case, self._state, deliveries_for(self._case)
        if pegs and self._is_cured_by(delivered_by(case, pegs, state.now)):
            last = max(pegs, key=safe_arrival)
            why = "which is not among the receipts yet"
            if receipt := last.supply.receipt:
                date = from_timestamp(receipt.expected, UTC)
                when = "is expected on" if date > state.now else "has been overdue since"
                why = f"which {when} {self._in_words(date)}"
            yield f"{self._it} has to wait for {in_a_phrase(last)}, {why}"

    def _outages(self) -> Iterator[str]:
        """One counts, even on a resource that the order does not need, if ending it would help."""
        case, state = self._case, self._state
        if state.outages and self._is_cured_by(case.simulation_of(replace(state, outages=[]))):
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
        queues = ((step, self._path.ahead_of(step, self._case.others)) for step in self._steps)
        waits = [(step, ahead) for step, ahead in queues if ahead]
        lengths = [min(step.start - step.ready, self._safe) for step, _ in waits]
        if waits and sum(lengths) >= self._much:
            step, ahead = waits[int(np.argmax(lengths))]
            clock, unit = self._state.clocks.on(None, step.resource), self._state.unit_seconds
            hours = hours_in_words(clock.between(step.ready * unit, step.start * unit) / _HOUR)
            others = some_of([name for name, _ in ahead.most_common()], 2)
            whose = self._whose(step)
            yield f"{whose} has to wait about {hours} for '{step.resource}', behind {others}"

    def _late_work(self) -> Iterator[str]:
        starts_by = self._simulation.latest_starts({self._name: self._aim.due})
        for step in self._steps[:1]:
            if step.report.paused:
                yield f"{self._named(step)} is paused"
            elif not step.report.started and starts_by[step.place] < 0:
                due = in_words(self._state.moment(starts_by[step.place]))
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

    def _named(self, step: Step) -> str:
        on = f" on '{step.resource}'" if step.resource not in (None, step.operation) else ""
        whose = "" if self._whose(step) == "it" else f" of {self._whose(step)}"
        return f"operation '{step.operation}'{whose}{on}"

    def _whose(self, step: Step) -> str:
        if step.lot == self._name:
            return self._it
        if self._simulation.work.materials.line_of.get(step.lot) == self._name:
            return f"its part '{self._simulation.lot(step.lot).product}'"
        return f"its predecessor '{step.lot}'"

    def _in_words(self, moment: datetime) -> str:
        return in_words(self._state.plant.local(moment))

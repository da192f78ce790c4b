"""The operations that are left of a lot which the floor has begun."""

from collections import Counter
from collections.abc import Container, Iterable, Iterator
from datetime import datetime
from math import sqrt
from typing import Any

from app.learning.lots import Lot, Reported
from app.learning.moments import moments
from app.learning.times import Wait, Work, learnt_work, on_alternative, standard_wait
from app.model.pieces import cycles
from app.model.schedule import IdOrLink, Link, Operation, Progress
from app.shop.jobs.routings import Routings, holds_of
from app.shop.jobs.times import as_one_time, lognormal, what_is_left
from app.shop.jobs.waits import NO_WAIT, rest_of, together
from app.shop.orders.records import latest
from app.shop.state import PlantState

# Work is taken to run for at most so many times its mean, or so many deviations beyond it.
LONGEST_RUN, LONGEST_DEVIATIONS = 3, 5
_WEEKEND = 3 * 86400
_NOTHING = Reported()


class WorkLeft:
    """Knows all the lots, since no machine can be running two of them."""

    def __init__(self, state: PlantState, routings: Routings, lots: Iterable[Lot]) -> None:
        self._state, self._routings = state, routings
        self._machines = {resource.id: resource.machines for resource in state.plant.resources}
        self._running = self._holding_machines(lots)

    def is_running(self, lot: Lot) -> bool:
        return any((lot.id, name) in self._running for name in lot.reported)

    def operations(self, lot: Lot) -> list[Operation]:
        """Return the lot's operations for the engine. Raises QuoteFailedError."""
        unbegun = self._unbegun(lot)
        if not lot.reported:
            return unbegun
        operations: dict[str, Operation] = {}
        # By finished operation: the unfinished ones that those after it must still wait for.
        passed_on: dict[str, list[str]] = {}
        for position, operation in enumerate(unbegun):
            report, links = lot.reported.get(operation.id, _NOTHING), links_of(lot, position)
            behind = [name for link in links for name in passed_on.get(link.operation, ())]
            if report.finished:
                unfinished = [each.operation for each in links if each.operation not in passed_on]
                passed_on[operation.id] = list(dict.fromkeys([*unfinished, *behind]))
                operations[operation.id] = self._finished(operation, report)
                continue
            if report.started:
                operation = self._begun(lot, position, report)
            after: list[IdOrLink] = [*links, *dict.fromkeys(behind)]
            operations[operation.id] = operation.model_copy(update={"after": after})
        return list(operations.values())

    def _unbegun(self, lot: Lot) -> list[Operation]:
        """Return the routing, with what is left of the wait that the lot is in."""
        routing = self._routings.of(lot)
        operations, names = routing.operations, [operation.id for operation in lot.operations]
        position = 1 + max((k for k, name in enumerate(names) if name in lot.reported), default=-1)
        if position == len(operations) or not routing.waits.before[position].mean:
            return operations
        lasted = self._idle_time(lot) - standard_wait(lot.operations, position)
        if supplied := lot.supplied.get(operations[position].id):
            lasted = min(lasted, max(-self._state.offset(supplied), 0))
        waited_for = self._routings.after_waiting(lot, position, lasted)
        return [*operations[:position], waited_for, *operations[position + 1 :]]

    def _idle_time(self, lot: Lot) -> float:
        """Return the time units without work since its latest operation began, or its release."""
        state, visits = self._state, self._routings.of(lot).visits
        since, work = latest(lot.release, lot.not_before), 0.0
        begun = [
            (moment, position, report)
            for position, operation in enumerate(lot.operations)
            if (report := lot.reported.get(operation.id))
            and (moment := report.started or report.finished)
        ]
        if begun:
            since, position, report = max(begun, key=lambda each: each[:2])
            visit = visits[position]
            usual = visit.work(self._routings.quantity(lot)) / visit.clock.open_share
            work = min(self._seconds_worked(report), LONGEST_RUN * usual)
        return max(-state.offset(since) - work / state.unit_seconds, 0) if since else 0

    def _holding_machines(self, lots: Iterable[Lot]) -> Container[tuple[str, str]]:
        """Return the (lot, operation) that hold a machine. The latest starts are believed."""
        running, taken = set(), Counter[str]()
        claims = (claim for lot in lots if lot.reported for claim in self._claims(lot))
        for _, name, operation_id, holds in sorted(claims, reverse=True):
            if all(taken[held] < self._machines.get(held, 0) for held in holds):
                taken.update(holds)
                running.add((name, operation_id))
        return running

    def _claims(self, lot: Lot) -> Iterator[tuple[datetime, str, str, tuple[str, ...]]]:
        """Yield running work, unless it has caught up and the rest of its lot is still to come."""
        feeding: set[str] = set()
        is_over: dict[str, bool] = {}
        for position, operation in enumerate(lot.operations):
            report, links = lot.reported.get(operation.id, _NOTHING), links_of(lot, position)
            awaited = [each for each in links if not is_over[each.operation]]
            is_over[operation.id] = bool(report.finished) and not awaited
            if report.running and all(self._feeds(lot, link, feeding) for link in awaited):
                feeding.add(operation.id)
                operation = self._as_reported(operation, report)
                if not self._is_left_on(lot, operation, report):
                    yield report.work[-1].start, lot.id, operation.id, holds_of(operation)

    def _is_left_on(self, lot: Lot, operation: Operation, report: Reported) -> bool:
        """Whether it has been clocked on for far longer than its work can take."""
        state, quantity = self._state, self._routings.quantity(lot)
        work = learnt_work(state.learnt, lot.product, operation, quantity)
        if report.quantity_done or not (work and work.mean and holds_of(operation)):
            return False
        clock, variation = state.clocks.of(operation), work.variation or state.spread
        # The closed hours of a single weekend must not count against it.
        lasted = self._seconds_running(operation, report) - _WEEKEND * bool(clock.calendars)
        longest = work.mean * max(LONGEST_RUN, 1 + LONGEST_DEVIATIONS * variation)
        return lasted * clock.open_share > longest * clock.work_unit

    def _feeds(self, lot: Lot, link: Link, running: Container[str]) -> bool:
        """Whether the routing lets an operation run beside this predecessor."""
        source = next(each for each in lot.operations if each.id == link.operation)
        overlaps = link.type != "FS" or link.lag < 0 or source.transfer_quantity is not None
        return overlaps and source.id in running

    def _finished(self, operation: Operation, report: Reported) -> Operation:
        """It stays for the rest of its wait, and for the family that it left on its machine."""
        assert report.finished is not None
        progress = Progress(finished=min(report.finished, self._state.now).isoformat())
        update = {"progress": progress, "after": [], "wait_before": None}
        return self._as_reported(operation, report).model_copy(update=update)

    def _begun(self, lot: Lot, position: int, report: Reported) -> Operation:
        quantity = self._routings.quantity(lot)
        operation = self._as_reported(lot.operations[position], report)
        work = self._routings.work(lot, operation, quantity)
        done = min(report.quantity_done, quantity) if report.quantity_done else None
        lasted, waits = self._seconds_running(operation, report), self._routings.of(lot).waits
        # The breaks of earlier operations are part of the wait before the next.
        is_last = position == len(lot.operations) - 1
        breaks = rest_of(waits.breaks, self._idle_time(lot)) if is_last else NO_WAIT
        if (lot.id, operation.id) in self._running:
            times = as_one_time(work.mean, work.variation) if work.estimate else {}
            if work.estimate and done:  # Its setup is behind it.
                rest = _run_left(work, operation, quantity, done)
                whole = rest * quantity / (quantity - done) if done < quantity else work.run
                times = as_one_time(whole, work.variation)
            started = -lasted / self._state.unit_seconds
            progress = Progress(started=round(started, 6), quantity_done=done)
            if breaks.mean:
                mean, variance = moments(operation.wait)
                wait = together(breaks, Wait(mean, sqrt(variance) / (mean or 1)))
                times["wait"] = lognormal(wait.mean, wait.variation)
            return operation.model_copy(update={**times, "progress": progress})
        variation, clock = work.variation or self._state.spread, self._state.clocks.of(operation)
        if done:
            rest = work.setup + _run_left(work, operation, quantity, done) if done < quantity else 0
        else:
            # Work that is clocked on but holds no machine was set aside at some unknown time.
            worked = lasted * clock.open_share / clock.work_unit
            worked = min(worked, work.mean / 2) if report.running else worked
            rest, variation = what_is_left(work.mean, variation, worked)
        update: dict[str, Any] = as_one_time(rest, variation)
        if report.until:
            update["not_before"] = report.until.isoformat()
        else:
            update["wait_before"] = waits.working(breaks, clock)
        return operation.model_copy(update=update)

    def _as_reported(self, operation: Operation, report: Reported) -> Operation:
        """Return the operation on the resource that took it, even one that the routing lacks."""
        for alternative in operation.alternatives:
            if alternative.resource == report.resource:
                return on_alternative(operation, alternative)
        update: dict[str, Any] = {"alternatives": []}
        if report.resource in self._machines and report.resource not in operation.needs:
            update["resource"] = report.resource
        return operation.model_copy(update=update)

    def _seconds_worked(self, report: Reported) -> float:
        """Return how long it has been worked on, without known breaks and earlier passes."""
        return max(sum((end - start).total_seconds() for start, end in self._spells(report)), 0)

    def _seconds_running(self, operation: Operation, report: Reported) -> float:
        """Return the same, without the time in which a resource that it holds was down."""
        state, lost = self._state, dict.fromkeys(holds_of(operation), 0.0)
        is_down = {outage.resource for outage in state.outages if outage.machines is None}
        for resource, since, until in (stop for stop in state.stops if stop.resource in lost):
            back = until or (state.now if resource in is_down else since)
            for start, end in self._spells(report):
                lost[resource] += max((min(end, back) - max(start, since)).total_seconds(), 0)
        return max(self._seconds_worked(report) - max(lost.values(), default=0), 0)

    def _spells(self, report: Reported) -> Iterator[tuple[datetime, datetime]]:
        since = report.reopened
        for start, end, _ in report.work:
            if since is None or start >= since:
                yield start, end or self._state.now


def _run_left(work: Work, operation: Operation, quantity: float, done: float) -> float:
    """Return the run for the pieces that are not done. In an oven they take whole loads."""
    even = (work.run - work.per_cycle * work.cycles) * (1 - done / quantity)
    return max(even, 0) + work.per_cycle * cycles(quantity - done, operation.cycle_quantity)


def links_of(lot: Lot, position: int) -> list[Link]:
    """Return the links of an operation to its predecessors."""
    after = lot.operations[position].after
    if after is None:
        return [Link(operation=lot.operations[position - 1].id)] if position else []
    return [Link(operation=link) if isinstance(link, str) else link for link in after]

"""The operations that are left of a lot which the floor has begun."""

from collections import Counter
from collections.abc import Container, Iterable, Iterator
from datetime import datetime
from typing import Any

from app.learning.lots import Lot, Reported
from app.learning.times import on_alternative
from app.model.schedule import IdOrLink, Link, Operation, Progress
from app.shop.jobs.routings import Routings, holds_of
from app.shop.jobs.times import as_one_time, what_is_left
from app.shop.state import PlantState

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
        unbegun = self._routings.of(lot).operations
        if not lot.reported:
            return unbegun
        operations: dict[str, Operation] = {}
        # By finished operation: the unfinished ones that those after it must still wait for.
        passed_on: dict[str, list[str]] = {}
        for position, operation in enumerate(unbegun):
            report, links = lot.reported.get(operation.id, _NOTHING), _links(lot, position)
            behind = [name for link in links for name in passed_on.get(link.operation, ())]
            if report.finished:
                unfinished = [each.operation for each in links if each.operation not in passed_on]
                passed_on[operation.id] = list(dict.fromkeys([*unfinished, *behind]))
                operations[operation.id] = self._finished(operation, report)
                continue
            if report.started:
                operation = self._begun(lot, position, operation, report)
            after: list[IdOrLink] = [*links, *dict.fromkeys(behind)]
            operations[operation.id] = operation.model_copy(update={"after": after})
        return list(operations.values())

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
            report, links = lot.reported.get(operation.id, _NOTHING), _links(lot, position)
            awaited = [each for each in links if not is_over[each.operation]]
            is_over[operation.id] = bool(report.finished) and not awaited
            if report.running and all(self._feeds(lot, link, feeding) for link in awaited):
                feeding.add(operation.id)
                holds = holds_of(self._as_reported(operation, report))
                yield report.work[-1].start, lot.id, operation.id, holds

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

    def _begun(self, lot: Lot, position: int, unbegun: Operation, report: Reported) -> Operation:
        quantity = self._routings.quantity(lot)
        operation = self._as_reported(lot.operations[position], report)
        work = self._routings.work(lot, operation, quantity)
        done = min(report.quantity_done, quantity) if report.quantity_done else None
        lasted = self._seconds_worked(report)
        if (lot.id, operation.id) in self._running:
            times = as_one_time(work.mean, work.variation) if work.estimate else {}
            if work.estimate and done:  # Its setup is behind it.
                times = as_one_time(work.run, work.variation)
            started = -lasted / self._state.unit_seconds
            progress = Progress(started=round(started, 6), quantity_done=done)
            return operation.model_copy(update={**times, "progress": progress})
        variation = work.variation or self._state.spread
        if done:
            rest = work.setup + work.run * (1 - done / quantity) if done < quantity else 0
        else:
            clock = self._state.clocks.of(operation)
            worked = lasted * clock.open_share / clock.work_unit
            rest, variation = what_is_left(work.mean, variation, worked)
        update: dict[str, Any] = as_one_time(rest, variation)
        if report.until:
            update["not_before"] = report.until.isoformat()
        else:
            update["wait_before"] = unbegun.wait_before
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
        now, since = self._state.now, report.reopened
        spells = (spell for spell in report.work if since is None or spell.start >= since)
        return max(sum(((end or now) - start).total_seconds() for start, end, _ in spells), 0)


def _links(lot: Lot, position: int) -> list[Link]:
    after = lot.operations[position].after
    if after is None:
        return [Link(operation=lot.operations[position - 1].id)] if position else []
    return [Link(operation=link) if isinstance(link, str) else link for link in after]

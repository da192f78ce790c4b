"""The confirmed work of each resource, in the order in which the simulated floor takes it."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from datetime import datetime
from itertools import pairwise
from math import ceil, isfinite
from typing import NamedTuple

from app.learning.lots import Lot, Reported
from app.model.orders import OperationState
from app.model.pieces import pieces_per_good
from app.model.schedule import Link, Resource
from app.model.work_list import WorkItem, WorkList, WorkPlace, WorkState
from app.shop.backlog import as_confirmed
from app.shop.forecasts.risk import standing_date
from app.shop.jobs.work_left import links_of
from app.shop.materials.records import NO_WORK
from app.shop.orders.records import LineRecord, OrderRecord, latest, routing_of
from app.shop.plant import FARTHEST
from app.shop.simulation import FEWEST_SCENARIOS, Simulation
from app.shop.state import PlantState

_NOTHING = Reported()
# What is running, then the floor's rank, then the step's place in the schedule.
_Place = tuple[bool, int, float, int]


def work_list(
    state: PlantState,
    orders: Sequence[OrderRecord],
    resource: str | None = None,
    limit: int | None = None,
) -> WorkList:
    """Return the work of one resource or of all, with at most `limit` items of each."""
    listed = defaultdict(list)
    simulation = Simulation(state, as_confirmed(orders), FEWEST_SCENARIOS)
    if simulation.rows:
        for place, item in _Lister(simulation, orders).items(resource):
            listed[item.resource].append((place, item))
    shown = [each for each in state.plant.resources if resource in (None, each.id)]
    return WorkList(
        made_at=state.moment(0),
        resources=[_work_place(state, each, len(listed[each.id])) for each in shown],
        items=[
            item
            for name in (*(each.id for each in shown), None)
            for item in _shortened(_in_order(state, listed[name]), limit)
        ],
        left_out=[
            order.id
            for order in orders
            if order.promised and simulation.work.failures.keys() & order.lots_of(order)
        ],
    )


def _shortened(items: list[WorkItem], limit: int | None) -> list[WorkItem]:
    """Keep the item that a free machine takes next, however many waiting ones are more urgent."""
    kept = items[:limit]
    taken = next((item for item in items if item.can_start), None)
    if taken and taken not in kept and kept[-1].state != "running":
        kept[-1] = taken
    return kept


def _in_order(state: PlantState, listed: Sequence[tuple[_Place, WorkItem]]) -> list[WorkItem]:
    """Work that another lot has yielded to must start by that lot's latest start as well."""
    items = [item for _, item in sorted(listed, key=lambda pair: pair[0])]
    queued = [each for each in items if each.start_by and each.state != "running" and not each.rush]
    if state.floor_rule == "priority" and queued and queued[0].resource:
        for behind, ahead in pairwise(reversed(queued)):
            ahead.start_by = min(filter(None, [ahead.start_by, behind.start_by]))
    return items


class _Work(NamedTuple):
    """The lot of a line, or of one of its made parts."""

    order: OrderRecord
    line: LineRecord
    lot: Lot
    reported_as: str
    progress: Sequence[OperationState]
    intakes: Sequence[float]
    """By operation: the pieces that it works for each good one."""


class _Lister:
    def __init__(self, simulation: Simulation, orders: Sequence[OrderRecord]) -> None:
        self._simulation, self._state = simulation, simulation.state
        # An offer that the floor has begun holds its machine, so it must be there to be finished.
        lines = {x.name_of(line): (x, line) for x in orders for line in x.open_lines}
        offers = [
            n for n, (x, line) in lines.items() if x.status != "confirmed" and not line.is_begun
        ]
        # So must one that listed work waits for.
        unlisted = simulation.work.materials.left_out(offers)
        self._lines = {n: x for n, x in lines.items() if n in simulation.rows and n not in unlisted}
        dates = {
            name: min(filter(None, [line.finish_by, standing_date(line)]), default=None)
            for name, (_, line) in self._lines.items()
        }
        self._starts_by = simulation.latest_starts(dates).tolist()
        self._ranks = simulation.trials.ranks().tolist()
        course = simulation.trials.typical()
        self._starts, self._work = course.start.tolist(), course.work.tolist()

    def items(self, resource: str | None) -> Iterator[tuple[_Place, WorkItem]]:
        for work in self._lots():
            lot, first = work.lot, self._simulation.steps(work.lot.id).start
            for position, operation in enumerate(lot.operations):
                report = lot.reported.get(operation.id, _NOTHING)
                places = self._resources(lot, position, report)
                if report.finished or not (resource is None or resource in places):
                    continue
                step = first + position
                item = self._item(work, position, step)
                arrival = self._starts[step] if self._state.floor_rule == "arrival" else 0
                place = (not report.running, self._ranks[step], arrival, step)
                for own in (each for each in places if resource in (None, each)):
                    others = [each for each in places if each != own]
                    yield place, item.model_copy(update={"resource": own, "alternatives": others})

    def _lots(self) -> Iterator[_Work]:
        """Yield each line that has something to make, and its made parts."""
        simulation, catalogue = self._simulation, self._state.plant.catalogue
        for name, (order, line) in self._lines.items():
            if (lot := simulation.lot(name)).operations is not NO_WORK:
                intakes = pieces_per_good(routing_of(line.routing))
                yield _Work(order, line, lot, line.id, line.progress, intakes)
            plan = simulation.work.materials.plans.get(name)
            for job, part in plan.parts.items() if plan else ():
                own, item = part.record, catalogue.get(part.product)
                begun = pieces_per_good(routing_of(own.routing or "[]")) if own else None
                shares = begun or (item.intakes if item else ())
                progress = own.progress if own else []
                yield _Work(order, line, simulation.lot(job), part.id, progress, shares)

    def _missing(self, work: _Work, position: int) -> list[str]:
        lot, operation = work.lot, work.lot.operations[position].id
        plan = self._simulation.work.materials.plans.get(work.order.name_of(work.line))
        if plan is None:
            return []
        products = (x.product for x in plan.awaited if (x.lot, x.operation) == (lot.id, operation))
        is_first = not (lot.id in plan.parts or links_of(lot, position))
        return [*dict.fromkeys(products), *(plan.after if is_first else ())]

    def _resources(self, lot: Lot, position: int, report: Reported) -> list[str | None]:
        """Work that has begun stays where it is."""
        operation = lot.operations[position]
        if not report.started:
            return [operation.resource, *(each.resource for each in operation.alternatives)]
        is_known = any(each.id == report.resource for each in self._state.plant.resources)
        return [report.resource if is_known else operation.resource]

    def _item(self, own: _Work, position: int, step: int) -> WorkItem:
        order, line, lot = own.order, own.line, own.lot
        state, work, operation = self._state, self._simulation.work, lot.operations[position]
        report, priority = lot.reported.get(operation.id, _NOTHING), work.lots[lot.id].priority
        quantity = work.routings.quantity(lot)
        pieces = quantity * own.intakes[position]
        held = report.until
        if not report.started:
            held = latest(work.release(lot, priority), *self._ends_of_waits(lot, position))
        not_before = state.plant.local(held) if held and held > state.now else None
        awaited = [x.operation for x in links_of(lot, position) if not _is_met(lot, x)]
        waits_for = [] if report.started else awaited
        missing = [] if report.started else self._missing(own, position)
        scrapped = (each.quantity_scrapped for each in own.progress if each.id == operation.id)
        hours = self._work[step] * state.unit_seconds / 3600
        return WorkItem(
            resource=None,
            order=order.id,
            line=own.reported_as,
            operation=operation.id,
            customer=order.customer,
            product=lot.product,
            quantity=quantity,
            quantity_to_work=ceil(pieces - 1e-9) if float(quantity).is_integer() else pieces,
            quantity_done=report.quantity_done,
            quantity_scrapped=next(scrapped, None),
            state=_state_of(report, bool(waits_for or missing), bool(not_before)),
            can_start=not (report.running or waits_for or missing or not_before),
            waits_for=waits_for,
            missing=missing,
            start_by=self._moment(self._starts_by[step]),
            not_before=not_before,
            started=report.started,
            expected_start=None if report.running else self._moment(self._starts[step]),
            work_hours=hours if isfinite(self._starts[step]) else None,
            due_date=standing_date(line),
            at_risk=line.at_risk,
            rush=priority.rush,
            alternatives=[],
            needs=operation.needs,
        )

    def _ends_of_waits(self, lot: Lot, position: int) -> Iterator[datetime | None]:
        """Yield when finished predecessors will have cooled, dried or come back, on mean times."""
        visits = self._simulation.work.routings.of(lot).visits
        waits = {each.id: visit.wait for each, visit in zip(lot.operations, visits, strict=True)}
        for link in links_of(lot, position):
            finished = lot.reported.get(link.operation, _NOTHING).finished
            wait = waits[link.operation] / self._state.unit_seconds + link.lag
            if finished and link.type == "FS" and wait > 0:
                yield self._moment(self._state.offset(finished) + wait)

    def _moment(self, offset: float) -> datetime | None:
        is_near = abs(offset) * self._state.unit_seconds < FARTHEST.total_seconds()
        return self._state.moment(offset) if is_near else None


def _is_met(lot: Lot, link: Link) -> bool:
    """Whether a predecessor is far enough for the work to start."""
    report = lot.reported.get(link.operation, _NOTHING)
    if report.finished:
        return True
    if link.type != "FS":
        return bool(report.started)
    batch = next(each.transfer_quantity for each in lot.operations if each.id == link.operation)
    return bool(batch and (report.quantity_done or 0) >= batch)


def _state_of(report: Reported, is_waiting: bool, is_held: bool) -> WorkState:
    if report.started:
        return "running" if report.running else "paused"
    return "waiting" if is_waiting else "held" if is_held else "ready"


def _work_place(state: PlantState, resource: Resource, operations: int) -> WorkPlace:
    outages = [outage for outage in state.outages if outage.resource == resource.id]
    back = latest(*(outage.until for outage in outages))
    return WorkPlace(
        resource=resource.id,
        machines=resource.machines,
        machines_down=sum(outage.machines or resource.machines for outage in outages),
        down_until=back and state.plant.local(back),
        operations=operations,
    )

"""How much of each resource the open orders take, in the course of events on mean times."""

from bisect import bisect_right
from collections import defaultdict
from collections.abc import Iterator, Sequence
from datetime import datetime, time, timedelta
from itertools import pairwise
from typing import NamedTuple

from app.learning.clocks import Clock
from app.model.load import DayLoad, Load, ResourceLoad
from app.model.schedule import Resource
from app.shop.backlog import as_offered
from app.shop.orders.records import OrderRecord
from app.shop.plant import FARTHEST
from app.shop.simulation import FEWEST_SCENARIOS, Simulation
from app.shop.state import PlantState

_HOUR = 3600


class _Stretch(NamedTuple):
    """An operation's hold on a resource, in seconds from now. Changeovers are part of it."""

    start: float
    end: float
    clock: Clock
    is_confirmed: bool


def load_by_resource(state: PlantState, orders: Sequence[OrderRecord], days: int) -> Load:
    """Return each resource's open work, in all and for each of the next `days`."""
    held = defaultdict(list)
    for name, stretch in _stretches(state, orders):
        held[name].append(stretch)
    items = [_load(state, each, held[each.id], days) for each in state.plant.resources]
    return Load(made_at=state.moment(0), items=items)


def _stretches(state: PlantState, orders: Sequence[OrderRecord]) -> Iterator[tuple[str, _Stretch]]:
    lots = as_offered(orders, {order.id for order in orders if not order.promised})
    simulation = Simulation(state, lots, FEWEST_SCENARIOS)
    if not simulation.rows:
        return
    confirmed = {name for o in orders if o.status == "confirmed" for name in o.lots_of(o)}
    course, unit = simulation.trials.typical(), state.unit_seconds
    for name, (lot, *_) in simulation.work.lots.items():
        is_confirmed = simulation.work.materials.line_of.get(name, name) in confirmed
        for step, operation in enumerate(lot.operations, simulation.steps(name).start):
            start, end = max(course.start[step] * unit, 0), course.finish[step] * unit
            report = lot.reported.get(operation.id)
            if end < FARTHEST.total_seconds() and not (report and report.finished):
                holds = [state.plant.resources[r].id for r in course.holds[step]]
                clock = state.clocks.on(operation.calendar, *holds)
                yield from ((r, _Stretch(start, end, clock, is_confirmed)) for r in holds)


def _load(state: PlantState, resource: Resource, held: list[_Stretch], count: int) -> ResourceLoad:
    plant, clocks = state.plant, state.clocks
    days = [state.moment(0).date() + timedelta(days=n) for n in range(count + 1)]
    edges = [max(clocks.seconds(datetime.combine(day, time(), plant.zone)), 0) for day in days]
    # A last column takes all that lies beyond the days that are shown.
    hours = {is_confirmed: [0.0] * (count + 1) for is_confirmed in (True, False)}
    for start, end, clock, is_confirmed in held:
        while start < end:
            n = bisect_right(edges, start) - 1
            stop = min(end, edges[n + 1]) if n < count else end
            hours[is_confirmed][n] += clock.between(start, stop) / _HOUR
            start = stop
    last = max((stretch.end for stretch in held), default=None)
    back = max((o.until for o in state.outages if o.resource == resource.id), default=None)
    return ResourceLoad(
        resource=resource.id,
        machines=resource.machines,
        operations=len(held),
        confirmed_hours=sum(hours[True]),
        quoted_hours=sum(hours[False]),
        booked_until=None if last is None else state.moment(last / state.unit_seconds),
        down_until=back and plant.local(back),
        days=[
            DayLoad(
                day=days[n],
                capacity_hours=_capacity(state, resource, begin, end) / _HOUR,
                confirmed_hours=hours[True][n],
                quoted_hours=hours[False][n],
            )
            for n, (begin, end) in enumerate(pairwise(edges))
        ],
    )


def _capacity(state: PlantState, resource: Resource, begin: float, end: float) -> float:
    """Return the seconds for which its machines are open and up, all added together."""
    clock, up, seconds = state.clocks.on(None, resource.id), resource.machines, 0.0
    outages = (outage for outage in state.outages if outage.resource == resource.id)
    for outage in sorted(outages, key=lambda outage: outage.until, reverse=True):
        down, back = min(outage.machines or up, up), state.clocks.seconds(outage.until)
        seconds += down * clock.between(max(begin, back), max(end, back))
        up -= down
    return seconds + up * clock.between(begin, end)

"""What the past still means for a plant's machines: when they stood, and what they are set up for.

Both are small enough to store with the plant.
"""

from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from datetime import datetime
from itertools import groupby
from typing import NamedTuple

from app.learning.lots import Reported
from app.model.plant import Plant
from app.shop.materials.plans import part_name
from app.shop.orders.records import OrderRecord, routing_of
from app.shop.reports.records import StoredReport

# For each resource. The spare setups take the place of those whose finish is withdrawn.
MOST_STOPS, SPARE_SETUPS = 20, 3


class Stop(NamedTuple):
    """A time in which all of a resource's machines were down."""

    resource: str
    since: datetime
    until: datetime | None
    """None if no end was reported."""


class Setup(NamedTuple):
    """A finished operation that has left a machine set up for its family."""

    resource: str
    at: datetime
    family: str
    order: str
    lot: str


def stops_of(plant: Plant, reports: Iterable[StoredReport]) -> list[Stop]:
    """Return the latest stops that these `down` and `up` reports tell of."""
    machines = {resource.id: resource.machines for resource in plant.resources}
    standing = (r for r in reports if r.resource in machines and not r.withdrawn)
    in_order = sorted(standing, key=lambda r: (r.resource, r.at, r.type, r.until or r.at))
    found: list[Stop] = []
    for name, own in groupby(in_order, lambda report: report.resource or ""):
        stops: list[Stop] = []
        for report in own:
            is_full = (
                report.type == "down" and (report.machines or machines[name]) >= machines[name]
            )
            if stops and (report.type == "up" or is_full):
                stops[-1] = _ended(stops[-1], report)
            if is_full:
                stops.append(Stop(name, report.at, report.until))
        found += stops[-MOST_STOPS:]
    return found


def _ended(stop: Stop, report: StoredReport) -> Stop:
    """Without an `up`, work may have ended it at any time, so only a stated end is believed."""
    unstated = report.at if report.type == "up" else stop.since
    return stop._replace(until=min(stop.until, report.at) if stop.until else unstated)


def setups_after(
    plant: Plant, setups: Sequence[Setup], orders: Collection[OrderRecord]
) -> list[Setup]:
    """Return the latest setups of the resources with changeovers, now that `orders` have news."""
    room = {each.id: each.machines + SPARE_SETUPS for each in plant.resources if each.changeovers}
    if not room:
        return []
    renewed = {order.id for order in orders}
    known = [each for each in setups if each.order not in renewed]
    known += (each for order in orders for each in _setups_by(plant, order))
    by_resource = groupby(sorted(x for x in known if x.resource in room), lambda x: x.resource)
    return [each for name, own in by_resource for each in list(own)[-room[name] :]]


def _setups_by(plant: Plant, order: OrderRecord) -> Iterator[Setup]:
    resources = {resource.id for resource in plant.resources}
    for lot, routing, reported in _begun_lots(order):
        for operation in routing_of(routing):
            report = reported.get(operation.id)
            if operation.family and report and report.finished:
                resource = report.resource if report.resource in resources else operation.resource
                for name in filter(None, dict.fromkeys([resource, *operation.needs])):
                    yield Setup(name, report.finished, operation.family, order.id, lot)


def _begun_lots(order: OrderRecord) -> Iterator[tuple[str, str, Mapping[str, Reported]]]:
    for line in order.lines:
        if line.reported:
            yield order.name_of(line), line.routing, line.reported
        for part in line.made_parts:
            if part.routing:
                yield part_name(order.id, part.id), part.routing, part.reported

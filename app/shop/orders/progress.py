"""Brings an order up to date with all the reports on it."""

from collections.abc import Iterable, Sequence
from datetime import datetime

from app.shop.materials.progress import Booking, reports_by_part
from app.shop.orders import lifecycle
from app.shop.orders.records import LineRecord, OrderRecord, routing_of
from app.shop.plant import NamedPlant
from app.shop.reports.matching import Matcher
from app.shop.reports.progress import line_progress
from app.shop.reports.reading import BOOKING_DELAY, Reading
from app.shop.reports.records import StoredReport


def follow_reports(plant: NamedPlant, order: OrderRecord, reports: Sequence[StoredReport]) -> bool:
    """Follow all the reports on an order. Return whether it now needs dates that it lacks."""
    were_open = {line.id for line in order.open_lines}
    apply_reports(plant, order, reports)
    lifecycle.settle(order)
    if order.status == "expired" and order.is_started:
        order.status = "quoted"  # Its machines are taken, whatever the offer said.
        order.tell("order.reopened")
        for line in order.lines:
            line.finish_by = None
        return True
    reopened = [line for line in order.open_lines if line.id not in were_open]
    if not reopened or order.status in ("cancelled", "expired", "failed"):
        return False
    is_owed, order.is_owed_dates = order.is_owed_dates, False
    return is_owed or order.pending or not all(line.quoted and line.finish_by for line in reopened)


def apply_reports(plant: NamedPlant, order: OrderRecord, reports: Iterable[StoredReport]) -> None:
    """Work out each line's progress, finish and warnings anew."""
    local = [_in_local_time(plant, report) for report in reports]
    matches, of_parts = matcher_of(order).by_line(local), reports_by_part(order, local)
    for line in order.lines:
        reading = None
        line.reported, line.progress, line.finished, line.warnings = None, [], None, []
        if own := matches.get(line.id):
            present = line.version
            versions = [*(v for v in order.past_lines if v.lot == present.lot), present]
            # An order that brought its promise along was on the floor before it came here.
            released = None if line.agreed else versions[0].since or order.created_at
            reading = Reading(plant, routing_of(line.routing), versions, own, released)
            line.reported, line.progress, line.finished, line.warnings = line_progress(
                reading, present
            )
        if reading or line.takings or line.moves or line.made_parts:
            booking = Booking(plant, order, line)
            booking.follow_line(matches[line.id], reading)
            booking.follow_parts(of_parts)


def matcher_of(order: OrderRecord) -> Matcher:
    return Matcher([*order.past_lines, *(line.version for line in order.lines)], order.created_at)


def latest_work(
    plant: NamedPlant, orders: Iterable[OrderRecord], reports: Iterable[StoredReport]
) -> dict[str, datetime]:
    """Return, by resource, the latest moment at which these reports show that it was working."""
    held = {order.id: (matcher_of(order), {x.id: x for x in order.lines}) for order in orders}
    resources = {resource.id for resource in plant.resources}
    worked: dict[str, datetime] = {}
    for report in reports:
        if report.withdrawn or report.operation is None or report.type == "paused":
            continue
        names: list[str | None] = [report.resource]
        if report.order_id in held:
            matcher, lines = held[report.order_id]
            for name in matcher.by_line([report]):
                names = _resources_held(lines[name], report, resources)
        moment = report.at if report.type == "started" else report.at - BOOKING_DELAY
        for name in filter(None, names):
            worked[name] = max(moment, worked.get(name, moment))
    return worked


def _resources_held(line: LineRecord, report: StoredReport, known: set[str]) -> list[str | None]:
    """Return the resource that was named, or else the routing's, and those needed beside it."""
    named = [report.resource, *(s.resource for s in line.progress if s.id == report.operation)]
    for operation in routing_of(line.routing):
        if operation.id == report.operation:
            return [next((n for n in named if n in known), operation.resource), *operation.needs]
    return [report.resource]


def _in_local_time(plant: NamedPlant, report: StoredReport) -> StoredReport:
    until = report.until and plant.local(report.until)
    return report._replace(at=plant.local(report.at), until=until)

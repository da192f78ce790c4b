"""Takes reports from the floor in."""

from collections.abc import Mapping, Sequence
from datetime import UTC, datetime, timedelta

from sqlalchemy import Connection

from app.database import now
from app.model.errors import Fault, InvalidInputError, unknown
from app.model.parsing import MOST_FAULTS
from app.model.reports import Report, ReportReceipt, Unmatched
from app.plants import tables
from app.plants.master_data.repository import locked_plant, outdate
from app.plants.orders.outcomes import record_finishes
from app.plants.orders.repository import orders_by_id, save_orders
from app.plants.reports.outages import note_outages
from app.plants.reports.repository import add_once, reports_by_order
from app.shop.orders import lifecycle
from app.shop.orders.progress import (
    StoredReport,
    UnmatchedError,
    apply_reports,
    lines_named,
)
from app.shop.orders.records import OrderRecord
from app.shop.plant import FARTHEST, FARTHEST_YEARS, NamedPlant

# Clocks differ by less than this, and time zones by more.
CLOCK_SKEW = timedelta(minutes=10)
# A clock that has lost its setting starts in 1900, 1970, 1980 or 2000.
LAST_UNSET_YEAR = 2000


def take_reports(connection: Connection, plant_id: str, sent: Sequence[Report]) -> ReportReceipt:
    """Raises InvalidInputError, with pointers that begin with the report's index."""
    plant = locked_plant(connection, plant_id)
    reports = _read(plant, sent)
    rows = [report._asdict() for report in reports]
    new = add_once(connection, tables.reports, rows, plant_id=plant_id, received_at=now())
    held = orders_by_id(
        connection, plant_id, {report.order_id for report in reports if report.order_id}
    )
    if new:
        if outages := [report for report in reports if report.order_id is None]:
            note_outages(connection, plant_id, outages)
        for order_id, own in sorted(reports_by_order(connection, plant_id, held).items()):
            apply_reports(plant, held[order_id], own)
            lifecycle.settle(held[order_id])
        record_finishes(connection, held.values())
        save_orders(connection, list(held.values()))
        outdate(connection, plant_id, "forecast", "learning")
    causes = enumerate(_why_unmatched(report, held) for report in reports)
    unmatched = [Unmatched(index=index, detail=cause) for index, cause in causes if cause]
    return ReportReceipt(received=len(sent), new=new, unmatched=unmatched)


def why_not_past(plant: NamedPlant, moment: datetime) -> str | None:
    if moment > now() + CLOCK_SKEW:
        zone = plant.time_zone
        return f"{plant.local(moment).isoformat()} lies in the future; the plant's zone is {zone}"
    return None


def _read(plant: NamedPlant, sent: Sequence[Report]) -> list[StoredReport]:
    resources = {resource.id for resource in plant.resources}
    reports = []
    faults: list[Fault] = []
    for index, report in enumerate(sent):
        at = plant.read(report.at, f"/{index}/at", faults)
        until = plant.read(report.until, f"/{index}/until", faults, end_of_day=True)
        causes = {"at": at and why_not_past(plant, at)}
        if at and at.year <= LAST_UNSET_YEAR:
            causes["at"] = f"'{report.at}' looks like the time of a clock that was never set"
        # An outage is expected to last as long again, so its age must fit the horizon too.
        for name, moment in (("at", at), ("until", until)):
            if report.type == "down" and moment and abs(moment - now()) > FARTHEST:
                causes[name] = f"'{getattr(report, name)}' is over {FARTHEST_YEARS} years from now"
        if at and until and until < at:
            causes["until"] = f"'{report.until}' is before the report's own time, '{report.at}'"
        if report.order is None and report.resource not in resources:
            causes["resource"] = unknown("resource", report.resource or "", resources)
        faults += [Fault(f"/{index}/{name}", cause) for name, cause in causes.items() if cause]
        if len(faults) >= MOST_FAULTS:
            break
        if at:
            names = report.order, report.line, report.operation, report.resource
            until = until and until.astimezone(UTC)
            reports.append(
                StoredReport(report.type, at.astimezone(UTC), *names, report.quantity_done, until)
            )
    if faults:
        raise InvalidInputError(faults)
    return reports


def _why_unmatched(report: StoredReport, held: Mapping[str, OrderRecord]) -> str | None:
    if report.order_id is None:
        return None
    if report.order_id not in held:
        return f"there is no order '{report.order_id}'"
    try:
        lines_named(held[report.order_id], report)
    except UnmatchedError as error:
        return f"in order '{report.order_id}': {error}"
    return None

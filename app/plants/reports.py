"""Takes reports from the floor in."""

from collections.abc import Iterable, Mapping, Sequence
from datetime import UTC, datetime, timedelta
from hashlib import sha256

from pydantic_core import to_json
from sqlalchemy import Connection, Table

from app.database import now, upsert
from app.model.errors import Fault, InvalidInputError, unknown
from app.model.parsing import MOST_FAULTS
from app.model.reports import Report, ReportReceipt, Unmatched
from app.plants import lifecycle, tables
from app.plants.checks import FARTHEST, FARTHEST_YEARS
from app.plants.master import Site, locked_site, outdate
from app.plants.outages import note_outages
from app.plants.progress import (
    StoredReport,
    UnmatchedError,
    apply_reports,
    lines_named,
    reports_by_order,
)
from app.plants.records import OrderRecord
from app.plants.storage import orders_by_id, save_orders

# Clocks differ by less than this, and time zones by more.
CLOCK_SKEW = timedelta(minutes=10)
# A clock that has lost its setting starts in 1900, 1970, 1980 or 2000.
LAST_UNSET_YEAR = 2000


def take_reports(connection: Connection, plant_id: str, sent: Sequence[Report]) -> ReportReceipt:
    """Raises InvalidInputError, with pointers that begin with the report's index."""
    site = locked_site(connection, plant_id)
    reports = _read(site, sent)
    rows = [report._asdict() for report in reports]
    new = add_once(connection, tables.reports, rows, plant_id=plant_id, received_at=now())
    held = orders_by_id(
        connection, plant_id, {report.order_id for report in reports if report.order_id}
    )
    if new:
        if outages := [report for report in reports if report.order_id is None]:
            note_outages(connection, plant_id, outages)
        for order_id, own in sorted(reports_by_order(connection, plant_id, held).items()):
            apply_reports(site, held[order_id], own)
            lifecycle.settle(connection, held[order_id])
        lifecycle.record_finishes(connection, held.values())
        save_orders(connection, list(held.values()))
        outdate(connection, plant_id, "forecast", "learning")
    causes = enumerate(_why_unmatched(report, held) for report in reports)
    unmatched = [Unmatched(index=index, detail=cause) for index, cause in causes if cause]
    return ReportReceipt(received=len(sent), new=new, unmatched=unmatched)


def add_once(
    connection: Connection, table: Table, rows: Iterable[Mapping[str, object]], **common: object
) -> int:
    """Add the rows whose content is not there yet, and count them. Their times are in UTC."""
    keyed = {sha256(to_json(list(row.values()))).hexdigest()[:32]: row for row in rows}
    if not keyed:
        return 0
    insert = upsert(connection, table).on_conflict_do_nothing().returning(table.c.digest)
    added = connection.execute(insert, [{**row, **common, "digest": d} for d, row in keyed.items()])
    return len(added.all())


def why_not_past(site: Site, moment: datetime) -> str | None:
    if moment > now() + CLOCK_SKEW:
        zone = site.master.time_zone
        return f"{site.local(moment).isoformat()} lies in the future; the plant's zone is {zone}"
    return None


def _read(site: Site, sent: Sequence[Report]) -> list[StoredReport]:
    resources = {resource.id for resource in site.master.resources}
    reports = []
    faults: list[Fault] = []
    for index, report in enumerate(sent):
        at = site.read(report.at, f"/{index}/at", faults)
        until = site.read(report.until, f"/{index}/until", faults, end_of_day=True)
        causes = {"at": at and why_not_past(site, at)}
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

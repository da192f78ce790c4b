"""Reads and writes reports."""

from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator, Sequence
from datetime import UTC, datetime, timedelta
from typing import Any

from pydantic import Field
from sqlalchemy import Connection, Select, literal, select, tuple_

from app.api.parameters import PageSize, QueryModel
from app.database import Moment, upsert
from app.model.base import Id
from app.model.reports import ListedReport, ReportPage, ReportType
from app.plants import tables
from app.plants.master_data.repository import read_plant
from app.plants.orders.repository import in_chunks
from app.shop.reports.records import StoredReport

_REPORT = tables.reports.c
_PLACE = tuple_(_REPORT.at, _REPORT.digest)
_EPOCH, _MICROSECOND = datetime(1970, 1, 1, tzinfo=UTC), timedelta(microseconds=1)


class ReportQuery(QueryModel):
    order: Id | None = None
    resource: Id | None = None
    """As the report named it."""
    type: list[ReportType] = Field(default_factory=list)
    """Repeat it for several."""
    withdrawn: bool | None = None
    limit: PageSize = 50
    cursor: str | None = Field(None, pattern=r"^[0-9]{1,17}-[0-9a-f]{32}$")
    """The `next_cursor` of the page before."""


def add_reports(
    connection: Connection, plant_id: str, reports: Sequence[StoredReport]
) -> list[StoredReport]:
    """Store reports, and return those that are news: unknown ones, and first withdrawals."""
    keyed = {report.digest: report for report in sorted(reports, key=lambda r: r.withdrawn)}
    if not keyed:
        return []
    insert = upsert(connection, tables.reports)
    statement = insert.on_conflict_do_update(
        index_elements=tables.reports.primary_key,
        set_={"withdrawn": True},
        where=insert.excluded.withdrawn & ~_REPORT.withdrawn,
    )
    rows = [{**r._asdict(), "plant_id": plant_id, "digest": digest} for digest, r in keyed.items()]
    return [
        keyed[digest] for digest in connection.scalars(statement.returning(_REPORT.digest), rows)
    ]


def never_sent(connection: Connection, plant_id: str, reports: Sequence[StoredReport]) -> set[str]:
    """Return the digests of those withdrawals whose report is neither stored nor among these."""
    void = {report.digest for report in reports if report.withdrawn}
    void -= {report.digest for report in reports if void and not report.withdrawn}
    query = select(_REPORT.digest).where(_REPORT.plant_id == plant_id)
    return void.difference(
        *(connection.scalars(query.where(_REPORT.digest.in_(chunk))) for chunk in in_chunks(void))
    )


def reports_by_order(
    connection: Connection, plant_id: str, order_ids: Iterable[str]
) -> defaultdict[str, list[StoredReport]]:
    """Return the reports on these orders, withdrawn ones included."""
    found = defaultdict(list)
    for chunk in in_chunks(order_ids):
        for row in connection.execute(_of_plant(plant_id).where(_REPORT.order_id.in_(chunk))):
            found[row.order_id].append(StoredReport(*row))
    return found


def outage_reports(
    connection: Connection, plant_id: str, resources: Collection[str]
) -> list[StoredReport]:
    """Return the `down` and `up` reports on these resources."""
    query = _of_plant(plant_id).where(_REPORT.order_id.is_(None))
    return [
        StoredReport(*row)
        for chunk in in_chunks(resources)
        for row in connection.execute(query.where(_REPORT.resource.in_(chunk)))
    ]


def work_since(
    connection: Connection, plant_id: str, moment: datetime
) -> Iterator[list[StoredReport]]:
    """Yield the later reports on operations a page at a time, the earliest first."""
    query = _of_plant(plant_id).where(_REPORT.operation.is_not(None))
    query = query.order_by(_REPORT.at, _REPORT.digest).limit(500)
    later = _REPORT.at > moment
    while page := [StoredReport(*row) for row in connection.execute(query.where(later))]:
        yield page
        later = tuple_(literal(page[-1].at, Moment), literal(page[-1].digest)) < _PLACE


def list_reports(connection: Connection, plant_id: str, query: ReportQuery) -> ReportPage:
    """Return a page of a plant's reports, the latest first."""
    plant = read_plant(connection, plant_id)
    wanted = {"order_id": query.order, "resource": query.resource, "withdrawn": query.withdrawn}
    statement = _of_plant(plant_id).filter_by(**{k: v for k, v in wanted.items() if v is not None})
    if query.type:
        statement = statement.where(_REPORT.type.in_(query.type))
    if query.cursor:
        ticks, digest = query.cursor.split("-")
        last = literal(_EPOCH + int(ticks) * _MICROSECOND, Moment)
        statement = statement.where(tuple_(last, literal(digest)) > _PLACE)
    statement = statement.order_by(_REPORT.at.desc(), _REPORT.digest.desc()).limit(query.limit + 1)
    found = [StoredReport(*row) for row in connection.execute(statement)]
    page = found[: query.limit]
    items = []
    for report in page:
        said = report._asdict() | {"order": report.order_id}
        local = {name: plant.local(at) for name, at in said.items() if isinstance(at, datetime)}
        items.append(ListedReport.model_validate(said | local))
    if len(found) <= query.limit:
        return ReportPage(items=items, next_cursor=None)
    cursor = f"{(page[-1].at - _EPOCH) // _MICROSECOND}-{page[-1].digest}"
    return ReportPage(items=items, next_cursor=cursor)


def _of_plant(plant_id: str) -> Select[*tuple[Any, ...]]:
    return select(*_REPORT[StoredReport._fields]).where(_REPORT.plant_id == plant_id)

"""Takes reports from the floor in."""

from collections.abc import Container, Iterator, Mapping, Sequence
from datetime import datetime
from typing import NamedTuple

from sqlalchemy import Connection

from app.database import now
from app.model.reports import Report, ReportReceipt, Unmatched
from app.plants.master_data.repository import locked_plant, next_turns, outdate
from app.plants.materials.replanning import renew_plans
from app.plants.orders.outcomes import finishes_of, record_finishes
from app.plants.orders.repository import orders_by_id, save_orders
from app.plants.reports.outages import note_outages
from app.plants.reports.repository import add_reports, never_sent, reports_by_order
from app.plants.reports.traces import note_traces
from app.shop.materials.progress import part_of
from app.shop.orders import lifecycle
from app.shop.orders.progress import follow_reports, matcher_of
from app.shop.orders.records import OrderRecord
from app.shop.plant import NamedPlant
from app.shop.reports.checks import read_reports
from app.shop.reports.matching import UnmatchedError
from app.shop.reports.records import StoredReport


class TakenReports(NamedTuple):
    receipt: ReportReceipt
    pending: list[str]
    """The ids of the orders reported on that wait for dates, as one may that has reopened."""


def take_reports(connection: Connection, plant_id: str, sent: Sequence[Report]) -> TakenReports:
    """Store all of these reports or none, and follow them.

    Raises InvalidInputError, with pointers that begin with the report's index.
    """
    plant, moment = locked_plant(connection, plant_id), now()
    reports = read_reports(plant, sent, moment)
    void = never_sent(connection, plant_id, reports)
    news = add_reports(connection, plant_id, reports)
    held = orders_by_id(connection, plant_id, {r.order_id for r in reports if r.order_id})
    stored = reports_by_order(connection, plant_id, held)
    # A copy speaks of the order as it was when the first one arrived.
    first = {report.digest: report for own in stored.values() for report in own}
    reports, news = ([first.get(r.digest, r) for r in each] for each in (reports, news))
    if news:
        touched = [held[name] for name in sorted(held.keys() & {r.order_id or "" for r in news})]
        _follow(connection, plant, touched, stored, moment)
        note_outages(connection, plant, touched, news)
        note_traces(connection, plant, touched, news)
        outdate(connection, plant_id, "forecast", "learning")
    unmatched = list(_unmatched(reports, held, void))
    receipt = ReportReceipt(received=len(sent), new=len(news), unmatched=unmatched)
    return TakenReports(receipt, [order.id for order in held.values() if order.pending])


def _follow(
    connection: Connection,
    plant: NamedPlant,
    orders: list[OrderRecord],
    stored: Mapping[str, list[StoredReport]],
    moment: datetime,
) -> None:
    before = finishes_of(orders)
    renew_plans(connection, plant, orders, stored, moment)
    for order in orders:
        if follow_reports(plant, order, stored[order.id]):
            (turn,) = next_turns(connection, plant.id, 1)
            lifecycle.ask_for_dates(plant, order, moment, turn, keep_priority=True)
            lifecycle.settle(order)
    record_finishes(connection, orders, before)
    save_orders(connection, orders)


def _unmatched(
    reports: Sequence[StoredReport], held: Mapping[str, OrderRecord], void: Container[str]
) -> Iterator[Unmatched]:
    matchers = {name: matcher_of(order) for name, order in held.items()}
    for index, report in enumerate(reports):
        if report.withdrawn and report.digest in void:
            detail = "no such report has come yet; a withdrawal must repeat all of its fields"
            yield Unmatched(index=index, detail=detail)
        if report.order_id is None or report.withdrawn:
            continue
        if report.order_id not in held:
            yield Unmatched(index=index, detail=f"there is no order '{report.order_id}'")
            continue
        try:
            if not part_of(held[report.order_id], report):
                matchers[report.order_id].lines(report)
        except UnmatchedError as error:
            yield Unmatched(index=index, detail=f"in order '{report.order_id}': {error}")

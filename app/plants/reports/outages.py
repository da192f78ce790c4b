"""Keeps a plant's open outages in its own row, so that an offer need not read any report."""

from collections.abc import Collection, Iterable, Sequence
from datetime import datetime

from pydantic import TypeAdapter
from sqlalchemy import Connection, select

from app.database import now
from app.plants.master_data.repository import update_plant
from app.plants.orders.repository import orders_by_id
from app.plants.reports.repository import outage_reports, work_since
from app.plants.tables import plants
from app.shop.orders.progress import latest_work
from app.shop.orders.records import OrderRecord
from app.shop.plant import NamedPlant
from app.shop.reports.outages import (
    OpenOutage,
    Outage,
    not_ended_by,
    open_outages,
    outages_in_force,
)
from app.shop.reports.records import StoredReport

_STORED = TypeAdapter(list[OpenOutage])


def outages_at(plant: NamedPlant, stored: object, moment: datetime) -> list[Outage]:
    """Return the outages in force, given the plant's column `outages`."""
    return outages_in_force(plant, _STORED.validate_python(stored), moment)


def note_outages(
    connection: Connection,
    plant: NamedPlant,
    orders: Collection[OrderRecord],
    reports: Sequence[StoredReport],
) -> None:
    """Follow reports that have just arrived, been withdrawn, or found their orders."""
    query = select(plants.c.outages).filter_by(id=plant.id)
    before = _STORED.validate_python(connection.execute(query).scalar_one())
    outages = before
    if unsure := _resources_in_doubt(plant, orders, reports):
        reported = open_outages(plant, outage_reports(connection, plant.id, unsure), now())
        others = [outage for outage in before if outage.resource not in unsure]
        outages = [*others, *_not_ended(connection, plant, reported)]
    if any(outage.machines is None for outage in outages):
        outages = not_ended_by(outages, latest_work(plant, orders, reports))
    if outages != before:
        update_plant(connection, plant.id, outages=_STORED.dump_python(outages, mode="json"))


def _resources_in_doubt(
    plant: NamedPlant, orders: Iterable[OrderRecord], reports: Sequence[StoredReport]
) -> set[str]:
    """Return those that were reported down or up, or whose outage withdrawn work may have ended."""
    named = {report.resource for report in reports if report.order_id is None and report.resource}
    if withdrawn := [report._replace(withdrawn=False) for report in reports if report.withdrawn]:
        named |= latest_work(plant, orders, withdrawn).keys()
    return named


def _not_ended(
    connection: Connection, plant: NamedPlant, outages: list[OpenOutage]
) -> list[OpenOutage]:
    """Drop the outages that stored reports of work have ended."""
    kept = []
    for outage in outages:
        for work in () if outage.machines else work_since(connection, plant.id, outage.since):
            orders = orders_by_id(connection, plant.id, {report.order_id or "" for report in work})
            if not not_ended_by([outage], latest_work(plant, orders.values(), work)):
                break
        else:
            kept.append(outage)
    return kept

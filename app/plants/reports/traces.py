"""Keeps a plant's stops and setups in its own row, so that an offer need not read any report."""

from collections.abc import Collection, Sequence

from pydantic import TypeAdapter
from sqlalchemy import Connection, select

from app.plants.master_data.repository import update_plant
from app.plants.reports.repository import outage_reports
from app.plants.tables import plants
from app.shop.orders.records import OrderRecord
from app.shop.plant import NamedPlant
from app.shop.reports.records import StoredReport
from app.shop.reports.traces import Setup, Stop, setups_after, stops_of

_STORED = TypeAdapter(tuple[list[Stop], list[Setup]])


def traces_in(stored: object) -> tuple[list[Stop], list[Setup]]:
    """Return what the plant's column `traces` holds."""
    return _STORED.validate_python(stored or ([], []))


def note_traces(
    connection: Connection,
    plant: NamedPlant,
    orders: Collection[OrderRecord],
    reports: Sequence[StoredReport],
) -> None:
    """Follow reports that have just arrived, been withdrawn, or found their orders."""
    stops, setups = before = traces_in(
        connection.scalar(select(plants.c.traces).filter_by(id=plant.id))
    )
    if named := {r.resource for r in reports if r.order_id is None and r.resource}:
        stops = [stop for stop in stops if stop.resource not in named]
        stops += stops_of(plant, outage_reports(connection, plant.id, named))
    if (after := (stops, setups_after(plant, setups, orders))) != before:
        update_plant(connection, plant.id, traces=_STORED.dump_python(after, mode="json"))

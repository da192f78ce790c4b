"""A plant's past: its imported log, and its own orders, as learning needs them."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from datetime import UTC, datetime

from sqlalchemy import Connection, exists, func, select

from app.database import now
from app.learning.lots import Lot
from app.learning.summary import summarise
from app.learning.training import MOST_LOTS
from app.model.errors import Fault, InvalidInputError
from app.model.history import HistoryEntry, LogEntry, why_too_long
from app.model.learnt import Claim
from app.model.parsing import MOST_FAULTS
from app.model.reports import Receipt
from app.plants.history.schemas import Learning
from app.plants.master_data.repository import locked_plant, outdate, read_plant
from app.plants.orders.repository import find_orders
from app.plants.reports.repository import add_once
from app.plants.state import read_state
from app.plants.tables import history_entries, orders, plants, reports
from app.shop.orders.records import LineRecord, OrderRecord
from app.shop.plant import NamedPlant
from app.shop.reports.checks import why_in_future

_COLUMNS = ("order_id", "operation", "resource", "started_at", "ended_at", "product", "quantity")


@dataclass(frozen=True)
class Past:
    lots: list[Lot]
    log: list[LogEntry]
    outcomes: list[tuple[Claim, datetime | None]]


def read_entries(plant: NamedPlant, sent: Sequence[HistoryEntry]) -> list[LogEntry]:
    entries = []
    faults: list[Fault] = []
    for index, entry in enumerate(sent):
        start = plant.read(entry.start, f"/{index}/start", faults)
        end = plant.read(entry.end, f"/{index}/end", faults)
        if start and end:
            names = entry.order, entry.operation, entry.resource
            entries.append(LogEntry(*names, start, end, entry.product, entry.quantity))
    if faults:
        raise InvalidInputError(faults[:MOST_FAULTS])
    return entries


def take_history(connection: Connection, plant_id: str, entries: Sequence[LogEntry]) -> Receipt:
    """Raises InvalidInputError, with pointers that begin with the entry's index."""
    plant = locked_plant(connection, plant_id)
    rows, faults = [], []
    for index, e in enumerate(entries):
        start, end = e.start.astimezone(UTC), e.end.astimezone(UTC)
        cause = "it ends before it starts" if end < start else why_in_future(plant, end, now())
        if cause := cause or why_too_long(start, end):
            faults.append(Fault(f"/{index}/end", f"'{e.operation}' of '{e.order}': {cause}"))
        quantity = e.quantity and float(e.quantity)
        values = e.order, e.operation, e.resource, start, end, e.product, quantity
        rows.append(dict(zip(_COLUMNS, values, strict=True)))
    if faults:
        raise InvalidInputError(faults[:MOST_FAULTS])
    if new := add_once(connection, history_entries, rows, plant_id=plant_id):
        outdate(connection, plant_id, "learning")
    return Receipt(received=len(entries), new=new)


def forget_history(connection: Connection, plant_id: str) -> None:
    locked_plant(connection, plant_id)
    connection.execute(history_entries.delete().filter_by(plant_id=plant_id))
    outdate(connection, plant_id, "learning")


def read_past(connection: Connection, plant_id: str) -> Past:
    worked_on = orders.c.status.in_(["confirmed", "finished", "cancelled"])
    latest = select(orders.c.number).where(orders.c.plant_id == plant_id, worked_on)
    latest = latest.order_by(orders.c.number.desc()).limit(MOST_LOTS).correlate(None)
    past = Past([], _read_log(connection, plant_id), [])
    for order in find_orders(connection, plant_id, orders.c.number.in_(latest)):
        for line in order.lines:
            if lot := _lot(order, line):
                past.lots.append(lot)
            if line.claim and order.status != "cancelled":
                past.outcomes.append((line.claim, line.finished))
    return past


def read_learning(connection: Connection, plant_id: str) -> Learning:
    plant = read_plant(connection, plant_id)
    state = read_state(connection, plant)
    return Learning(
        learnt_at=connection.scalar(select(plants.c.learnt_at).filter_by(id=plant_id)),
        time_unit=plant.time_unit,
        lots=state.learnt.lots,
        observations=state.learnt.observations,
        wait_correlation=state.learnt.wait_correlation,
        operations=summarise(plant, state.learnt),
        calibration=state.calibration,
    )


def _lot(order: OrderRecord, line: LineRecord) -> Lot | None:
    lot = order.lot(line)
    if line.finished is None and order.status == "confirmed":
        return lot
    # Its record ends with its last report: what follows is not known to have been waiting.
    moments = [moment for p in line.progress for moment in (p.started, p.finished) if moment]
    return replace(lot, until=max(moments)) if moments else None


def _read_log(connection: Connection, plant_id: str) -> list[LogEntry]:
    """Its latest orders, without those that the floor has reported to us as well."""
    entry = history_entries.c
    own = entry.plant_id == plant_id
    reported = exists().where(
        reports.c.plant_id == plant_id,
        reports.c.order_id == entry.order_id,
        reports.c.operation.is_not(None),
        ~reports.c.withdrawn,
        orders.c.plant_id == plant_id,
        orders.c.id == reports.c.order_id,
    )
    latest = select(entry.order_id).where(own, ~reported).group_by(entry.order_id)
    latest = latest.order_by(func.min(entry.started_at).desc(), entry.order_id).limit(MOST_LOTS)
    query = select(*entry[_COLUMNS]).where(own, entry.order_id.in_(latest.correlate(None)))
    return [LogEntry(*row) for row in connection.execute(query)]

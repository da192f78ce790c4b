"""Takes a history log in, and reads a plant's past as learning needs it."""

from collections.abc import Sequence

from sqlalchemy import Connection, select

from app.database import now
from app.learning.summary import summarise
from app.learning.training import MOST_LOTS
from app.model.errors import Fault, InvalidInputError
from app.model.history import HistoryEntry, LogEntry, is_stand_in, why_too_long
from app.model.instants import SECONDS_PER
from app.model.parsing import MOST_FAULTS
from app.model.plant import WAITING
from app.model.reports import Receipt
from app.plants.history import repository
from app.plants.history.schemas import Learning
from app.plants.master_data.repository import locked_plant, outdate, read_plant
from app.plants.orders.repository import find_orders
from app.plants.state import read_state
from app.plants.tables import orders, plants
from app.shop.past import Past, past_of
from app.shop.plant import NamedPlant
from app.shop.reports.checks import why_in_future


def read_entries(plant: NamedPlant, sent: Sequence[HistoryEntry]) -> list[LogEntry]:
    """Return the entries with their times read. Raises InvalidInputError."""
    entries, unit = [], SECONDS_PER[plant.time_unit]
    faults: list[Fault] = []
    for index, e in enumerate(sent):
        start = plant.read(e.start, f"/{index}/start", faults)
        end = plant.read(e.end, f"/{index}/end", faults)
        released = plant.read(e.released, f"/{index}/released", faults)
        promised = plant.read(e.promised, f"/{index}/promised", faults, end_of_day=True)
        if start and end:
            reported = e.order, e.operation, e.resource, start, end, e.product, e.quantity
            entries.append(
                LogEntry(*reported, released, e.standard and e.standard * unit, promised)
            )
            for name, moment in (("released", released), ("promised", promised)):
                if moment and is_stand_in(moment, start):
                    detail = f"{moment.date()} is years away from the work; leave a stand-in out"
                    faults.append(Fault(f"/{index}/{name}", detail))
    if faults:
        raise InvalidInputError(faults[:MOST_FAULTS])
    return entries


def take_history(connection: Connection, plant_id: str, entries: Sequence[LogEntry]) -> Receipt:
    """Store rows of a log. Raises InvalidInputError, with pointers that begin with their index."""
    plant, moment, faults = locked_plant(connection, plant_id), now(), []
    for index, e in enumerate(entries):
        is_backwards = e.end.timestamp() < e.start.timestamp()
        cause = "it ends before it starts" if is_backwards else why_in_future(plant, e.end, moment)
        if cause := cause or why_too_long(e.start, e.end):
            faults.append(Fault(f"/{index}/end", f"'{e.operation}' of '{e.order}': {cause}"))
        if e.operation == WAITING:
            faults.append(Fault(f"/{index}/operation", f"the id '{WAITING}' is kept for waiting"))
    if faults:
        raise InvalidInputError(faults[:MOST_FAULTS])
    new = repository.add_entries(connection, plant_id, entries)
    outdate(connection, plant_id, "learning")
    return Receipt(received=len(entries), new=new)


def forget_history(connection: Connection, plant_id: str) -> None:
    locked_plant(connection, plant_id)
    repository.delete_history(connection, plant_id)
    outdate(connection, plant_id, "learning")


def read_past(connection: Connection, plant_id: str) -> Past:
    """Return the latest closed orders, all confirmed ones, and the log."""
    closed = orders.c.status.in_(["finished", "cancelled"])
    latest = select(orders.c.number).where(orders.c.plant_id == plant_id, closed)
    latest = latest.order_by(orders.c.number.desc()).limit(MOST_LOTS).correlate(None)
    wanted = orders.c.number.in_(latest) | (orders.c.status == "confirmed")
    return past_of(
        find_orders(connection, plant_id, wanted),
        repository.read_log(connection, plant_id),
        repository.read_claims(connection, plant_id),
    )


def read_learning(connection: Connection, plant_id: str) -> Learning:
    plant = read_plant(connection, plant_id)
    state = read_state(connection, plant)
    learnt = state.learnt
    return Learning(
        learnt_at=connection.scalar(select(plants.c.learnt_at).filter_by(id=plant_id)),
        time_unit=plant.time_unit,
        lots=learnt.lots,
        observations=learnt.observations,
        wait_correlation=learnt.wait_correlation,
        dispatch=learnt.dispatch,
        mean_time_between_orders=learnt.arrivals.mean_time_between if learnt.arrivals else None,
        operations=summarise(plant, learnt),
        calibration=state.calibration,
        set_aside=learnt.set_aside,
    )

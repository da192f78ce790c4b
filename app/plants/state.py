"""Reads a plant as `app.shop` needs it."""

from collections.abc import Callable
from dataclasses import replace
from functools import lru_cache
from typing import NamedTuple

from pydantic import TypeAdapter
from sqlalchemy import Connection, select

from app.database import now
from app.model.learnt import Arrivals, Calibration, Learnt
from app.plants.master_data.repository import read_plant
from app.plants.materials.ledger import read_inventory
from app.plants.materials.repository import read_columns
from app.plants.orders.repository import open_records
from app.plants.reports.outages import outages_at
from app.plants.reports.traces import traces_in
from app.plants.tables import plants
from app.shop.orders.records import OrderRecord
from app.shop.plant import NamedPlant
from app.shop.state import PlantState

STAND_INS = TypeAdapter[Arrivals | None](Arrivals | None)
_MOST_READS = 5


class Backlog(NamedTuple):
    """A plant and its open orders, for a worker process. They stay JSON until it reads them."""

    state: PlantState
    records: list[str]

    def orders(self) -> list[OrderRecord]:
        return [OrderRecord.model_validate_json(record) for record in self.records]

    def __reduce__(self) -> tuple[Callable[..., "Backlog"], tuple[object, ...]]:
        """What was learnt travels as JSON too, since a worker has mostly read it before."""
        state = self.state
        texts = state.learnt.model_dump_json(), STAND_INS.dump_json(state.stand_ins).decode()
        return _received, (replace(state, learnt=Learnt(), stand_ins=None), *texts, self.records)


def read_state(connection: Connection, plant: NamedPlant) -> PlantState:
    query = select(*plants.c["learnt", "calibration", "outages", "stand_ins", "traces"])
    learnt, calibration, outages, stand_ins, traces = connection.execute(
        query.where(plants.c.id == plant.id)
    ).one()
    moment, (stops, setups) = now().replace(microsecond=0), traces_in(traces)
    return PlantState(
        plant,
        _learnt(learnt),
        Calibration.model_validate_json(calibration),
        outages_at(plant, outages, moment),
        moment,
        inventory=read_inventory(connection, plant.id),
        stand_ins=_stand_ins(stand_ins),
        stops=stops,
        setups=setups,
    )


def read_backlog(connection: Connection, plant_id: str) -> Backlog:
    for _ in range(_MOST_READS):
        seen = read_columns(connection, plant_id, "version")
        # Orders first: master data that is read after them has whatever they need.
        records = open_records(connection, plant_id)
        state = read_state(connection, read_plant(connection, plant_id))
        # A report in between would count both in the stock and in its order.
        if seen is None or seen == read_columns(connection, plant_id, "version"):
            break
    return Backlog(replace(state, plant=state.plant.without_products), records)


def _received(state: PlantState, learnt: str, stand_ins: str, records: list[str]) -> Backlog:
    return Backlog(replace(state, learnt=_learnt(learnt), stand_ins=_stand_ins(stand_ins)), records)


@lru_cache(maxsize=32)
def _learnt(text: str) -> Learnt:
    return Learnt.model_validate_json(text)


@lru_cache(maxsize=32)
def _stand_ins(text: str) -> Arrivals | None:
    return STAND_INS.validate_json(text)

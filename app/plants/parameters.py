"""What the routes of a plant share."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Annotated

from fastapi import APIRouter, Depends, Header, Path

from app.api.problems import problems
from app.api.state import TheDatabase, provided
from app.model.errors import Fault, InvalidInputError
from app.model.plant import PLANT_ID_PATTERN
from app.plants.master_data.repository import read_plant
from app.shop.plant import NamedPlant
from app.workers.pool import Pool

PlantId = Annotated[
    str, Path(pattern=PLANT_ID_PATTERN, description="Up to 64 characters, and no slash.")
]
OrderIdInPath = Annotated[str, Path(description="The ERP's id. Slashes may stay as they are.")]
IfMatch = Annotated[
    str | None,
    Header(description="The `ETag` that the plant was read with. Refuse if it has changed since."),
]


def _current_plant(plant: PlantId, database: TheDatabase) -> NamedPlant:
    with database.read() as connection:
        return read_plant(connection, plant)


ThePlant = Annotated[NamedPlant, Depends(_current_plant)]
ThePool = Annotated[Pool, provided("pool")]


def plant_router() -> APIRouter:
    """Return a router for routes under one plant."""
    return APIRouter(prefix="/plants/{plant}", tags=["Plants"], responses=problems(404))


@contextmanager
def as_single_item() -> Iterator[None]:
    """For a body that was passed on as a list of one: takes the index off the pointers."""
    try:
        yield
    except InvalidInputError as error:
        faults = [Fault(f.pointer.removeprefix("/0"), f.detail) for f in error.faults]
        raise InvalidInputError(faults) from None

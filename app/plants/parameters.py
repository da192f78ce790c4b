"""What the routes of a plant share."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Annotated

from fastapi import Path

from app.api.state import provided
from app.model.errors import Fault, InvalidInputError
from app.model.plant import PLANT_ID_PATTERN
from app.plants.service import Plants

ThePlants = Annotated[Plants, provided("plants")]
PlantId = Annotated[
    str, Path(pattern=PLANT_ID_PATTERN, description="Up to 64 characters, and no slash.")
]
OrderIdInPath = Annotated[str, Path(description="The ERP's id. Slashes may stay as they are.")]


@contextmanager
def as_single_item() -> Iterator[None]:
    """For a body that was passed on as a list of one: takes the index off the pointers."""
    try:
        yield
    except InvalidInputError as error:
        faults = [Fault(f.pointer.removeprefix("/0"), f.detail) for f in error.faults]
        raise InvalidInputError(faults) from None

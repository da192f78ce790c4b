from typing import Annotated

from fastapi import APIRouter, Query, Response

from app.api.problems import problems
from app.api.responses import json_response
from app.api.state import TheDatabase
from app.files.plant_import import PlantImport
from app.files.schemas import ImportedPlant
from app.files.transfer import (
    TABLE_TYPES,
    Uploaded,
    download,
    gives_file,
    takes_file,
    within_limits,
)
from app.formats.options import LogOptions
from app.formats.plants.writer import write_plant
from app.formats.tables.writer import MEDIA_TYPES
from app.plants.history.routes import TheLearner
from app.plants.parameters import IfMatch, PlantId, ThePlant

router = APIRouter()
_WORKBOOK = gives_file(MEDIA_TYPES["xlsx"])


@router.post(
    "/plants/{plant}/import",
    response_model=ImportedPlant,
    responses={201: {"model": ImportedPlant, "description": "The plant is new."}}
    | problems(400, 409, 412, 413),
    openapi_extra=takes_file(*TABLE_TYPES),
)
async def import_plant(
    plant: PlantId,
    query: Annotated[LogOptions, Query()],
    file: Uploaded,
    database: TheDatabase,
    learner: TheLearner,
    if_match: IfMatch = None,
) -> Response:
    """Make or update a plant from a history log or a workbook of master data.

    A log is learnt from before the answer comes, and overwrites nothing that a person has set.
    """
    with within_limits():
        answer = await PlantImport(database, learner, plant, query, if_match).take(file)
    return json_response(answer.model_dump_json(), 201 if answer.created else 200)


@router.get(
    "/plants/{plant}/export", response_class=Response, responses=_WORKBOOK | problems(404, 413)
)
def export_plant(plant: ThePlant) -> Response:
    """The master data as a workbook. Importing it as it is changes nothing."""
    with within_limits():
        return download(write_plant(plant), "plant", "xlsx")


@router.get("/templates/plant", response_class=Response, responses=_WORKBOOK)
def get_plant_template() -> Response:
    """An empty workbook of master data, to fill in and import."""
    return download(write_plant(None), "plant", "xlsx")

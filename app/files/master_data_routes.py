from typing import Annotated

from fastapi import APIRouter, Query, Response

from app.api.problems import problems
from app.api.responses import json_response
from app.api.state import TheDatabase
from app.files import plant_import
from app.files.schemas import ImportedPlant
from app.files.transfer import TABLE_TYPES, Uploaded, takes_file, within_limits
from app.formats.options import LogOptions
from app.plants.history.routes import TheLearner
from app.plants.parameters import PlantId

router = APIRouter()


@router.post(
    "/plants/{plant}/import",
    response_model=ImportedPlant,
    responses={201: {"model": ImportedPlant, "description": "The plant is new."}}
    | problems(400, 409, 413),
    openapi_extra=takes_file(*TABLE_TYPES),
)
async def import_plant(
    plant: PlantId,
    query: Annotated[LogOptions, Query()],
    file: Uploaded,
    database: TheDatabase,
    learner: TheLearner,
) -> Response:
    """Make or update a plant from a history log, and learn from it. What people set is kept."""
    with within_limits():
        answer = await plant_import.import_plant(database, learner, plant, file, query)
    return json_response(answer.model_dump_json(), 201 if answer.created else 200)

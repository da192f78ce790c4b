from typing import Annotated, Any

from fastapi import APIRouter, Depends, Path, Request, Response
from fastapi.concurrency import run_in_threadpool
from pydantic import TypeAdapter
from sqlalchemy import Connection

from app.api.bodies import JsonBody
from app.api.callers import current_caller
from app.api.openapi import schema_of
from app.api.problems import problems
from app.api.responses import NOT_MODIFIED, json_response, tagged_response
from app.api.state import TheDatabase
from app.model.plant import Plant, check_plant
from app.plants import examples
from app.plants.calls import write
from app.plants.master_data import repository
from app.plants.master_data.schemas import PlantList, PlantSummary, VersionList
from app.plants.master_data.service import check_unchanged, put_master_data
from app.plants.parameters import IfMatch, PlantId, plant_router

plant_body = JsonBody(Plant, examples.PLANTS, check=check_plant)
_MASTER_DATA: dict[int | str, dict[str, Any]] = {
    200: {"content": {"application/json": {"schema": schema_of(TypeAdapter(Plant))}}},
    **NOT_MODIFIED,
}

router = APIRouter()
_plant = plant_router()


@router.get("/plants", tags=["Plants"])
def list_plants(database: TheDatabase) -> PlantList:
    """All plants, with counts of their open orders."""
    with database.read() as connection:
        items = repository.list_plants(connection)
    own = current_caller.get().plant
    return PlantList(items=[item for item in items if own in (None, item.id)])


@_plant.put(
    "",
    response_model=PlantSummary,
    responses={
        201: {"model": PlantSummary, "description": "It is new."},
        **problems(409, 412, 415),
    },
    openapi_extra=plant_body.openapi,
)
async def put_plant(
    plant: PlantId,
    master_data: Annotated[Plant, Depends(plant_body)],
    database: TheDatabase,
    if_match: IfMatch = None,
) -> Response:
    """Make a plant, or replace its master data. Anything that differs makes a new version."""

    def put(connection: Connection) -> tuple[bool, str]:
        check_unchanged(connection, plant, if_match)
        is_new = put_master_data(connection, plant, master_data)
        return is_new, repository.read_etag(connection, plant) or ""

    is_new, etag = await write(database, put)
    summary = await run_in_threadpool(get_plant_summary, plant, database)
    return json_response(summary.model_dump_json(), 201 if is_new else 200, {"ETag": etag})


@_plant.get("", response_class=Response, responses=_MASTER_DATA)
def get_plant(plant: PlantId, request: Request, database: TheDatabase) -> Response:
    """The current master data, as they can be put again."""
    with database.read() as connection:
        version = repository.read_plant(connection, plant).version
        return tagged_response(request, repository.read_version(connection, plant, version))


@_plant.get("/summary")
def get_plant_summary(plant: PlantId, database: TheDatabase) -> PlantSummary:
    """Its version, and counts of its open orders."""
    with database.read() as connection:
        return repository.summarise_plant(connection, plant)


@_plant.get("/versions")
def list_plant_versions(plant: PlantId, database: TheDatabase) -> VersionList:
    """When its master data changed."""
    with database.read() as connection:
        return VersionList(items=repository.list_versions(connection, plant))


@_plant.get("/versions/{version}", response_class=Response, responses=_MASTER_DATA)
def get_plant_version(
    plant: PlantId,
    version: Annotated[int, Path(ge=1, lt=2**31)],
    request: Request,
    database: TheDatabase,
) -> Response:
    """The master data as they were."""
    with database.read() as connection:
        return tagged_response(request, repository.read_version(connection, plant, version))


router.include_router(_plant)

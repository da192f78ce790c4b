from typing import Annotated, Any

from fastapi import APIRouter, Depends, Path, Query, Request, Response
from fastapi.concurrency import run_in_threadpool
from pydantic import Field, Tag, TypeAdapter

from app.api.bodies import JsonBody
from app.api.callers import current_caller
from app.api.openapi import schema_of
from app.api.parameters import QueryModel
from app.api.problems import problems
from app.api.responses import NOT_MODIFIED, json_response, tagged_response
from app.api.state import TheDatabase
from app.model.base import BY_SHAPE
from app.model.history import HistoryEntry
from app.model.plant import Plant, check_plant
from app.model.reports import Receipt, Report, ReportReceipt
from app.plants import examples, history, master, order_routes
from app.plants.backlog import read_backlog
from app.plants.load import load_by_resource
from app.plants.parameters import PlantId, ThePlants, as_single_item
from app.plants.schemas import Learning, Load, PlantList, PlantSummary, VersionList

Reports = Annotated[
    Annotated[Report, Tag("<object>")] | Annotated[list[Report], Tag("<short>")], BY_SHAPE
]

plant_body = JsonBody(Plant, examples.PLANTS, check=check_plant)
reports_body: JsonBody[Reports] = JsonBody(Reports, examples.REPORTS)  # type: ignore[arg-type]
history_body = JsonBody(list[HistoryEntry], examples.HISTORY)

_MASTER_DATA: dict[int | str, dict[str, Any]] = {
    200: {"content": {"application/json": {"schema": schema_of(TypeAdapter(Plant))}}},
    **NOT_MODIFIED,
}

router = APIRouter()
_plant = APIRouter(prefix="/plants/{plant}", tags=["Plants"], responses=problems(404))


class LoadQuery(QueryModel):
    days: int = Field(14, ge=0, le=366)
    """How many days to break the load down by, from today."""


@router.get("/plants", tags=["Plants"])
def list_plants(database: TheDatabase) -> PlantList:
    """All plants, with counts of their open orders."""
    with database.read() as connection:
        items = master.list_plants(connection)
    own = current_caller.get().plant
    return PlantList(items=[item for item in items if own in (None, item.id)])


@_plant.put(
    "",
    response_model=PlantSummary,
    responses={201: {"model": PlantSummary, "description": "It is new."}, **problems(409, 415)},
    openapi_extra=plant_body.openapi,
)
async def put_plant(
    plant: PlantId,
    master_data: Annotated[Plant, Depends(plant_body)],
    plants: ThePlants,
    database: TheDatabase,
) -> Response:
    """Make a plant, or replace its master data. Anything that differs makes a new version."""
    is_new = await plants.put_master_data(plant, master_data)
    summary = await run_in_threadpool(get_plant_summary, plant, database)
    return json_response(summary.model_dump_json(), 201 if is_new else 200)


@_plant.get("", response_class=Response, responses=_MASTER_DATA)
def get_plant(plant: PlantId, request: Request, database: TheDatabase) -> Response:
    """The current master data, as they can be put again."""
    with database.read() as connection:
        version = master.read_site(connection, plant).version
        return tagged_response(request, master.read_version(connection, plant, version))


@_plant.get("/summary")
def get_plant_summary(plant: PlantId, database: TheDatabase) -> PlantSummary:
    """Its version, and counts of its open orders."""
    with database.read() as connection:
        return master.summarise_plant(connection, plant)


@_plant.get("/versions")
def list_plant_versions(plant: PlantId, database: TheDatabase) -> VersionList:
    """When its master data changed."""
    with database.read() as connection:
        return VersionList(items=master.list_versions(connection, plant))


@_plant.get("/versions/{version}", response_class=Response, responses=_MASTER_DATA)
def get_plant_version(
    plant: PlantId,
    version: Annotated[int, Path(ge=1, lt=2**31)],
    request: Request,
    database: TheDatabase,
) -> Response:
    """The master data as they were."""
    with database.read() as connection:
        return tagged_response(request, master.read_version(connection, plant, version))


@_plant.post("/reports", responses=problems(415), openapi_extra=reports_body.openapi)
async def post_reports(
    plant: PlantId, reports: Annotated[Reports, Depends(reports_body)], plants: ThePlants
) -> ReportReceipt:
    """Take one report from the floor, or a list. Neither repeats nor their order matter."""
    if isinstance(reports, list):
        return await plants.post_reports(plant, reports)
    with as_single_item():
        return await plants.post_reports(plant, [reports])


@_plant.get("/load", response_model=Load)
def get_load(
    plant: PlantId, query: Annotated[LoadQuery, Query()], database: TheDatabase
) -> Response:
    """The open work on each resource, in all and by day."""
    with database.read() as connection:
        backlog = read_backlog(connection, plant)
    return json_response(load_by_resource(backlog, query.days).model_dump_json())


@_plant.post("/history", responses=problems(415), openapi_extra=history_body.openapi)
async def post_history(
    plant: PlantId, sent: Annotated[list[HistoryEntry], Depends(history_body)], plants: ThePlants
) -> Receipt:
    """Add rows of a history log, and learn from them. Rows that are there already are skipped."""
    entries = await run_in_threadpool(history.read_entries, await plants.site(plant), sent)
    return await plants.post_history(plant, entries)


@_plant.delete("/history", status_code=204)
async def delete_history(plant: PlantId, plants: ThePlants) -> None:
    """Forget the imported history log. Orders and reports stay."""
    await plants.delete_history(plant)


@_plant.get("/learning")
def get_learning(plant: PlantId, database: TheDatabase) -> Learning:
    """The times that quotes use, what each rests on, and how stated probabilities have held."""
    with database.read() as connection:
        return history.read_learning(connection, plant)


router.include_router(_plant)
router.include_router(order_routes.router)

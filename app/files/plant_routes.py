from typing import Annotated

from fastapi import APIRouter, Query, Response
from fastapi.concurrency import run_in_threadpool

from app.api.callers import current_caller
from app.api.parameters import PreferredWait
from app.api.problems import problems
from app.api.responses import json_response
from app.api.state import TheDatabase
from app.database import now
from app.files import service
from app.files.schemas import (
    ImportedHistory,
    ImportedOrders,
    ImportedReports,
    OrdersPreview,
    OrdersQuery,
    PromisesQuery,
    ReportsQuery,
)
from app.files.transfer import (
    TABLE_TYPES,
    XML_TYPE,
    Uploaded,
    gives_file,
    takes_file,
    within_limits,
)
from app.formats.b2mml.promises import write_promises
from app.formats.options import LogOptions
from app.formats.tables.reader import read_sheets
from app.model.errors import some_of
from app.plants.history.routes import TheLearner
from app.plants.orders import preview
from app.plants.orders.routes import BATCH, TheOrders, seconds
from app.plants.parameters import PlantId, ThePlant

router = APIRouter(prefix="/plants/{plant}", responses=problems(404))


@router.post(
    "/orders/import",
    responses={status: BATCH[status] | {"model": ImportedOrders} for status in (200, 202)}
    | problems(400, 409, 413),
    openapi_extra=takes_file(*TABLE_TYPES, XML_TYPE),
)
async def import_orders(
    query: Annotated[OrdersQuery, Query()],
    file: Uploaded,
    plant: ThePlant,
    plant_orders: TheOrders,
    database: TheDatabase,
    wait: PreferredWait,
) -> Response:
    """Take the orders of a table or a B2MML schedule, all or none. A retry changes nothing."""
    with within_limits():
        read = await run_in_threadpool(service.orders_in, file, query, plant)
    before = await run_in_threadpool(service.promised_turns, database, plant.id, read.items)
    with read.placed():
        taken = await plant_orders.post(
            plant.id, read.items, seconds(wait), current_caller.get().name
        )
    orders = taken.orders
    after = await run_in_threadpool(service.promised_turns, database, plant.id, read.items)
    if touched := [name for name, turn in before.items() if after.get(name) != turn]:
        read.notes.append(f"these orders were promised, and have changed: {some_of(touched, 20)}")
    answer = ImportedOrders(
        items=list(orders), ignored_columns=read.ignored_columns, notes=read.notes
    )
    return json_response(answer.model_dump_json(), 202 if any(o.pending for o in orders) else 200)


@router.post(
    "/orders/preview",
    responses=problems(400, 409, 413),
    openapi_extra=takes_file(*TABLE_TYPES, XML_TYPE),
)
def preview_orders(
    query: Annotated[OrdersQuery, Query()], file: Uploaded, plant: ThePlant, database: TheDatabase
) -> OrdersPreview:
    """What importing this file would change, and which promises it touches. It stores nothing."""
    with within_limits():
        read = service.orders_in(file, query, plant)
    with read.placed():
        items = preview.preview_orders(database, plant.id, read.items)
    return OrdersPreview(items=items, ignored_columns=read.ignored_columns, notes=read.notes)


@router.post("/reports/import", responses=problems(400, 413), openapi_extra=takes_file(XML_TYPE))
async def import_reports(
    plant: PlantId,
    query: Annotated[ReportsQuery, Query()],
    file: Uploaded,
    database: TheDatabase,
    plant_orders: TheOrders,
) -> ImportedReports:
    """Take the reports of a B2MML performance. Neither repeats nor their order matter."""
    with within_limits():
        read = await run_in_threadpool(service.reports_in, file, query, database, plant)
    with read.placed():
        receipt = await plant_orders.report(plant, read.items)
    return ImportedReports(**dict(receipt), notes=read.notes)


@router.post(
    "/history/import", responses=problems(400, 413), openapi_extra=takes_file(*TABLE_TYPES)
)
async def import_history(
    query: Annotated[LogOptions, Query()], file: Uploaded, plant: ThePlant, learner: TheLearner
) -> ImportedHistory:
    """Add a history log, and learn from it. Rows that are there already are skipped."""
    query.time_zone = query.time_zone or plant.time_zone
    with within_limits():
        sheets = await run_in_threadpool(read_sheets, file, query)
        log = await run_in_threadpool(service.log_in, sheets, query)
    with log.placed():
        receipt = await learner.add_history(plant.id, log.entries)
    return ImportedHistory(
        **dict(receipt), ignored_columns=log.ignored_columns, notes=log.notes, skipped=log.skipped
    )


@router.get(
    "/promises/export",
    response_class=Response,
    responses=gives_file(XML_TYPE) | {204: {"description": "No open order has a promise."}},
)
def export_promises(
    plant: PlantId, query: Annotated[PromisesQuery, Query()], database: TheDatabase
) -> Response:
    """The promised dates of all confirmed orders, as a B2MML schedule."""
    orders = service.promised_orders(database, plant)
    if not orders:
        return Response(status_code=204)
    return Response(write_promises(plant, orders, query.version, now()), media_type=XML_TYPE)

"""The routes that take stock and receipts in, as JSON or as a table."""

from collections.abc import Callable, Sequence
from typing import Annotated, Any, TypeVar

from fastapi import APIRouter, Query, Request
from fastapi.concurrency import run_in_threadpool
from sqlalchemy import Connection

from app.api.bodies import JsonBody
from app.api.problems import problems
from app.api.state import TheDatabase
from app.database import Database
from app.files.schemas import ImportedList
from app.files.transfer import TABLE_TYPES, Uploaded, is_file, takes_file, uploaded, within_limits
from app.formats.imported import Imported
from app.formats.inventory import read_receipts, read_stock
from app.formats.options import ReadOptions
from app.model.materials import ReceiptLine, StockLine, Stored
from app.plants import examples
from app.plants.calls import write
from app.plants.materials import service
from app.plants.parameters import PlantId

T = TypeVar("T")
Options = Annotated[ReadOptions, Query()]

stock_body = JsonBody(list[StockLine], examples.STOCK)
receipts_body = JsonBody(list[ReceiptLine], examples.RECEIPTS)

router = APIRouter(prefix="/plants/{plant}", responses=problems(400, 404, 413))


def _or_table(body: JsonBody[Any]) -> dict[str, Any]:
    """Return the `openapi_extra` of a route that takes this JSON or a table."""
    as_json, as_file = body.openapi["requestBody"], takes_file(*TABLE_TYPES)["requestBody"]
    tables = {kind: as_file["content"][kind] for kind in TABLE_TYPES}
    return {"requestBody": as_json | {"content": as_json["content"] | tables}}


@router.put("/stock", responses=problems(415), openapi_extra=_or_table(stock_body))
async def put_stock(
    plant: PlantId, query: Options, request: Request, database: TheDatabase
) -> ImportedList:
    """Say what is on hand now, as JSON or in a table. Of a product left out there is none."""
    if is_file(request):
        return await import_stock(plant, query, await uploaded(request), database)
    return await _store(database, plant, service.put_stock, await stock_body(request))


@router.put("/receipts", responses=problems(415), openapi_extra=_or_table(receipts_body))
async def put_receipts(
    plant: PlantId, query: Options, request: Request, database: TheDatabase
) -> ImportedList:
    """Replace the expected deliveries. Received ones are remembered, even if later left out."""
    if is_file(request):
        return await import_receipts(plant, query, await uploaded(request), database)
    return await _store(database, plant, service.put_receipts, await receipts_body(request))


@router.post("/stock/import", openapi_extra=takes_file(*TABLE_TYPES))
async def import_stock(
    plant: PlantId, query: Options, file: Uploaded, database: TheDatabase
) -> ImportedList:
    """Say in a table what is on hand now. It replaces the last count."""
    with within_limits():
        read = await run_in_threadpool(read_stock, file, query)
    return _with_remarks(await _store(database, plant, service.put_stock, read.items), read)


@router.post("/receipts/import", openapi_extra=takes_file(*TABLE_TYPES))
async def import_receipts(
    plant: PlantId, query: Options, file: Uploaded, database: TheDatabase
) -> ImportedList:
    """Replace the receipts by those of a table, all or none."""
    with within_limits():
        read = await run_in_threadpool(read_receipts, file, query)
    with read.placed():
        return _with_remarks(await _store(database, plant, service.put_receipts, read.items), read)


async def _store(
    database: Database,
    plant: str,
    put: Callable[[Connection, str, Sequence[T]], Stored],
    lines: Sequence[T],
) -> ImportedList:
    stored = await write(database, lambda connection: put(connection, plant, lines))
    return ImportedList(**dict(stored), ignored_columns=[], notes=[])


def _with_remarks(stored: ImportedList, read: Imported[Any]) -> ImportedList:
    return stored.model_copy(update={"ignored_columns": read.ignored_columns, "notes": read.notes})

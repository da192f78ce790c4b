from typing import Annotated

from fastapi import APIRouter, Query
from fastapi.concurrency import run_in_threadpool

from app.api.problems import problems
from app.api.state import TheDatabase
from app.files.schemas import ImportedList
from app.files.transfer import TABLE_TYPES, Uploaded, takes_file, within_limits
from app.formats.inventory import read_receipts, read_stock
from app.formats.options import ReadOptions
from app.plants.calls import write
from app.plants.materials.service import put_receipts, put_stock
from app.plants.parameters import ThePlant

router = APIRouter(prefix="/plants/{plant}", responses=problems(400, 404, 413))


@router.post("/stock/import", openapi_extra=takes_file(*TABLE_TYPES))
async def import_stock(
    query: Annotated[ReadOptions, Query()], file: Uploaded, plant: ThePlant, database: TheDatabase
) -> ImportedList:
    """Say in a table what is on hand now. It replaces the last count."""
    with within_limits():
        read = await run_in_threadpool(read_stock, file, query)
    stored = await write(database, lambda connection: put_stock(connection, plant.id, read.items))
    return ImportedList(**dict(stored), ignored_columns=read.ignored_columns, notes=read.notes)


@router.post("/receipts/import", openapi_extra=takes_file(*TABLE_TYPES))
async def import_receipts(
    query: Annotated[ReadOptions, Query()], file: Uploaded, plant: ThePlant, database: TheDatabase
) -> ImportedList:
    """Replace the receipts by those of a table, all or none."""
    with within_limits():
        read = await run_in_threadpool(read_receipts, file, query)
    with read.placed():
        stored = await write(database, lambda c: put_receipts(c, plant.id, read.items))
    return ImportedList(**dict(stored), ignored_columns=read.ignored_columns, notes=read.notes)

from fastapi import Response
from pydantic_core import to_json

from app.api.responses import json_response
from app.api.state import TheDatabase
from app.model.materials import ReceiptLine, Shortages, StockLine, Suppliers
from app.plants.calls import read, write
from app.plants.materials import service
from app.plants.materials.ledger import read_inventory
from app.plants.materials.repository import read_columns
from app.plants.materials.tasks import work_out_shortages
from app.plants.parameters import PlantId, ThePlant, ThePool, plant_router
from app.plants.state import read_backlog, read_state
from app.shop.materials.deliveries import Deliveries

router = plant_router()


@router.get("/stock", response_model=list[StockLine])
def get_stock(plant: ThePlant, database: TheDatabase) -> Response:
    """What is on hand: the last count, with what has been received, made and used since."""
    with database.read() as connection:
        stock = read_inventory(connection, plant.id).stock
    lines = [{"product": name, "quantity": max(quantity, 0.0)} for name, quantity in stock.items()]
    return json_response(to_json(lines))


@router.get("/receipts", response_model=list[ReceiptLine])
def get_receipts(plant: ThePlant, database: TheDatabase) -> Response:
    """The receipts, as they were last put."""
    with database.read() as connection:
        held = read_columns(connection, plant.id, "receipts")
    return json_response(held.receipts if held else "[]")


@router.delete("/receipts", status_code=204)
async def delete_receipts(plant: PlantId, database: TheDatabase) -> None:
    """Forget all receipts, and so how late each supplier has been."""
    await write(database, lambda connection: service.forget_receipts(connection, plant))


@router.get("/shortages", response_model=Shortages)
async def get_shortages(plant: PlantId, database: TheDatabase, pool: ThePool) -> Response:
    """What must be bought for the open orders, and the last day on which that is safe."""
    backlog = await read(database, lambda connection: read_backlog(connection, plant))
    return json_response(await pool.compute(work_out_shortages, backlog))


@router.get("/suppliers")
def get_suppliers(plant: ThePlant, database: TheDatabase) -> Suppliers:
    """How late each supplier's deliveries are taken to be."""
    with database.read() as connection:
        state = read_state(connection, plant)
    return Suppliers(items=list(Deliveries(state).suppliers()))

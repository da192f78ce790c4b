"""Takes an ERP's lists of stock and receipts in, each inside its caller's write transaction."""

from collections.abc import Sequence

from pydantic import TypeAdapter
from sqlalchemy import Connection

from app.database import now
from app.model.materials import ReceiptLine, StockLine, Stored
from app.plants.master_data.repository import locked_plant
from app.plants.materials.repository import (
    as_text,
    open_inventory,
    outdate_dates,
    read_columns,
    receipts_in,
    update_inventory,
)
from app.plants.tables import stock_moves
from app.shop.materials.lists import delivered, read_receipts, read_stock

_RECEIPTS = TypeAdapter(Sequence[ReceiptLine])


def put_stock(connection: Connection, plant_id: str, sent: Sequence[StockLine]) -> Stored:
    """Replace the plant's stock by a count of this moment."""
    plant, moment = locked_plant(connection, plant_id), now()
    stock, warnings = read_stock(plant, sent)
    open_inventory(connection, plant_id, moment)
    update_inventory(connection, plant_id, counted_at=moment, stock=as_text(stock))
    connection.execute(stock_moves.delete().filter_by(plant_id=plant_id))
    outdate_dates(connection, plant_id)
    return Stored(lines=len(sent), warnings=warnings)


def put_receipts(connection: Connection, plant_id: str, sent: Sequence[ReceiptLine]) -> Stored:
    """Replace the plant's receipts. Raises InvalidInputError, with pointers such as `/3/id`."""
    plant, moment = locked_plant(connection, plant_id), now()
    receipts, warnings = read_receipts(plant, sent, moment)
    listed = _RECEIPTS.dump_json(sent, exclude_none=True).decode()
    open_inventory(connection, plant_id, moment)
    held = read_columns(connection, plant_id, "counted_at", "receipts", "delivered")
    if listed != held.receipts:
        expected = [each for each in receipts if each.received is None and each.quantity]
        received = delivered(receipts_in(held.delivered), receipts, held.counted_at)
        lists = {"expected": as_text(expected), "delivered": as_text(received)}
        update_inventory(connection, plant_id, receipts=listed, **lists)
        outdate_dates(connection, plant_id)
    return Stored(lines=len(sent), warnings=warnings)


def forget_receipts(connection: Connection, plant_id: str) -> None:
    locked_plant(connection, plant_id)
    update_inventory(connection, plant_id, receipts="[]", expected="[]", delivered="[]")
    outdate_dates(connection, plant_id)

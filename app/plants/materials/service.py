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
from app.shop.materials.arrivals import delivered, is_heard_since
from app.shop.materials.lists import read_receipts, read_stock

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
    held = read_columns(connection, plant_id, "counted_at", "receipts", "expected", "delivered")
    is_changed, were_open = listed != held.receipts, receipts_in(held.expected)
    # The same list is news once after a count: what it still lacks cannot be in that count.
    if is_changed or not all(is_heard_since(each, held.counted_at) for each in were_open):
        expected = [each for each in receipts if each.received is None and each.quantity]
        received = delivered(receipts_in(held.delivered), were_open, receipts, held.counted_at)
        lists = {"expected": as_text(expected), "delivered": as_text(received)}
        update_inventory(connection, plant_id, receipts=listed, **lists)
    if is_changed:
        outdate_dates(connection, plant_id)
    return Stored(lines=len(sent), warnings=warnings)


def forget_receipts(connection: Connection, plant_id: str) -> None:
    locked_plant(connection, plant_id)
    update_inventory(connection, plant_id, receipts="[]", expected="[]", delivered="[]")
    outdate_dates(connection, plant_id)

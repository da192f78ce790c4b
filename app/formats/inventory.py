"""Stock and receipts in a table: one row is a product's stock, or a line of a purchase order."""

from collections.abc import Callable
from datetime import date, datetime
from typing import Any, TypeVar
from zoneinfo import ZoneInfo

from pydantic import TypeAdapter

from app.formats.imported import Imported
from app.formats.materials.columns import STOCK
from app.formats.materials.receipts import keep_expected, receipts_table
from app.formats.materials.stock import keep_usable
from app.formats.options import DEFAULT_LIMITS, Limits, ReadOptions
from app.formats.tables.reader import read_sheets, read_table
from app.formats.tables.table import Row, Table, raise_faults
from app.model.errors import InvalidInputError
from app.model.instants import to_utc
from app.model.materials import ReceiptLine, StockLine

T = TypeVar("T")

_STOCK_LIST, _RECEIPT_LIST = TypeAdapter(list[StockLine]), TypeAdapter(list[ReceiptLine])


def read_stock(
    raw: bytes, options: ReadOptions | None = None, limits: Limits = DEFAULT_LIMITS
) -> Imported[StockLine]:
    """Read CSV or Excel. Raises InvalidInputError, or its subclass TooLargeError."""
    options = options or ReadOptions()
    table = read_table(read_sheets(raw, options, limits), STOCK, options)
    return _lines(table, keep_usable, _STOCK_LIST, options)


def read_receipts(
    raw: bytes, options: ReadOptions | None = None, limits: Limits = DEFAULT_LIMITS
) -> Imported[ReceiptLine]:
    """Read CSV or Excel. Raises InvalidInputError, or its subclass TooLargeError."""
    options = options or ReadOptions()
    table = receipts_table(read_sheets(raw, options, limits), options)
    return _lines(table, keep_expected, _RECEIPT_LIST, options)


def _lines(
    table: Table, sift: Callable[[Table], None], kind: TypeAdapter[list[T]], options: ReadOptions
) -> Imported[T]:
    if not table.rows and not table.faults:
        # A list replaces the last, so an export that went wrong must not pass for an empty one.
        detail = "there are no rows below the header; to say that there is nothing, put [] as JSON"
        raise InvalidInputError.at(table.place(None), detail)
    sift(table)
    imported = Imported[T](ignored_columns=table.ignored_columns, notes=table.notes)
    for index, row in enumerate(table.rows):
        imported.places[f"/{index}"] = table.place(row.number)
    lines = [_line(table, row, options.time_zone) for row in table.rows]
    raise_faults(table, further=imported.build(kind, lines))
    return imported


def _line(table: Table, row: Row, zone: str | None) -> dict[str, Any]:
    """Without an offset, a time would be taken to be in the plant's zone."""
    for name, value in row.values.items():
        if isinstance(value, date):
            try:
                is_zoned = zone and isinstance(value, datetime)
                moment = to_utc(value.isoformat(), ZoneInfo(zone or "")) if is_zoned else value
                row.values[name] = moment.isoformat()
            except ValueError as error:
                table.fault(row.number, name, str(error))
    return row.values

"""Stock and receipts in a table: one row is a product's stock, or a line of a purchase order."""

import re
from datetime import date, datetime
from typing import Any, TypeVar
from zoneinfo import ZoneInfo

from pydantic import TypeAdapter

from app.formats.imported import Imported
from app.formats.names import ITEM, PRODUCT, combined, numbered
from app.formats.options import DEFAULT_LIMITS, Limits, ReadOptions
from app.formats.tables.columns import Column, TableSpec
from app.formats.tables.reader import read_sheets, read_table
from app.formats.tables.table import Row, Table, raise_faults
from app.model.errors import InvalidInputError
from app.model.instants import to_utc
from app.model.materials import ReceiptLine, StockLine

T = TypeVar("T")

_PRODUCT = Column("product", "id", PRODUCT, ITEM, required=True)
STOCK = TableSpec(
    ("Stock", "Inventory", "On Hand", "Bestand", "Lagerbestand"),
    (
        _PRODUCT,
        Column(
            "quantity",
            "number",
            "on hand, on hand qty, on hand quantity, qty on hand, quantity on hand, qty, stock, "
            "in stock, stock qty, bestand, lagerbestand, menge",
            "unrestricted, unrestricted stock, inventory, balance, frei verwendbar",
            required=True,
        ),
    ),
    weighty=r"status|blocked|gesperrt|reserv|allocat|quarantin|inspection|availab|verfügb|expir",
)
RECEIPTS = TableSpec(
    ("Receipts", "Purchases", "Purchase Orders", "Bestellungen"),
    (
        Column(
            "id",
            "id",
            numbered("receipt, po, purchase order, purchasing document, bestellung, bestell"),
            numbered("order") + ", order reference, reference",
            required=True,
        ),
        _PRODUCT,
        Column(
            "quantity",
            "number",
            "qty, menge, bestellmenge, "
            + combined("qty, quantity", "order {}, ordered {}, {} ordered"),
            "ordered, pcs, pieces",
            required=True,
        ),
        Column(
            "expected",
            "instant",
            "expected date, expected arrival, expected delivery, eta, confirmed date",
            "due, due date, promised date, delivery date, scheduled date, "
            "liefertermin, lieferdatum",
            required=True,
        ),
        Column(
            "status", "text", "state, po status, line status", "purchase order status, order status"
        ),
        Column("deleted", "text", "deletion indicator, deletion flag, löschkennzeichen"),
        Column("supplier", "id", numbered("supplier, vendor, lieferant")),
        Column(
            "received",
            "instant",
            "received date, received at, received on, date received, receipt date, wareneingang",
        ),
        Column(
            "quantity_received",
            "number",
            combined("qty, quantity", "received {}, {} received, delivered {}, {} delivered"),
        ),
    ),
    weighty=r"cancel|storn|delet|lösch|closed|complete|\bopen\b|offen|remaining"
    r"|confirm|bestätig|revised|promis|\bdue\b|deliver\w* ?date",
)
# The statuses of lines that will never come, and of lines of which nothing more will.
_VOID = re.compile(r"cancel|void|reject|delet|draft|rfq|storn|gelöscht|entwurf", re.IGNORECASE)
_OVER = re.compile(
    r"closed|completed?|(fully )?(received|delivered)|erledigt|abgeschlossen", re.IGNORECASE
)
# These close a job, but a purchase may still be on its way.
_UNDER_WAY = re.compile(r"shipped|dispatched|despatched|invoiced|versendet|versandt", re.IGNORECASE)
_NOT_SET = ("", "0", "n", "no", "nein", "false", "-")
_STOCK_LIST, _RECEIPT_LIST = TypeAdapter(list[StockLine]), TypeAdapter(list[ReceiptLine])


def read_stock(
    raw: bytes, options: ReadOptions | None = None, limits: Limits = DEFAULT_LIMITS
) -> Imported[StockLine]:
    """Read CSV or Excel. Raises InvalidInputError, or its subclass TooLargeError."""
    return _read(raw, STOCK, _STOCK_LIST, options or ReadOptions(), limits)


def read_receipts(
    raw: bytes, options: ReadOptions | None = None, limits: Limits = DEFAULT_LIMITS
) -> Imported[ReceiptLine]:
    """Read CSV or Excel. Raises InvalidInputError, or its subclass TooLargeError."""
    return _read(raw, RECEIPTS, _RECEIPT_LIST, options or ReadOptions(), limits)


def _read(
    raw: bytes, spec: TableSpec, kind: TypeAdapter[list[T]], options: ReadOptions, limits: Limits
) -> Imported[T]:
    table = read_table(read_sheets(raw, options, limits), spec, options)
    if not table.rows and not table.faults:
        # A list replaces the last, so an export that went wrong must not pass for an empty one.
        detail = "there are no rows below the header; to say that there is nothing, put [] as JSON"
        raise InvalidInputError.at(table.place(None), detail)
    _leave_out_by_status(table)
    imported = Imported[T](ignored_columns=table.ignored_columns, notes=table.notes)
    for index, row in enumerate(table.rows):
        imported.places[f"/{index}"] = table.place(row.number)
    lines = [_line(table, row, options.time_zone) for row in table.rows]
    raise_faults(table, further=imported.build(kind, lines))
    return imported


def _leave_out_by_status(table: Table) -> None:
    """Leave out the lines that will not come. A closed one is kept if it says when it came."""
    gone, coming = set[int](), set[int]()
    for row in table.rows:
        status, mark = row.values.pop("status", ""), row.values.pop("deleted", "")
        is_over = row.number in table.closed or _OVER.fullmatch(status)
        if _VOID.search(status) or mark.lower() not in _NOT_SET:
            gone.add(row.number)
        elif is_over and "received" not in row.values:
            (coming if _UNDER_WAY.fullmatch(status) else gone).add(row.number)
    table.note(sorted(gone - table.closed), "left out: by its status it is not expected")
    table.note(sorted(coming), "expected all the same, since it has not been received")
    table.rows = [row for row in table.rows if row.number not in gone]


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

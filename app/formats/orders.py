"""Orders in a table: one row is a line of an order."""

from datetime import datetime
from typing import get_args
from zoneinfo import ZoneInfo

from pydantic import TypeAdapter

from app.formats.imported import Imported
from app.formats.names import (
    ITEM,
    LOOSE_QUANTITY,
    LOOSE_REQUESTED,
    OPERATION,
    ORDER,
    PRODUCT,
    QUANTITY,
    REQUESTED,
    SALES_ORDER,
    numbered,
)
from app.formats.options import DEFAULT_LIMITS, Limits, ReadOptions
from app.formats.tables.columns import Column, TableSpec, pass_over
from app.formats.tables.grid import quoted
from app.formats.tables.groups import Document, check_spellings, grouped, picked, shared
from app.formats.tables.reader import read_sheets, read_table
from app.formats.tables.table import Row, Table, raise_faults
from app.model.errors import InvalidInputError
from app.model.instants import to_utc
from app.model.orders import AskedStatus, Order

ORDERS = TableSpec(
    ("Orders", "Order Lines", "Aufträge"),
    (
        Column(
            "order",
            "id",
            f"{ORDER}, {SALES_ORDER}",
            numbered("po, purchase order, customer po"),
            required=True,
        ),
        # Alone, "Item" is the product. Beside "Material" it is the line.
        Column("product", "id", PRODUCT, ITEM, required=True),
        Column("line", "id", "line id, line no, line item, order line, position, pos", "item"),
        Column("quantity", "number", QUANTITY, LOOSE_QUANTITY, required=True),
        Column(
            "customer",
            "id",
            numbered("customer"),
            numbered("client, sold to, kunde, kunden, cliente"),
            incidental=True,
        ),
        Column("requested", "instant", REQUESTED, LOOSE_REQUESTED),
        Column("material_date", "instant", "release, release date, earliest start, not before"),
        Column("promised", "instant", "promised date, promise date, confirmed date"),
        Column("status", "text"),
        Column("expires", "instant", "valid until"),
        Column("contingency_budget", "number"),
        Column("on_time_probability", "number"),
        Column("rush", "text"),
        Column("revision", "number"),
        Column("operation", "id", OPERATION),
    ),
)
_LINE_DATES = ("requested", "material_date", "promised")
_OF_ORDER = ("status", "expires", "contingency_budget", "on_time_probability", "rush", "revision")
_FLAGS = {
    **dict.fromkeys(("true", "yes", "y", "1", "x", "ja", "wahr"), True),
    **dict.fromkeys(("false", "no", "n", "0", "nein", "falsch"), False),
}
_ORDER_LIST = TypeAdapter(list[Order])


def read_orders(
    raw: bytes,
    options: ReadOptions | None = None,
    status: AskedStatus = "quoted",
    limits: Limits = DEFAULT_LIMITS,
) -> Imported[Order]:
    """Read CSV or Excel. `status` is for orders that name none. Raises InvalidInputError."""
    options = options or ReadOptions()
    table = read_table(read_sheets(raw, options, limits), ORDERS, options)
    _check_columns(table)
    check_spellings(table, "order")
    for row in table.rows:
        _read_words(table, row)
        if options.time_zone:
            _add_offsets(table, row, ZoneInfo(options.time_zone))
    imported = Imported[Order](ignored_columns=table.ignored_columns, notes=table.notes)
    orders = [
        {"id": name, "status": status} | _order(table, rows, f"/{o}", imported.places)
        for o, (name, rows) in enumerate(grouped(table.rows, "order").items())
    ]
    raise_faults(table, further=imported.build(_ORDER_LIST, orders))
    return imported


def _check_columns(table: Table) -> None:
    if "operation" in table.sources:
        raise InvalidInputError.at(
            table.place(table.header_row, "operation"),
            "a row must be a line of an order, not an operation, or its quantity would count "
            "several times; if each row is a line, set the option column operation=",
        )
    if not table.rows and not table.faults:
        raise InvalidInputError.at(table.place(None), "there are no orders below the header")


def _read_words(table: Table, row: Row) -> None:
    if status := row.values.pop("status", None):
        if status.lower() in get_args(AskedStatus):
            row.values["status"] = status.lower()
        else:
            detail = f"{quoted(status)} is not inquiry, quoted or confirmed; {pass_over('status')}"
            table.fault(row.number, "status", detail)
    if word := row.values.get("rush"):
        if word.lower() not in _FLAGS:
            table.fault(row.number, "rush", f"{quoted(word)} is neither yes nor no")
        row.values["rush"] = _FLAGS.get(word.lower(), False)


def _add_offsets(table: Table, row: Row, zone: ZoneInfo) -> None:
    """Without one, a time would be taken to be in the plant's zone."""
    for name, moment in row.values.items():
        if isinstance(moment, datetime):
            try:
                row.values[name] = to_utc(moment.isoformat(), zone)
            except ValueError as error:
                table.fault(row.number, name, str(error))


def _order(table: Table, rows: list[Row], pointer: str, places: dict[str, str]) -> Document:
    """A date on which all lines agree is the order's."""
    common = [name for name in _LINE_DATES if len({row.values.get(name) for row in rows}) == 1]
    own = ["product", "quantity", *(name for name in _LINE_DATES if name not in common)]
    if any("line" in row.values for row in rows):  # A line's place could be another's id.
        for row in (row for row in rows if "line" not in row.values):
            table.fault(row.number, "line", "is empty, but other lines of this order have an id")
    places[pointer] = table.place(rows[0].number)
    for name in (*common, *_OF_ORDER):
        if giving := next((row for row in rows if name in row.values), None):
            places[f"{pointer}/{name}"] = table.place(giving.number, name)
    for i, row in enumerate(rows):
        places[f"{pointer}/lines/{i}"] = table.place(row.number)
        for name in row.values.keys() & own:
            places[f"{pointer}/lines/{i}/{name}"] = table.place(row.number, name)
    lines = [picked(row, own) | {"id": row.values.get("line")} for row in rows]
    return shared(table, rows, (*common, *_OF_ORDER)) | _customer(table, rows) | {"lines": lines}


def _customer(table: Table, rows: list[Row]) -> Document:
    """A production order may serve several customers, which is no reason to refuse it."""
    named = grouped(rows, "customer")
    if len(named) > 1:
        table.note([rows[0].number], "the order has several customers, and the first is taken")
    return {"customer": next(iter(named))} if named else {}

"""Orders in a table: one row is a line of an order."""

from datetime import datetime
from itertools import pairwise
from typing import get_args
from zoneinfo import ZoneInfo

from pydantic import TypeAdapter

from app.formats.imported import Imported
from app.formats.names import (
    ITEM,
    LAST_PRODUCT,
    LAST_RELEASE,
    LAST_REQUESTED,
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
from app.formats.tables.columns import TELLING, Column, TableSpec, pass_over
from app.formats.tables.grid import quoted
from app.formats.tables.groups import Document, check_spellings, grouped, picked, shared
from app.formats.tables.reader import read_sheets, read_table
from app.formats.tables.state_words import NO, YES, says_begun, says_open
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
            "order reference, commande, pedido",
            required=True,
            heads="product",
        ),
        # Alone, "Item" is the product. Beside "Material" it is the line.
        Column("product", "id", PRODUCT, ITEM, LAST_PRODUCT, required=True),
        Column("line", "id", "line id, line no, line item, order line, position, pos", "item"),
        Column("quantity", "number", QUANTITY, LOOSE_QUANTITY, required=True),
        Column(
            "customer",
            "id",
            numbered("customer"),
            numbered("client, sold to, kunde, kunden, cliente"),
            incidental=True,
        ),
        Column("requested", "instant", REQUESTED, LOOSE_REQUESTED, LAST_REQUESTED),
        Column(
            "material_date",
            "instant",
            "release, release date, earliest start, not before",
            last_names=LAST_RELEASE,
        ),
        Column("promised", "instant", "promised date, promise date, confirmed date"),
        Column("status", "text"),
        Column(
            "rejection_reason",
            "text",
            last_names="reason for rejection, cancellation reason, "
            "cancel reason, absagegrund, stornogrund, motif de refus, motivo de rechazo",
        ),
        Column("expires", "instant", "valid until"),
        Column("contingency_budget", "number"),
        Column("on_time_probability", "number"),
        Column("rush", "text"),
        Column("revision", "number"),
        Column("transit_days", "number"),
        Column("from_stock", "text"),
        Column("to_stock", "text"),
        Column("operation", "id", OPERATION),
    ),
    weighty=r"remaining|\bopen\b|\brest|offen|shipped|delivered|geliefert|balance|status|\bhold"
    r"|priorit|transit|\bdue\b|termin|(ship|deliver|request|promis|confirm|start)\w* ?date"
    r"|outstanding|back ?order|reject|block|sperr",
    telling=TELLING,
    summed=("quantity",),
)
_LINE_DATES = ("requested", "material_date", "promised")
_OF_ORDER = (
    "status",
    "expires",
    "contingency_budget",
    "on_time_probability",
    "rush",
    "revision",
    "transit_days",
)
_FLAGS = ("rush", "from_stock", "to_stock")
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
    _close_rejected(table)
    _share_dates_of_first_rows(table)
    _drop_closed(table)
    _note_repeats(table)
    check_spellings(table, "order")
    merely_open = [row.number for row in table.rows if _is_open(row.values.get("status", ""))]
    table.note(merely_open, f"open, and so taken as {status}; the option status names another")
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


def _close_rejected(table: Table) -> None:
    """A line that has a reason for its rejection, whichever it is, will not be made."""
    reasons = {row.number: row.values.pop("rejection_reason", "no").lower() for row in table.rows}
    rejected = [n for n, reason in reasons.items() if reason not in NO and reason.strip("0")]
    table.note(rejected, f"left out as rejected, by {table.place(None, 'rejection_reason')}")
    table.closed.update(rejected)


def _share_dates_of_first_rows(table: Table) -> None:
    """A list that names each order on its first row alone may give its dates there too."""
    further = [row for row in table.rows if row.number in table.carried]
    names = [name for name in _LINE_DATES if not any(name in row.values for row in further)]
    for first, *rest in grouped(table.rows, "order").values() if further else ():
        for row in rest:
            row.values |= {name: first.values[name] for name in names if name in first.values}


def _is_open(status: str) -> bool:
    return says_open(status) or says_begun(status)


def _drop_closed(table: Table) -> None:
    """Lines that are left keep their place as their id, as they had it in earlier files."""
    for rows in grouped(table.rows, "order").values():
        has_closed = any(row.number in table.closed for row in rows)
        if has_closed and not any("line" in row.values for row in rows):
            for place, row in enumerate(rows, 1):
                row.values["line"] = str(place)
    table.rows = [row for row in table.rows if row.number not in table.closed]


def _note_repeats(table: Table) -> None:
    pairs = (pair for rows in grouped(table.rows, "order").values() for pair in pairwise(rows))
    same = [b.number for a, b in pairs if a.values == b.values and "line" not in b.values]
    table.note(same, "repeats the line before it, and counts as a further line")


def _read_words(table: Table, row: Row) -> None:
    if status := row.values.pop("status", None):
        if status.lower() in get_args(AskedStatus):
            row.values["status"] = status.lower()
        else:
            detail = f"{quoted(status)} is not inquiry, quoted or confirmed; {pass_over('status')}"
            if not _is_open(status):
                table.fault(row.number, "status", detail)
    for name in row.values.keys() & _FLAGS:
        word = row.values[name]
        if word.lower() not in YES | NO:
            table.fault(row.number, name, f"{quoted(word)} is neither yes nor no")
        row.values[name] = word.lower() in YES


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
    own = [
        "product",
        "quantity",
        "from_stock",
        "to_stock",
        *(name for name in _LINE_DATES if name not in common),
    ]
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

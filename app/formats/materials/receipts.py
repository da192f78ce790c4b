"""What is still to come of each line of a purchase order, and when."""

import re
from math import inf

from app.formats.materials.columns import OPEN_QUANTITY, RECEIPTS
from app.formats.options import ReadOptions
from app.formats.tables.columns import key, plain
from app.formats.tables.grid import Sheet
from app.formats.tables.groups import Document
from app.formats.tables.numbers import possible_amounts
from app.formats.tables.reader import read_table
from app.formats.tables.shapes import NOTHING
from app.formats.tables.state_words import NO, says_begun, says_open
from app.formats.tables.table import Table
from app.formats.tables.unread import cells_of
from app.model.errors import some_of

# The statuses of lines that will never come, and of lines of which nothing more will.
_VOID = re.compile(r"cancel|void|reject|delet|draft|rfq|storn|geloscht|entwurf|brouillon|borrador")
_OVER = re.compile(
    r"closed|completed?|(fully )?(received|delivered)|erledigt|abgeschlossen|erhalten|eingegangen"
    r"|recue?|receptionnee?|recibid[oa]|entregad[oa]|ricevut[oa]|recebid[oa]|ontvangen"
)
# These close a job, but a purchase may still be on its way.
_UNDER_WAY = re.compile(r"shipped|dispatched|despatched|invoiced|versendet|versandt")
_ORDERED = re.compile(
    r"ordered|on order|confirmed|acknowledged|sent|issued|in transit|purchase( order)?|partial"
    r"|bestellt|bestatigt|confirmee?|commandee?|confirmad[oa]|"
)
_OPEN_TITLES = {key(plain(name)) for name in OPEN_QUANTITY.split(",")}
_NOT_SET = NO | {"", "-"}
# Suppliers deliver a little more than was ordered, but not this much more.
_MOST_RECEIVED = 2


def receipts_table(sheets: list[Sheet], options: ReadOptions) -> Table:
    """Read the table. A column "Received" may hold dates or quantities, and its cells decide."""
    table = read_table(sheets, RECEIPTS, options)
    source = table.sources.get("received")
    if not source or options.mapping.keys() & {"received", "quantity_received"}:
        return table
    body = [row for row in table.sheet.rows if row[0] > table.header_row]
    cells = set(cells_of(body, source.index)) - NOTHING - {source.title}
    if "quantity_received" in table.sources or not cells or not all(map(possible_amounts, cells)):
        return table
    columns = [*options.column, "received=", f"quantity_received={source.title}"]
    again = read_table(sheets, RECEIPTS, options.model_copy(update={"column": columns}))
    amounts = (row.values for row in again.rows if "quantity_received" in row.values)
    if any(v["quantity_received"] > _MOST_RECEIVED * v["quantity"] for v in amounts):
        return table
    again.notes.append(f"{again.place(None, 'quantity_received')}: read as a quantity, not a date")
    return again


def keep_expected(table: Table) -> None:
    """Leave each row with the fields of a receipt."""
    _read_open_quantities(table)
    _leave_out_by_status(table)
    for row in table.rows:
        dates = [
            row.values.pop(name, None) for name in ("expected", "confirmed_for", "ordered_for")
        ]
        row.values["expected"] = next(filter(None, dates), None)
        if not any(dates):
            table.fault(row.number, "expected", "is empty, but every row needs its expected date")
    table.rows = [row for row in table.rows if row.values["expected"]]


def _read_open_quantities(table: Table) -> None:
    if key(plain(table.sources["quantity"].title)) in _OPEN_TITLES:
        for row in table.rows:  # What has come is taken off already.
            row.values.pop("quantity_received", None)
    left = [(r, r.values.pop("quantity_open")) for r in table.rows if "quantity_open" in r.values]
    if any(rest > row.values["quantity"] for row, rest in left):  # A balance may be money.
        place = table.place(None, "quantity_open")
        table.notes.append(f"{place}: not read as what is still open, as it exceeds the quantity")
        return
    unfinished = []
    for row, rest in left:
        values = row.values
        if "received" in values and rest <= 0:
            _close_short(values)
            continue
        come = values["quantity"] - max(rest, 0)
        values["quantity_received"] = max(come, values.get("quantity_received", 0))
        unfinished += [row.number] if values.pop("received", None) else []
    table.note(unfinished, "has a date of receipt, but the rest is still expected")


def _close_short(values: Document) -> None:
    """Nothing more will come, so the line was for what has."""
    values["quantity"] = min(values["quantity"], values.get("quantity_received") or inf)


def _leave_out_by_status(table: Table) -> None:
    """Leave out the lines that will not come. A closed one is kept if it says when it came."""
    gone, coming, unknown = set[int](), set[int](), dict[int, str]()
    for row in table.rows:
        word = row.values.pop("status", "")
        status = plain(word)
        is_deleted, is_complete = (
            row.values.pop(name, "").lower() not in _NOT_SET
            for name in ("deleted", "delivery_completed")
        )
        is_over = is_complete or row.number in table.closed or _OVER.fullmatch(status)
        if is_deleted or _VOID.search(status):
            gone.add(row.number)
        elif is_over and "received" in row.values:
            _close_short(row.values)
        elif is_over:
            (coming if _UNDER_WAY.fullmatch(status) and not is_complete else gone).add(row.number)
        elif not (says_open(word) or says_begun(word) or _ORDERED.fullmatch(status)):
            unknown[row.number] = word
    table.note(sorted(gone - table.closed), "left out: by its status it is not expected")
    table.note(sorted(coming), "expected all the same, since it has not been received")
    words = some_of([*dict.fromkeys(unknown.values())])
    table.note([*unknown], f"counted, although its status is {words}")
    table.rows = [row for row in table.rows if row.number not in gone]

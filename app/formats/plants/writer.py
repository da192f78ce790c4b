"""Writes a plant's master data as a workbook that reads back to the same plant."""

from collections.abc import Iterable, Iterator
from datetime import date, datetime
from typing import Any

from app.formats.options import TooLargeError
from app.formats.plants import columns
from app.formats.plants.help import HELP_TABLE
from app.formats.schedules.estimates import ESTIMATES
from app.formats.schedules.routings import is_in_order_of_ids
from app.formats.tables.columns import Column, TableSpec
from app.formats.tables.groups import Document
from app.formats.tables.rich import write_id, write_list, write_time
from app.formats.tables.writer import OutputTable, Value, write_tables
from app.model.calendars import WEEKDAYS
from app.model.instants import read_iso
from app.model.plant import Plant

_LONGEST_CELL = 32_767
# A distribution stands in one cell, so these are only read.
_NOT_WRITTEN = {"active", *ESTIMATES, "distribution"} - {"duration"}
_FIRST_YEAR_OF_EXCEL = 1902


def write_plant(plant: Plant | None) -> bytes:
    """Return the workbook of a plant, or the empty template."""
    unit = plant.time_unit if plant else "hours"
    rows = _rows(plant.model_dump(mode="json", exclude_none=True)) if plant else {}
    tables = [_table(spec, rows.get(spec, ()), unit) for spec in columns.SHEETS]
    return write_tables([*tables, HELP_TABLE], "xlsx")


def _rows(plant: Document) -> dict[TableSpec, Iterable[Document]]:
    resources, calendars, products = plant["resources"], plant["calendars"], plant["products"]
    has_lone_calendar = len(calendars) == 1 and calendars[0]["id"] != columns.ALWAYS_OPEN
    unnamed = {"calendar": columns.ALWAYS_OPEN} if has_lone_calendar else {}
    holidays = [
        *({"calendar": c["id"], "from": day} for c in calendars for day in c["holidays"]),
        *_below(calendars, "calendar", "closed"),
    ]
    return {
        columns.SETTINGS: [plant],
        columns.RESOURCES: [
            unnamed | r | r.get("breakdowns", {}) | {"resource": r["id"]} for r in resources
        ],
        columns.SHIFTS: [
            c | s | {"calendar": c["id"]} for c in calendars for s in c["shifts"] or [{}]
        ],
        columns.HOLIDAYS: holidays,
        columns.OVERTIME: _below(calendars, "calendar", "overtime"),
        columns.CHANGEOVERS: _below(resources, "resource", "changeovers"),
        columns.PRODUCTS: [product | {"product": product["id"]} for product in products],
        columns.ROUTINGS: [row for product in products for row in _routing(product)],
        columns.COMPONENTS: [
            each | {"product": product["id"], "component": each["product"]}
            for product in products
            for each in product.get("components", ())
        ],
    }


def _below(parts: list[Document], name: str, field: str) -> list[Document]:
    return [each | {name: part["id"]} for part in parts for each in part[field]]


def _routing(product: Document) -> Iterator[Document]:
    operations = product.get("operations", [])
    needs_order = not is_in_order_of_ids([operation["id"] for operation in operations])
    for place, operation in enumerate(operations, 1):
        choices = [c["resource"] if len(c) == 1 else c for c in operation["alternatives"]]
        yield operation | {
            "product": product["id"],
            "operation": operation["id"],
            "alternatives": choices or None,
            "needs": operation["needs"] or None,
            "predecessors": operation.get("after"),
            "routing_order": place if needs_order else None,
        }


def _table(spec: TableSpec, rows: Iterable[Document], unit: str) -> OutputTable:
    written = [column for column in spec.columns if column.field not in _NOT_WRITTEN]
    header = [f"{c.field} ({unit})" if c.kind == "duration" else c.field for c in written]
    cells = [[_cell(column, row.get(column.field)) for column in written] for row in rows]
    for number, row in enumerate(cells, 2):
        if any(isinstance(cell, str) and len(cell) > _LONGEST_CELL for cell in row):
            detail = (
                f"a cell would exceed Excel's {_LONGEST_CELL:,} characters; get the plant as JSON"
            )
            raise TooLargeError.at(f"sheet '{spec.names[0]}', row {number}", detail)
    texts = [column.field for column in written if column.kind in ("id", "text")]
    return OutputTable(spec.names[0], header, cells, texts)


def _cell(column: Column, value: Any) -> Value:
    if value is None:
        return None
    if column.field == "days":
        return _days(value)
    match column.kind:
        case "id":
            return write_id(value)
        case "text":
            return write_list(value)
        case "duration":
            return write_time(value)
        case "instant":
            return _moment(read_iso(value))
    return value if isinstance(value, str) else float(value)


def _moment(moment: date) -> Value:
    """Excel's times have no offset, and its days begin in 1900."""
    is_day = not isinstance(moment, datetime) and moment.year >= _FIRST_YEAR_OF_EXCEL
    return moment if is_day else moment.isoformat().replace("T", " ")


def _days(days: list[str]) -> str:
    names = [day.title() for day in WEEKDAYS if day in days]
    places = [place for place, day in enumerate(WEEKDAYS) if day in days]
    is_range = len(places) > 2 and places[-1] - places[0] == len(places) - 1
    return f"{names[0]}-{names[-1]}" if is_range else ", ".join(names)

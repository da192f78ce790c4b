"""Tells which sheets of a file hold which master data, and whether it is a log instead."""

from app.formats.history_columns import LOG
from app.formats.options import ReadOptions
from app.formats.plants.columns import (
    CHANGEOVERS,
    COMPONENTS,
    PRODUCTS,
    RESOURCES,
    ROUTINGS,
    SHEETS,
    SHIFTS,
)
from app.formats.tables.columns import TableSpec
from app.formats.tables.grid import Sheet
from app.formats.tables.headers import find_header
from app.model.errors import InvalidInputError, unknown

# A sheet of another name is known by its required columns and this one. The first that fits counts.
_TELLING = {
    COMPONENTS: "quantity",
    ROUTINGS: "operation",
    SHIFTS: "days",
    CHANGEOVERS: "duration",
    RESOURCES: "machines",
    PRODUCTS: "lead_time",
}


def master_data_sheets(sheets: list[Sheet], options: ReadOptions) -> dict[TableSpec, Sheet]:
    """Return the sheets of master data. None are returned if the file seems to be a log."""
    names = [sheet.name for sheet in sheets if sheet.name]
    if options.sheet and names:
        sheets = [s for s in sheets if (s.name or "").casefold() == options.sheet.casefold()]
        if not sheets:
            raise InvalidInputError.at("sheet", unknown("sheet", options.sheet, names))
    if any(_is_log(sheet, options) for sheet in sheets if not sheet.hidden):
        return {}
    found: dict[TableSpec, Sheet] = {}
    for sheet in sheets:
        spec = next((spec for spec in SHEETS if spec.is_name_of(sheet)), None)
        spec = spec or _by_columns(sheet, options)
        if spec and (other := found.setdefault(spec, sheet)) is not sheet:
            detail = f"lists {spec.names[0].lower()}, as sheet '{other.name}' does; keep one"
            raise InvalidInputError.at(sheet.place(), detail)
    return found


def mapped_columns(spec: TableSpec, options: ReadOptions) -> list[str]:
    """Return the options `column` that are for this sheet: its own, and those of its fields."""
    fields = {column.field for column in spec.columns}
    pairs = ((pair, *pair.partition(".")) for pair in options.column)
    own = (rest if spec.is_name_of(Sheet(sheet)) else pair for pair, sheet, _, rest in pairs)
    return [pair for pair in own if pair.partition("=")[0].strip().lower() in fields]


def _is_log(sheet: Sheet, options: ReadOptions) -> bool:
    """A log that lacks a column is still a log, and must be refused as one."""
    named = find_header(sheet, LOG, options.mapping).sources.keys()
    return len(named & {"order", "operation"}) > 0 and len(named & {"order", "start", "end"}) > 1


def _by_columns(sheet: Sheet, options: ReadOptions) -> TableSpec | None:
    if sheet.hidden or "order" in find_header(sheet, LOG, options.mapping).sources:
        return None
    for spec, telling in _TELLING.items():
        mapping = options.model_copy(update={"column": mapped_columns(spec, options)}).mapping
        header = find_header(sheet, spec, mapping)
        if header.complete and telling in header.sources:
            return spec
    return None

"""Puts the sheets of a workbook over a plant's master data."""

from typing import NamedTuple, get_args

from app.formats.options import DEFAULT_LIMITS, ReadOptions, ScheduleOptions
from app.formats.plants import floor, products
from app.formats.plants.columns import (
    CHANGEOVERS,
    COMPONENTS,
    HOLIDAYS,
    OVERTIME,
    PRODUCTS,
    RESOURCES,
    ROUTINGS,
    SETTINGS,
    SHIFTS,
)
from app.formats.plants.draft import Draft, put_cells
from app.formats.plants.help import HELP_TABLE
from app.formats.plants.sheets import mapped_columns
from app.formats.plants.spelling import keep_spelling
from app.formats.schedules.checks import check_units, check_units_elsewhere
from app.formats.tables.columns import TableSpec
from app.formats.tables.grid import Allowance, Sheet, quoted
from app.formats.tables.groups import Document
from app.formats.tables.reader import read_table
from app.formats.tables.table import Table, raise_faults
from app.model.errors import Fault, InvalidInputError, some_of, unknown
from app.model.instants import TimeUnit
from app.model.parsing import validate
from app.model.plant import Plant, check_plant

Tables = dict[TableSpec, Table]
_KINDS = ("resources", "calendars", "products")
_TARGETS = ("on_time_probability", "contingency_budget")


class ReadPlant(NamedTuple):
    plant: Plant
    ignored_columns: list[str]
    notes: list[str]


def read_master_data(
    sheets: list[Sheet], found: dict[TableSpec, Sheet], options: ReadOptions, stored: Plant
) -> ReadPlant:
    """Return `stored` with what the `found` sheets say. Raises InvalidInputError."""
    _check_mapping(found, options)
    document = stored.model_dump(mode="json", exclude_none=True)
    tables = {SETTINGS: _table(found, SETTINGS, options, "hours")} if SETTINGS in found else {}
    if SETTINGS in tables:
        _read_settings(document, tables[SETTINGS])
    unit: TimeUnit = document["time_unit"]
    tables |= {spec: _table(found, spec, options, unit) for spec in found if spec is not SETTINGS}
    raise_faults(*tables.values())
    for spec in tables.keys() & {ROUTINGS, COMPONENTS}:
        products.leave_out_inactive(tables[spec])
    filled = {spec: table for spec, table in tables.items() if table.rows}
    if not filled:
        raise InvalidInputError.at("", "the file has no master data below its headers")
    is_whole = (
        RESOURCES in filled
        and ROUTINGS in tables
        and (ROUTINGS in filled or not any(stored.routings.values()))
    )
    parts = ({part["id"]: part for part in document[kind]} for kind in _KINDS)
    draft = Draft(next(parts), next(parts), next(parts), is_whole)
    tables = tables if is_whole else filled
    notes = _read_parts(draft, tables, _options(options, ROUTINGS, unit), document)
    _check_units(tables, draft, stored, unit)
    if SETTINGS in filled:
        for name in filled[SETTINGS].sources:
            draft.origins.add(f"/{name}", filled[SETTINGS], filled[SETTINGS].rows[0], name)
    plant = _checked(document, draft, tables)
    keep_spelling(plant, stored)
    if not is_whole and (stored.resources or stored.products):
        notes.append("the file is not a whole plant, so what it does not name stays as it is")
    unread = [s.name or "" for s in sheets if not any(s is other for other in found.values())]
    if unread := [name for name in unread if name != HELP_TABLE.name]:
        notes.append(f"sheets not read: {some_of(unread)}")
    ignored = [
        f"{table.sheet.name}: {title}" if table.sheet.name else title
        for table in tables.values()
        for title in table.ignored_columns
    ]
    return ReadPlant(
        plant, ignored, [*dict.fromkeys(n for t in tables.values() for n in t.notes), *notes]
    )


def _check_mapping(found: dict[TableSpec, Sheet], options: ReadOptions) -> None:
    known = {
        prefix + column.field
        for spec in found
        for prefix in ("", *(f"{name.lower()}." for name in spec.names))
        for column in spec.columns
    }
    if strangers := [name for name in options.mapping if name not in known]:
        raise InvalidInputError([Fault("column", unknown("field", s, known)) for s in strangers])


def _options(options: ReadOptions, spec: TableSpec, unit: TimeUnit) -> ScheduleOptions:
    given: Document = {name: getattr(options, name) for name in ReadOptions.model_fields}
    own: Document = {"column": mapped_columns(spec, options), "sheet": None, "time_unit": unit}
    return ScheduleOptions.model_construct(**given | own)


def _table(
    found: dict[TableSpec, Sheet], spec: TableSpec, options: ReadOptions, unit: TimeUnit
) -> Table:
    return read_table([found[spec]], spec, _options(options, spec, unit))


def _read_settings(document: Document, table: Table) -> None:
    if len(table.rows) > 1 or not table.sources:
        detail = "settings stand side by side, in one row below a header such as time_zone"
        raise InvalidInputError.at(table.place(table.header_row), detail)
    for row in table.rows:
        unit = str(row.values.get("time_unit", document["time_unit"])).lower()
        if unit not in get_args(TimeUnit):
            table.fault(row.number, "time_unit", f"{quoted(unit)} is not minutes, hours or days")
            unit = document["time_unit"]
        row.values |= {"time_unit": unit}
        row.values.setdefault("time_zone", document["time_zone"])
        for name in _TARGETS if row.values.keys() & _TARGETS else ():
            document.pop(name, None)
        if row.values.keys() >= set(_TARGETS):
            table.fault(row.number, _TARGETS[1], f"give this or {_TARGETS[0]}, not both")
        put_cells(document, table, row, table.sources)


def _read_parts(
    draft: Draft, tables: Tables, options: ScheduleOptions, settings: Document
) -> list[str]:
    """Read each sheet after those that it refers to. Return notes."""
    allowance = Allowance(DEFAULT_LIMITS)
    if SHIFTS in tables:
        floor.read_shifts(draft, tables[SHIFTS])
    for spec, kind in ((HOLIDAYS, "closed"), (OVERTIME, "overtime")):
        if spec in tables:
            floor.read_periods(draft, tables[spec], kind, allowance)
    if RESOURCES in tables:
        floor.read_resources(draft, tables[RESOURCES])
    elif ROUTINGS in tables:
        products.add_named_resources(draft, tables[ROUTINGS])
    if CHANGEOVERS in tables:
        floor.read_changeovers(draft, tables[CHANGEOVERS])
    products.list_products(draft, tables.get(PRODUCTS), tables.get(ROUTINGS))
    if PRODUCTS in tables:
        products.read_products(draft, tables[PRODUCTS])
    if ROUTINGS in tables:
        products.read_routings(draft, tables[ROUTINGS], options)
    if COMPONENTS in tables:
        products.read_components(draft, tables[COMPONENTS])
    if SHIFTS not in tables:
        return []
    named = (o.get("calendar") for p in draft.products.values() for o in p.get("operations", ()))
    return floor.assign_calendars(draft, [settings.get("shipping_calendar"), *named])


def _check_units(tables: Tables, draft: Draft, stored: Plant, unit: TimeUnit) -> None:
    options = ScheduleOptions(time_unit=unit)
    is_stated = SETTINGS in tables and "time_unit" in tables[SETTINGS].sources
    has_calendars = bool(draft.calendars)
    check_units([*tables.values()], options, has_calendars=has_calendars, is_stated=is_stated)
    for table in tables.values():
        check_units_elsewhere(table, options)
        if None in table.units.get("lead_time", ()) and not is_stated:  # ERPs count it in days.
            table.notes.append(
                f"{table.place(None, 'lead_time')}: names no unit, so is read as {unit}; "
                "for days, add (days) to the header"
            )
    if unit == stored.time_unit or not (stored.resources or stored.products):
        return
    cells = (
        value for table in tables.values() for row in table.rows for value in row.values.values()
    )
    has_json = any(isinstance(c, list) and any(isinstance(e, dict) for e in c) for c in cells)
    if has_json or not (draft.is_whole and tables.keys() >= {PRODUCTS, CHANGEOVERS}):
        detail = (
            f"times that the plant keeps, or that stand in JSON, are in {stored.time_unit}; "
            "change the unit in a whole workbook without JSON"
        )
        tables[SETTINGS].fault(tables[SETTINGS].rows[0].number, "time_unit", detail)


def _checked(document: Document, draft: Draft, tables: Tables) -> Plant:
    document |= {kind: list(getattr(draft, kind).values()) for kind in _KINDS}
    try:
        check_plant(plant := validate(Plant, document))
    except InvalidInputError as error:
        elsewhere = [
            _of_stored_part(f, document) for f in error.faults if not draft.origins.report(f)
        ]
        raise_faults(*tables.values(), further=elsewhere)
        raise
    raise_faults(*tables.values())
    return plant


def _of_stored_part(fault: Fault, document: Document) -> Fault:
    _, kind, index, *_ = [*fault.pointer.split("/"), "", ""]
    if kind not in _KINDS or not index:
        return Fault(kind, fault.detail)
    return Fault(f"the plant's {kind[:-1]} '{document[kind][int(index)]['id']}'", fault.detail)

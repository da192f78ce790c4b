"""The sheets of a plant's workbook. Most columns go by the names that they have in a schedule."""

from dataclasses import replace

from app.formats.names import (
    ITEM,
    LOOSE_OPERATION,
    LOOSE_RESOURCE,
    OPERATION,
    PRODUCT,
    RESOURCE,
    numbered,
)
from app.formats.schedules import columns as schedule
from app.formats.tables.columns import TELLING, Column, Shape, TableSpec

# Of a resource's calendar: that it has none, although the plant has just one.
ALWAYS_OPEN = "always open"
_ACTIVE = Column(
    "active", "text", "is active, aktiv, actif, activo, attivo, actief", incidental=True
)


def _spec(
    names: tuple[str, ...], *columns: Column, weighty: str = "", telling: tuple[Shape, ...] = ()
) -> TableSpec:
    return TableSpec(names, tuple(replace(c, rich=True) for c in columns), weighty, telling)


def _of(spec: TableSpec, fields: str) -> list[Column]:
    return [column for column in spec.columns if column.field in fields.split()]


SETTINGS = _spec(
    ("Settings", "Plant", "Einstellungen"),
    Column("time_zone", "id", "zone, zeitzone"),
    Column("time_unit", "id", "unit, zeiteinheit"),
    Column("on_time_probability", "number"),
    Column("contingency_budget", "number"),
    Column("dispatch", "id"),
    Column("spread", "number"),
    Column("shipping_calendar", "id"),
)
RESOURCES = _spec(
    schedule.RESOURCES.names,
    *_of(schedule.RESOURCES, "resource machines calendar efficiency mean_time_between repair"),
    weighty=schedule.RESOURCES.weighty,
    telling=schedule.RESOURCES.telling,
)
# A calendar of overtime alone has a row without a shift.
SHIFTS = _spec(
    ("Shifts", "Calendars", "Calendar", "Kalender", "Schichten"),
    *(replace(column, may_be_empty=True) for column in schedule.CALENDARS.columns),
    weighty=schedule.CALENDARS.weighty,
    telling=schedule.CALENDARS.telling,
)
HOLIDAYS = _spec(schedule.HOLIDAYS.names, *schedule.HOLIDAYS.columns)
OVERTIME = _spec(
    ("Overtime", "Überstunden"),
    *(replace(column, required=column.field != "calendar") for column in HOLIDAYS.columns),
)
CHANGEOVERS = _spec(schedule.CHANGEOVERS.names, *schedule.CHANGEOVERS.columns)
PRODUCTS = _spec(
    ("Products", "Product", "Items", "Parts", "Materials", "Artikel"),
    Column("product", "id", f"{PRODUCT}, id", ITEM, required=True),
    Column("lead_time", "duration", "purchase lead time, lieferzeit, wiederbeschaffungszeit"),
    weighty=r"lead ?time|status|lot ?size|min\w* order|moq|safety|scrap|yield",
    telling=("times", "numbers"),
)
ROUTINGS = _spec(
    ("Routings", "Routing", "Routes", "Operations", "Arbeitspläne", "Arbeitsplan"),
    Column("product", "id", PRODUCT, ITEM, required=True, heads="operation"),
    Column("operation", "id", OPERATION, f"{LOOSE_OPERATION}, op seq", required=True),
    Column("resource", "id", RESOURCE, LOOSE_RESOURCE),
    Column("alternatives", "text", "alternative resources, alternates, alternative"),
    *_of(schedule.OPERATIONS, "setup duration per_unit per_cycle cycle_quantity yield wait"),
    *_of(schedule.OPERATIONS, "min mode max mean sd distribution"),
    *_of(schedule.OPERATIONS, "family needs transfer_quantity predecessors routing_order"),
    Column("calendar", "id"),
    _ACTIVE,
    weighty=rf"{schedule.OPERATIONS.weighty}|qty|quantity|menge|\bper\b|version|revision|valid",
    telling=TELLING,
)
COMPONENTS = _spec(
    ("Components", "BOM", "BOMs", "Bill of Materials", "Stückliste", "Stücklisten"),
    Column(
        "product",
        "id",
        numbered("product, parent, parent item, parent part, assembly, baugruppe"),
        f"{PRODUCT}, {ITEM}",
        required=True,
        heads="component",
    ),
    Column(
        "component",
        "id",
        numbered("component, component item, component part, child, child item, komponente"),
        f"{PRODUCT}, {ITEM}",
        required=True,
    ),
    Column("quantity", "number", "qty, qty per, quantity per, usage, menge", required=True),
    Column("operation", "id", OPERATION),
    _ACTIVE,
    weighty=r"base|basis|scrap|yield|ausschuss|valid|version|revision|level|phantom",
    telling=TELLING,
)
SHEETS = (
    SETTINGS,
    RESOURCES,
    SHIFTS,
    HOLIDAYS,
    OVERTIME,
    CHANGEOVERS,
    PRODUCTS,
    ROUTINGS,
    COMPONENTS,
)

"""Reads the sheets of products, routings and components."""

from app.formats.options import ScheduleOptions
from app.formats.plants.draft import Draft, listed_ids, put_cells, refuse_unknown, unique_rows
from app.formats.schedules.estimates import ESTIMATES, drop_summaries, duration_of
from app.formats.schedules.repeats import drop_repeats
from app.formats.schedules.routings import put_in_routing_order
from app.formats.tables.columns import key
from app.formats.tables.groups import Document, check_spellings, grouped, picked
from app.formats.tables.state_words import NO, YES
from app.formats.tables.table import Row, Table
from app.model.errors import some_of

_AS_THEY_STAND = (
    *("resource", "setup", "per_unit", "per_cycle", "cycle_quantity", "yield", "wait", "family"),
    *("calendar", "transfer_quantity"),
)


def leave_out_inactive(table: Table) -> None:
    words = {row.number: str(row.values.pop("active", "yes")).lower() for row in table.rows}
    table.note([n for n, word in words.items() if word in NO], "left out as not active")
    unclear = [number for number, word in words.items() if word not in YES and word not in NO]
    table.note(unclear, "counted, although 'active' is neither yes nor no")
    table.rows = [row for row in table.rows if words[row.number] not in NO]


def list_products(draft: Draft, products: Table | None, routings: Table | None) -> None:
    """A product is one that either sheet names. Without its sheet, what is bought stays."""
    names = [r.values["product"] for table in (products, routings) if table for r in table.rows]
    if not products:
        names += [name for name, product in draft.products.items() if "lead_time" in product]
    listed = grouped(products.rows, "product") if products else {}
    if routings and not grouped(routings.rows, "product").keys() <= listed.keys():
        check_spellings(routings, "product")
    draft.list_only("products", names)


def read_products(draft: Draft, table: Table) -> None:
    for row in unique_rows(table, "product"):
        name = row.values["product"]
        draft.origins.add(draft.pointer("products", name), table, row, "product")
        put_cells(draft.products[name], table, row, ["lead_time"])


def read_routings(draft: Draft, table: Table, options: ScheduleOptions) -> None:
    _check_columns(table, options)
    draft.clear(draft.products, "operations")
    groups = grouped(table.rows, "product")
    drop_repeats(table, groups)
    put_in_routing_order(table, groups, options, "product")
    drop_summaries(table)
    for name, rows in groups.items():
        draft.products[name]["operations"] = [_operation(table, row) for row in rows]
        pointer = f"{draft.pointer('products', name)}/operations"
        draft.origins.add(pointer, table, rows[0], "product")
        for o, row in enumerate(rows):
            draft.origins.add(f"{pointer}/{o}", table, row, "operation")


def add_named_resources(draft: Draft, routings: Table) -> None:
    """Without a sheet of resources, each new one that the routings name is one machine."""
    check_spellings(routings, "resource")
    cells = (row.values.get(name) for row in routings.rows for name in ("needs", "alternatives"))
    others = [name for cell in cells if cell for name in listed_ids(cell) if isinstance(name, str)]
    named = dict.fromkeys([*grouped(routings.rows, "resource"), *others])
    if new := [name for name in named if name not in draft.resources]:
        draft.list_only("resources", new)
        routings.notes.append(f"these resources are new, and get one machine each: {some_of(new)}")


def read_components(draft: Draft, table: Table) -> None:
    draft.clear(draft.products, "components")
    for name, rows in grouped(table.rows, "product").items():
        if name not in draft.products:
            refuse_unknown(table, rows[0], "product", draft.products)
            continue
        draft.products[name]["components"] = [
            {"product": row.values["component"]} | picked(row, ("quantity", "operation"))
            for row in rows
        ]
        pointer = f"{draft.pointer('products', name)}/components"
        draft.origins.add(pointer, table, rows[0], "product")
        for c, row in enumerate(rows):
            draft.origins.add(f"{pointer}/{c}", table, row)
            draft.origins.add(f"{pointer}/{c}/product", table, row, "component")


def _check_columns(table: Table, options: ScheduleOptions) -> None:
    """A routing has no quantity, so nothing shows whether a plain time is for one piece."""
    said = table.sources.keys() | options.mapping.keys()
    source = table.sources.get("duration")
    is_plain = source and not key(source.title).startswith(("duration", "dauer"))
    if source and is_plain and said.isdisjoint(["per_unit"]) and "duration" not in options.mapping:
        detail = (
            "may be the time for a piece or for a lot; "
            f"set the option column to per_unit={source.title} or duration={source.title}"
        )
        table.fault(table.header_row, "duration", detail)
    if table.ignored_columns and "resource" not in said:
        detail = (
            f"no column gives 'resource' among {some_of(table.ignored_columns, 20)}; "
            "set the option column resource=HEADER, or resource= if the work needs none"
        )
        table.fault(table.header_row, None, detail)
    if options.mapping.get("resource") != "":
        unplaced = [row.number for row in table.rows if "resource" not in row.values]
        table.note(unplaced, "no resource, so this work waits for no machine")
    times = {*ESTIMATES, "per_unit", "per_cycle", "setup", "wait"}
    untimed = [row.number for row in table.rows if times.isdisjoint(row.values)]
    table.note(untimed, "no time, so the operation takes what is learnt")


def _operation(table: Table, row: Row) -> Document:
    values = row.values
    operation = {"id": values["operation"]} | picked(row, _AS_THEY_STAND)
    for column, field in (("needs", "needs"), ("predecessors", "after")):
        if column in values:
            operation[field] = listed_ids(values[column])
    choices = listed_ids(values.get("alternatives", []))
    operation["alternatives"] = [{"resource": c} if isinstance(c, str) else c for c in choices]
    if given := [name for name in ESTIMATES if name in values]:
        try:
            if given == ["duration"] and isinstance(values["duration"], dict):
                operation["duration"] = values["duration"]
            elif any(isinstance(values[name], dict) for name in given):
                raise ValueError("a distribution stands in 'duration', with no other estimate")
            else:
                operation["duration"] = duration_of(row, None)
        except ValueError as error:
            table.fault(row.number, given[0], str(error))
    return operation

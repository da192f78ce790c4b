"""From the rows of operations to jobs and milestones."""

from app.formats.options import ScheduleOptions
from app.formats.schedules.estimates import ESTIMATES, drop_summaries, duration_of
from app.formats.schedules.predecessors import Predecessors, listed
from app.formats.schedules.routings import put_in_routing_order
from app.formats.tables.grid import Allowance, quoted
from app.formats.tables.groups import Document, grouped, picked
from app.formats.tables.origins import Origins
from app.formats.tables.table import Row, Table

_OF_OPERATION = (
    "resource",
    "per_unit",
    "setup",
    "wait",
    "family",
    "transfer_quantity",
    "per_cycle",
    "cycle_quantity",
    "yield",
)
_OF_MILESTONE = ("requested", "promised", "weight", "min_on_time_probability")


def jobs_and_milestones(
    table: Table, options: ScheduleOptions, origins: Origins, allowance: Allowance
) -> Document:
    groups = grouped(table.rows, "job")
    put_in_routing_order(table, groups, options)
    drop_summaries(table)
    for rows in groups.values():
        _name_operations(table, rows)
    unit = options.unit_seconds
    predecessors = Predecessors(table, groups, unit, allowance)
    jobs, milestones, unlinked = [], [], []
    for j, (job, rows) in enumerate(groups.items()):
        pointer, milestone = f"/jobs/{j}", f"/milestones/{j}"
        origins.add(pointer, table, rows[0], "job")
        origins.add(milestone, table, rows[0], "job")
        operations = []
        for o, (row, after) in enumerate(zip(rows, predecessors.of_job(job), strict=True)):
            origins.add(f"{pointer}/operations/{o}", table, row)
            operations.append(_operation(table, row, options) | {"after": after})
            unlinked += [row.number] if o and after == [] else []
        shared = origins.shared(pointer, table, rows, "quantity", "release")
        jobs.append({"id": job, "operations": operations} | shared)
        milestones.append({"id": job} | origins.shared(milestone, table, rows, *_OF_MILESTONE))
    table.note(unlinked, "no predecessor, unlike other rows of the job, so free to start at once")
    return {"jobs": jobs, "milestones": milestones}


def _operation(table: Table, row: Row, options: ScheduleOptions) -> Document:
    operation = {"id": row.values["operation"]} | picked(row, _OF_OPERATION)
    if "needs" in row.values:
        operation["needs"] = listed(row.values["needs"], ())
    try:
        operation["duration"] = duration_of(row, options.distribution)
    except ValueError as error:
        given = (name for name in ESTIMATES if name in row.values)
        table.fault(row.number, next(given, "duration"), str(error))
    return operation


def _name_operations(table: Table, rows: list[Row]) -> None:
    first: dict[str, Row] = {}
    for position, row in enumerate(rows, 1):
        if "operation" in table.sources and "operation" not in row.values:
            table.fault(row.number, "operation", "is empty, but every row needs its operation")
        name = row.values.setdefault("operation", str(position))
        if first.setdefault(name, row) is not row:
            detail = f"job {quoted(row.values['job'])} has operation {quoted(name)} already"
            table.fault(row.number, "operation", f"{detail}, in row {first[name].number}")

"""From the rows of operations to jobs and milestones."""

from app.formats.options import ScheduleOptions
from app.formats.schedules.closed import open_links
from app.formats.schedules.estimates import ESTIMATES, drop_summaries, duration_of
from app.formats.schedules.predecessors import Predecessors, listed
from app.formats.schedules.repeats import drop_repeats, name_by_parts
from app.formats.schedules.routings import put_in_routing_order
from app.formats.tables.columns import pass_over
from app.formats.tables.grid import Allowance, quoted
from app.formats.tables.groups import Document, grouped, picked
from app.formats.tables.origins import Origins
from app.formats.tables.table import Row, Table
from app.model.errors import InvalidInputError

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
    "calendar",
)
_OF_MILESTONE = ("requested", "promised", "weight", "min_on_time_probability")


def jobs_and_milestones(
    table: Table, options: ScheduleOptions, origins: Origins, allowance: Allowance
) -> Document:
    groups = grouped(table.rows, "job")
    drop_repeats(table, groups)
    put_in_routing_order(table, groups, options)
    name_by_parts(table, groups)
    drop_summaries(table)
    for rows in groups.values():
        _name_operations(table, rows)
    after = _links_of_open_rows(table, groups, options, allowance)
    jobs: list[Document] = []
    milestones = []
    for job, rows in groups.items():
        if not (to_do := [row for row in rows if row.number not in table.closed]):
            continue
        pointer, milestone = f"/jobs/{len(jobs)}", f"/milestones/{len(jobs)}"
        origins.add(pointer, table, rows[0], "job")
        origins.add(milestone, table, rows[0], "job")
        operations = []
        for o, row in enumerate(to_do):
            origins.add(f"{pointer}/operations/{o}", table, row)
            operations.append(_operation(table, row, options) | {"after": after[row.number]})
        shared = origins.shared(pointer, table, rows, "quantity", "release")
        jobs.append({"id": job, "operations": operations} | shared)
        milestones.append({"id": job} | origins.shared(milestone, table, rows, *_OF_MILESTONE))
    if not jobs and table.closed and not table.faults:
        detail = f"every row is finished or cancelled; {pass_over('status')}"
        raise InvalidInputError.at(table.place(None), detail)
    return {"jobs": jobs, "milestones": milestones}


def _links_of_open_rows(
    table: Table, groups: dict[str, list[Row]], options: ScheduleOptions, allowance: Allowance
) -> dict[int, list[Document] | None]:
    """Return each row's `after`, by its number. None is the operation before it."""
    predecessors = Predecessors(table, groups, options.unit_seconds, allowance)
    after: dict[int, list[Document] | None] = {}
    closed, unlinked = {}, []
    for job, rows in groups.items():
        previous: list[Document] = []
        for row, links in zip(rows, predecessors.of_job(job), strict=True):
            name = row.values["operation"]
            if row.number in table.closed:
                closed[job, name] = previous if links is None else links
            elif links is None and previous and (job, previous[0]["operation"]) in closed:
                after[row.number] = previous
            else:
                after[row.number] = links
                unlinked += [row.number] if previous and links == [] else []
            previous = [{"job": job, "operation": name}]
    table.note(unlinked, "no predecessor, unlike other rows of the job, so free to start at once")
    predecessors.note_doubts()
    if not closed:
        return after
    return {n: links and open_links(links, closed, allowance) for n, links in after.items()}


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
        is_open = row.number not in table.closed
        if "operation" in table.sources and "operation" not in row.values and is_open:
            table.fault(row.number, "operation", "is empty, but every row needs its operation")
        name = row.values.setdefault("operation", str(position))
        if first.setdefault(name, row) is not row:
            detail = f"job {quoted(row.values['job'])} has operation {quoted(name)} already"
            table.fault(row.number, "operation", f"{detail}, in row {first[name].number}")

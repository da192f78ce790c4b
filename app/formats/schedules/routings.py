"""The order of a job's operations. Lists are often sorted by machine or date instead."""

import re

from app.formats.options import ScheduleOptions
from app.formats.tables.columns import key
from app.formats.tables.grid import quoted
from app.formats.tables.table import Row, Table

_NUMBERED = re.compile(r"(?:(?:op|step)[ ._-]?)?(\d+)([a-z]?)")
Rank = tuple[float, str]


def put_in_routing_order(
    table: Table, jobs: dict[str, list[Row]], options: ScheduleOptions, owner: str = "job"
) -> None:
    source = table.sources.get("routing_order")
    if source and key(source.title).startswith("seq") and "routing_order" not in options.mapping:
        _check_bare_sequence(table, jobs)
    place = {row.number: index for index, row in enumerate(table.rows)}
    moved, scattered = [], []
    for rows in jobs.values():
        ranks = _stated_ranks(table, rows) or _ranks_of_ids(rows)
        if ranks != sorted(ranks):
            moved.append(rows[0].number)
            rows[:] = [rows[i] for i in sorted(range(len(rows)), key=ranks.__getitem__)]
        elif not ranks and place[rows[-1].number] - place[rows[0].number] >= len(rows):
            scattered.append(rows[0].number)
    table.note(
        moved, f"the {owner}'s operations run in the order of their numbers, not of their rows"
    )
    if "predecessors" not in table.sources:
        table.note(
            scattered, f"the {owner}'s rows stand apart and have no numbers; they run top down"
        )


def is_numbered(operation: str) -> bool:
    return bool(_NUMBERED.fullmatch(operation.lower()))


def is_in_order_of_ids(operations: list[str]) -> bool:
    """Return whether operations of these ids would keep their order."""
    ranks = _ranks_of_ids([Row(0, {"operation": name}) for name in operations])
    return ranks == sorted(ranks)


def _stated_ranks(table: Table, rows: list[Row]) -> list[Rank]:
    if not any("routing_order" in row.values for row in rows):
        return []
    for row in rows:
        if "routing_order" not in row.values:
            table.fault(row.number, "routing_order", "is empty, unlike other rows of the job")
    return [(row.values.get("routing_order", 0), "") for row in rows]


def _ranks_of_ids(rows: list[Row]) -> list[Rank]:
    """For ids such as 10, 15A and OP20. Empty unless all are of that kind."""
    ids = [_NUMBERED.fullmatch(row.values.get("operation", "").lower()) for row in rows]
    return [(float(parts[1]), parts[2]) for parts in ids if parts] if all(ids) else []


def _check_bare_sequence(table: Table, jobs: dict[str, list[Row]]) -> None:
    """In a dispatch list, "Seq" is the place in a machine's queue."""
    for job, rows in jobs.items():
        given = [row for row in rows if "routing_order" in row.values]
        given.sort(key=lambda row: row.values["routing_order"])
        of_ids = _ranks_of_ids(given)
        repeats = len({row.values["routing_order"] for row in given}) < len(given)
        if repeats or of_ids != sorted(of_ids):
            title = table.sources["routing_order"].title
            detail = (
                f"does not look like the routing of job {quoted(job)}; set the option column to "
                f"position={title} if it orders each resource's work, or else routing_order={title}"
            )
            table.fault(table.header_row, "routing_order", detail)
            return

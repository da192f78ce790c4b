"""The tasks of a project: which are summaries of which, and what each waits for."""

from collections import Counter
from dataclasses import dataclass, field
from itertools import zip_longest

from app.formats.project.times import TaskLink, Time, read_links, read_time
from app.formats.tables.grid import Allowance, quoted
from app.formats.tables.table import Row, Table
from app.model.errors import InvalidInputError

# The fields that can hold the links, the best first, and those that hold what they name.
LINKS = {
    "predecessors": ("id",),
    "unique_id_predecessors": ("unique_id",),
    "wbs_predecessors": ("wbs_code", "outline_number"),
}


@dataclass(eq=False)
class Task:
    row: Row
    id: str
    name: str
    """Unique: a name that several tasks have gets the task's ID."""
    time: Time = field(default_factory=lambda: Time(0))
    links: list[TaskLink] = field(default_factory=list)
    summaries: "list[Task]" = field(default_factory=list)
    """Those that it stands below, outermost first."""
    parts: "list[Task]" = field(default_factory=list)
    """Of a summary: the tasks below it that are no summaries."""


def read_tasks(table: Table, bare_hours: float, allowance: Allowance) -> dict[str, Task]:
    """Return the tasks by ID."""
    tasks: dict[str, Task] = {}
    counts = Counter(row.values.setdefault("name", "") for row in table.rows)
    for place, row in enumerate(table.rows, 1):
        id, name = row.values.get("id", str(place)), row.values["name"]
        if id in tasks or ("id" in table.sources and "id" not in row.values):
            table.fault(row.number, "id", "every task needs an ID of its own")
        tasks[id] = Task(
            row, id, name if counts[name] == 1 and len(name) <= 200 else f"{id} {name[:200]}"
        )
    _nest(list(tasks.values()), allowance)
    linked_by = next((name for name in LINKS if name in table.sources), "predecessors")
    ids = _ids_by_code(table, tasks, linked_by)
    for task in tasks.values():
        _read_cells(table, task, bare_hours, linked_by, ids)
        if unknown := [link.task for link in task.links if link.task not in tasks]:
            if not table.unread_rows:
                table.fault(
                    task.row.number, "predecessors", f"no task has the ID {quoted(unknown[0])}"
                )
            task.links = []
    return tasks


def _ids_by_code(table: Table, tasks: dict[str, Task], linked_by: str) -> dict[str, str] | None:
    """Return the tasks' IDs by the code with which links name them, unless that is the ID."""
    if linked_by == "predecessors":
        return None
    field = next((name for name in LINKS[linked_by] if name in table.sources), None)
    if not field and any(linked_by in row.values for row in table.rows):
        detail = "names tasks by a code that no column gives; export that too, or Predecessors"
        raise InvalidInputError.at(table.place(table.header_row, linked_by), detail)
    codes = {id: task.row.values.get(field or "", "") for id, task in tasks.items()}
    counts = Counter(codes.values())
    return {code: id for id, code in codes.items() if counts[code] == 1}


def _nest(tasks: list[Task], allowance: Allowance) -> None:
    above: list[Task] = []
    for task, following in zip_longest(tasks, tasks[1:]):
        while above and _level(above[-1]) >= _level(task):
            above.pop()
        allowance.spend_on_objects(len(above))
        task.summaries = list(above)
        if following and _level(following) > _level(task):
            above.append(task)
        else:
            for summary in above:
                summary.parts.append(task)


def _level(task: Task) -> float:
    values = task.row.values
    number = values.get("outline_number", "")
    level: float = values.get("outline_level", 0 if number == "0" else number.count(".") + 1)
    return level


def _read_cells(
    table: Table, task: Task, bare_hours: float, linked_by: str, ids: dict[str, str] | None
) -> None:
    values, name = task.row.values, linked_by
    try:
        task.links = read_links(values[name], bare_hours, ids) if name in values else []
        name = "duration"
        if name in values:
            task.time = read_time(values[name], bare_hours)
        else:
            raise ValueError("is empty, but every task needs its duration")
    except ValueError as error:
        needs_time = not task.parts and task.row.number not in table.closed
        if name == linked_by or needs_time:
            table.fault(task.row.number, name, str(error))

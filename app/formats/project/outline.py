"""The tasks of a project: which are summaries of which, and what each waits for."""

from collections import Counter
from dataclasses import dataclass, field
from itertools import zip_longest

from app.formats.project.times import TaskLink, Time, read_links, read_time
from app.formats.tables.grid import Allowance, quoted
from app.formats.tables.table import Row, Table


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
    for task in tasks.values():
        _read_cells(table, task, bare_hours)
        if unknown := [link.task for link in task.links if link.task not in tasks]:
            if not table.unread_rows:
                table.fault(
                    task.row.number, "predecessors", f"no task has the ID {quoted(unknown[0])}"
                )
            task.links = []
    return tasks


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


def _read_cells(table: Table, task: Task, bare_hours: float) -> None:
    values, name = task.row.values, "predecessors"
    try:
        task.links = read_links(values[name], bare_hours) if name in values else []
        name = "duration"
        if name in values:
            task.time = read_time(values[name], bare_hours)
        else:
            raise ValueError("is empty, but every task needs its duration")
    except ValueError as error:
        needs_time = not task.parts and task.row.number not in table.closed
        if name == "predecessors" or needs_time:
            table.fault(task.row.number, name, str(error))

"""The resources of a project, and which of them each task holds."""

import re
from collections import defaultdict
from collections.abc import Collection

from app.formats.project.outline import Task
from app.formats.tables.grid import Cell, Labelled, quoted
from app.formats.tables.table import Table

_ASSIGNED = re.compile(r"([^,;\[]+)(?:\[([^\]]*)\])?")
_NO_CAPACITY = re.compile(r"mat[eé]ri|cost|kosten|coût|custo", re.IGNORECASE)
# Project's name for the resource of work that has none.
_UNASSIGNED = {"unassigned", "nicht zugeordnet", "non affecté", "sin asignar"}
_WHOLE = "the task holds one whole machine of each resource, whatever its units"


def capacities(table: Table) -> dict[str, int]:
    """Return each resource's machines. Materials and costs, which no task waits for, have 0."""
    machines = {}
    for row in table.rows:
        if name := row.values.get("resource"):
            units = _units(row.values.get("max_units", 1.0))
            if _NO_CAPACITY.match(row.values.get("type", "")):
                machines[name] = 0
            elif units is None:
                table.fault(row.number, "max_units", "is not a share such as 200%")
            else:
                machines[name] = max(int(units), 1)
                table.note([row.number] * (units != machines[name]), "taken as whole machines")
    return machines


def name_by_initials(tasks: Table, resources: Table | None) -> None:
    """Give each task the resources whose initials it has."""
    names: dict[str | None, list[str]] = defaultdict(list)
    for row in resources.rows if resources else ():
        names[row.values.get("initials")] += filter(None, [row.values.get("resource")])
    rows = [row for row in tasks.rows if "initials" in row.values]
    for row in rows:
        initials = (each.strip() for each in re.split("[,;]", row.values["initials"]))
        row.values["resource"] = ";".join(
            names[i][0] if len(names[i]) == 1 else i for i in initials
        )
    if rows:
        tasks.notes.append(f"{tasks.place(None, 'initials')}: like initials are one resource")


def holdings(
    tasks: Collection[Task], table: Table, assignments: Table | None
) -> dict[Task, list[str]]:
    """Return the resources that the tasks name, and those that the assignments give them."""
    held: dict[Task, list[str]] = defaultdict(list)
    partly = []
    for task in tasks:
        for name, units in _ASSIGNED.findall(task.row.values.get("resource", "")):
            if name.strip() and (not units or "%" in units):  # Otherwise a material or a cost.
                held[task].append(name.strip())
                partly += [task.row.number] if units and _units(units) != 1 else []
    table.note(partly, _WHOLE)
    if assignments:
        _assign(tasks, assignments, held)
    return held


def _assign(tasks: Collection[Task], table: Table, held: dict[Task, list[str]]) -> None:
    by = "id" if "id" in table.sources else "name"
    named = defaultdict(list)
    for task in tasks:
        named[task.id if by == "id" else task.row.values["name"]].append(task)
    partly = []
    for row in table.rows:
        resource, found = row.values.get("resource", ""), named[row.values.get(by)]
        found = [task for task in found if not task.parts] or found
        if not resource or resource.lower() in _UNASSIGNED:
            continue
        if len(found) == 1:
            held[found[0]].append(resource)
            partly += [row.number] if _units(row.values.get("units", 1.0)) not in (1, None) else []
        elif not any(resource in held[task] for task in found):
            cause = "several tasks; export Task ID too" if found else "no task"
            table.fault(row.number, by, f"{quoted(row.values.get(by, ''))} names {cause}")
    table.note(partly, _WHOLE)


def _units(cell: Cell) -> float | None:
    if isinstance(cell, Labelled):
        return cell.number
    parts = re.fullmatch(r"(\d{1,6}(?:[.,]\d\d?)?) ?(%?)", str(cell))
    return float(parts[1].replace(",", ".")) / (100 if parts[2] else 1) if parts else None

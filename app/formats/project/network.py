"""From a project's tasks to jobs. Each task that is no summary becomes an operation."""

from collections.abc import Iterator

from app.formats.project.outline import Task
from app.formats.project.times import HOURS_A_DAY, TaskLink
from app.formats.schedules.closed import Name, open_links
from app.formats.tables.grid import Allowance
from app.formats.tables.groups import Document, picked
from app.formats.tables.origins import Origins
from app.formats.tables.table import Table


class ProjectJobs:
    """`hours` are those on the clock, and those of work, in the schedule's time unit."""

    def __init__(
        self,
        table: Table,
        tasks: dict[str, Task],
        calendar: str,
        hours: tuple[float, float],
        allowance: Allowance,
    ) -> None:
        self._table, self._tasks, self._calendar = table, tasks, calendar
        self._on_the_clock, self._of_work = hours
        self._allowance = allowance
        self._work = [task for task in tasks.values() if not task.parts]
        self._job = self._jobs_of_tasks()
        self._leads: list[int] = []

    def document(self, held: dict[Task, list[str]], origins: Origins) -> Document:
        lags: dict[Task, list[Document]] = {task: [] for task in self._work}
        after = {task: list(self._links(task, lags[task])) for task in self._work}
        over = {task for task in self._work if self._is_closed(task)}
        closed = {self._name(task): after[task] for task in over}
        closed |= {(self._job[t], lag["id"]): lag["after"] for t in over for lag in lags[t]}
        jobs: dict[str, list[tuple[Task, Document]]] = {}
        for task in (task for task in self._work if task not in over):
            own = self._operation(task, held) | {"after": after[task]}
            for operation in (*lags[task], own):
                links = open_links(operation["after"], closed, self._allowance)
                jobs.setdefault(self._job[task], []).append((task, operation | {"after": links}))
        for j, steps in enumerate(jobs.values()):
            origins.add(f"/jobs/{j}", self._table, steps[0][0].row)
            origins.add(f"/milestones/{j}", self._table, steps[0][0].row)
            for o, (task, _) in enumerate(steps):
                origins.add(f"/jobs/{j}/operations/{o}", self._table, task.row)
        self._table.note(self._leads, "a negative lag is counted on the clock, not in working time")
        return {
            "jobs": [
                {"id": job, "operations": [o for _, o in steps]} for job, steps in jobs.items()
            ],
            "milestones": [{"id": job} | _deadline(steps) for job, steps in jobs.items()],
        }

    def _jobs_of_tasks(self) -> dict[Task, str]:
        """Without a column of jobs, the outermost summaries are the jobs if every task has one."""
        work = self._work
        if "job" in self._table.sources:
            named = ((t, [e.row.values.get("job") for e in (*t.summaries, t)]) for t in work)
            return {task: next(filter(None, reversed(jobs)), "project") for task, jobs in named}
        for depth in (1, 0):  # Below the summary of the whole project, or else at the top.
            is_below_one = not depth or len({t.summaries[0] for t in work if t.summaries}) == 1
            if is_below_one and all(len(task.summaries) > depth for task in work):
                return {task: task.summaries[depth].name for task in work}
        return dict.fromkeys(work, "project")

    def _name(self, task: Task) -> Name:
        return self._job[task], task.name

    def _is_closed(self, task: Task) -> bool:
        return any(each.row.number in self._table.closed for each in (task, *task.summaries))

    def _operation(self, task: Task, held: dict[Task, list[str]]) -> Document:
        if task.time.is_elapsed:
            return {"id": task.name, "wait": task.time.hours / self._on_the_clock}
        names = list(dict.fromkeys(held.get(task, ())))
        operation = {"id": task.name, "resource": next(iter(names), None), "needs": names[1:]}
        # A milestone at the end of a day must not wait for the next one to open.
        calendar = self._calendar if task.time.hours else None
        return operation | {"duration": task.time.hours / self._of_work, "calendar": calendar}

    def _links(self, task: Task, lags: list[Document]) -> Iterator[Document]:
        """Yield its links and those of its summaries. A lag of working time joins `lags`."""
        for owner in (*task.summaries, task):
            for link in owner.links:
                earlier = self._tasks[link.task]
                self._allowance.spend_on_objects(len(earlier.parts) or 1)
                yield from self._link(task, link, earlier, lags)

    def _link(
        self, task: Task, link: TaskLink, earlier: Task, lags: list[Document]
    ) -> list[Document]:
        sources = earlier.parts or [earlier]
        if link.type[0] == "S" and earlier.parts:
            sources = earlier.parts[:1]  # A summary starts with its first task, if not sooner.
        named = [{"job": self._job[each], "operation": each.name} for each in sources]
        hours = link.lag.hours + link.share * earlier.time.hours
        if hours > 0 and not link.lag.is_elapsed:
            # The engine's lags are elapsed time, so this one is work that holds no resource.
            name = f"lag {len(lags) + 1} before {task.name}"
            after = [each | {"type": f"{link.type[0]}S"} for each in named]
            time = {"duration": hours / self._of_work, "calendar": self._calendar}
            lags.append({"id": name, "after": after} | time)
            return [{"job": self._job[task], "operation": name, "type": f"F{link.type[1]}"}]
        if hours < 0 and not link.lag.is_elapsed:
            self._leads.append(task.row.number)
            days, rest = divmod(-hours, HOURS_A_DAY)
            hours = -(24 * days + rest)
        return [each | {"type": link.type, "lag": hours / self._on_the_clock} for each in named]


def _deadline(steps: list[tuple[Task, Document]]) -> Document:
    """A job is wanted by the deadline of its last task, or of a summary above that."""
    last = steps[-1][0]
    rows = (each.row for each in (*last.summaries, last) if "requested" in each.row.values)
    return next((picked(row, ["requested"]) for row in rows), {})

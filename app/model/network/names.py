"""Looks up ids and instants, collecting faults so that a client sees them all at once."""

from collections.abc import Iterable, Mapping
from copy import copy
from typing import Self, TypeVar

from app.model.errors import Fault, InvalidInputError, unknown
from app.model.limits import MOST_LINKS
from app.model.schedule import OperationRef, Schedule

T = TypeVar("T")
# Each unknown id costs a search for the nearest known one.
MOST_FAULTS = 20


class Names:
    def __init__(self, schedule: Schedule) -> None:
        self.faults: list[Fault] = []
        self.timeline = schedule.timeline
        self._links = 0
        self.jobs = self._index("job", "/schedule/jobs", (job.id for job in schedule.jobs))
        self.resources = self._index(
            "resource", "/schedule/resources", (resource.id for resource in schedule.resources)
        )
        self.calendars = self._index(
            "calendar", "/schedule/calendars", (calendar.id for calendar in schedule.calendars)
        )
        self._index("milestone", "/schedule/milestones", (m.id for m in schedule.milestones))
        self._index("risk", "/schedule/risks", (risk.id for risk in schedule.risks))
        to_come = schedule.orders_to_come.jobs if schedule.orders_to_come else []
        self._index("job", "/schedule/orders_to_come/jobs", (job.id for job in to_come))
        # Per job, listed or to come: its place in the request, and the step of each operation id.
        self.pointers = [f"/schedule/jobs/{j}" for j in range(len(schedule.jobs))]
        self.pointers += [f"/schedule/orders_to_come/jobs/{j}" for j in range(len(to_come))]
        self.steps: list[dict[str, int]] = []
        first = 0
        for pointer, job in zip(self.pointers, (*schedule.jobs, *to_come), strict=True):
            ids = (operation.id for operation in job.operations)
            self.steps.append(self._index("operation", f"{pointer}/operations", ids, first))
            first += len(job.operations)
        self.raise_faults()

    def without_faults(self) -> Self:
        """A copy with which to resolve more, whatever was wrong before."""
        fresh = copy(self)
        fresh.faults = []
        return fresh

    def fault(self, pointer: str, detail: str) -> None:
        self.faults.append(Fault(pointer, detail))
        if len(self.faults) == MOST_FAULTS:
            self.raise_faults()

    def raise_faults(self) -> None:
        if self.faults:
            raise InvalidInputError(self.faults)

    def count_links(self, count: int, pointer: str) -> None:
        """Call it before an entry is expanded to the operations that it stands for."""
        self._links += count
        if self._links > MOST_LINKS:
            detail = f"a schedule may have at most {MOST_LINKS:,} links to operations"
            raise InvalidInputError.at(pointer, f"{detail}, from milestones, jobs and risks")

    def find(self, kind: str, name: str, known: Mapping[str, T], pointer: str) -> T | None:
        if name not in known:
            self.fault(pointer, unknown(kind, name, known))
        return known.get(name)

    def step(self, job: str, operation: str, pointer: str) -> int | None:
        index = self.find("job", job, self.jobs, pointer)
        return None if index is None else self.step_within(index, job, operation, pointer)

    def step_within(self, index: int, job: str, operation: str, pointer: str) -> int | None:
        """The step of an operation in the job at `index`, whose id is `job`."""
        if operation not in self.steps[index]:
            self.fault(
                pointer, f"in job '{job}': {unknown('operation', operation, self.steps[index])}"
            )
        return self.steps[index].get(operation)

    def steps_of(self, entry: str | OperationRef, pointer: str) -> list[int]:
        """All the steps of a job id, or the one step of an operation."""
        if isinstance(entry, str):
            job = self.find("job", entry, self.jobs, pointer)
            steps = {} if job is None else self.steps[job]
            self.count_links(len(steps), pointer)
            return list(steps.values())
        step = self.step(entry.job, entry.operation, pointer)
        return [] if step is None else [step]

    def offset(
        self, instant: float | str | None, pointer: str, *, end_of_day: bool = False
    ) -> float | None:
        if instant is None:
            return None
        try:
            return self.timeline.offset(instant, end_of_day=end_of_day)
        except ValueError as error:
            self.fault(pointer, str(error))
            return None

    def _index(self, kind: str, pointer: str, ids: Iterable[str], first: int = 0) -> dict[str, int]:
        index: dict[str, int] = {}
        for position, name in enumerate(ids):
            if name in index:
                self.fault(f"{pointer}/{position}/id", f"{kind} id '{name}' is used twice")
            index[name] = first + position
        return index

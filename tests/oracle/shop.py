"""A schedule's dicts, with ids looked up and defaults filled in."""

import math
from dataclasses import dataclass
from functools import cache

from tests.oracle.clock import Calendar, Clock, WorkingTime

RUN = ("duration", "per_unit", "per_cycle")


@dataclass
class Link:
    source: tuple[str, str]
    type: str = "FS"
    lag: float = 0
    batch: float | None = None
    # The first pieces went ahead, and the rest of the lot comes over it.
    rest: bool = False


class Shop:
    """An operation goes by its key, (job id, operation id)."""

    def __init__(self, schedule):
        self.schedule = schedule
        self.clock = Clock(schedule)
        self.jobs = {job["id"]: job for job in schedule["jobs"]}
        self.resources = {resource["id"]: resource for resource in schedule.get("resources", [])}
        self.calendars = {c["id"]: Calendar(c, self.clock) for c in schedule.get("calendars", [])}
        self.operations = {
            (job["id"], operation["id"]): operation
            for job in schedule["jobs"]
            for operation in job["operations"]
        }
        self.reacts = schedule.get("dispatch", "plan") != "plan"
        self.intake = cache(self.intake)
        self.links = {key: self._links(key) for key in self.operations}
        milestones = schedule.get("milestones", [{"id": job} for job in self.jobs])
        self.milestones = {m["id"]: self.named(m.get("after", [m["id"]])) for m in milestones}
        self._working_times = {}

    def named(self, entries):
        """The keys that a list of job ids and {job, operation} stands for."""
        return [
            key
            for entry in entries
            for key in self.operations
            if entry in (key[0], {"job": key[0], "operation": key[1]})
        ]

    def quantity(self, key):
        return self.jobs[key[0]].get("quantity", 1)

    def intake(self, key):
        """The pieces that it works for each good one of its job."""
        own = [other for other in self.operations if other[0] == key[0]]
        fed = [self.intake(other) for other in own if key in dict(self._stated_links(other))]
        return max([1, *fed]) / self.operations[key].get("yield", 1)

    def progress(self, key):
        """Its count is in the job's pieces."""
        progress = self.operations[key].get("progress", {})
        if "quantity_done" in progress:
            return progress | {"quantity_done": progress["quantity_done"] / self.intake(key)}
        return progress

    def pace(self, key, resource):
        held = (self.resources[name] for name in self.held(key, resource))
        return min((each["efficiency"] for each in held if "efficiency" in each), default=1)

    def run_time(self, key, resource, value, share=1):
        """The run for a share of the lot. `value` draws a time."""
        operation = self.done_on(key, resource)
        pieces = self.quantity(key) * self.intake(key) * share
        loads = math.ceil(pieces / operation.get("cycle_quantity", 1) - 1e-9)
        counts = {"per_unit": pieces, "duration": share, "per_cycle": loads}
        run = sum(value(operation.get(field, 0)) * count for field, count in counts.items())
        return run / self.pace(key, resource)

    def queues(self, key):
        """Whether it has yet to get its machines. Running work may have to, behind its own lot."""
        awaited = (link.source for link in self.links[key] if link.rest or self.reacts)
        return not self.progress(key) or any(map(self.queues, awaited))

    def up_from(self, name):
        """When each machine of a resource can first work, the soonest first."""
        resource, read = self.resources[name], self.clock.read
        machines = resource.get("machines", 1)
        down = [read(d["until"]) for d in resource.get("down", []) for _ in range(d["machines"])]
        latest = sorted([*down, *[0] * machines])[-machines:]
        return [max(until, read(resource.get("available_from", 0)), 0) for until in latest]

    def choices(self, key):
        """The resources that could do the operation, its own first."""
        operation = self.operations[key]
        own = operation.get("resource")
        if "progress" in operation:
            return [operation["progress"].get("resource", own)]
        return [
            own,
            *(alternative["resource"] for alternative in operation.get("alternatives", [])),
        ]

    def done_on(self, key, resource):
        """The operation as it reads when `resource` does it."""
        operation, spread = dict(self._stated(key, resource)), self.schedule.get("spread", 0)
        for field in ("setup", *RUN):
            time = operation.get(field)
            if spread and time and not isinstance(time, dict):
                operation[field] = {"type": "lognormal", "mean": time, "sd": spread * time}
        return operation

    def _stated(self, key, resource):
        operation = self.operations[key]
        for alternative in operation.get("alternatives", []):
            if alternative["resource"] == resource:
                replaced = RUN if alternative.keys() & RUN else ()
                return {k: v for k, v in operation.items() if k not in replaced} | alternative
        return operation

    def held(self, key, resource):
        return ([resource] if resource else []) + self.operations[key].get("needs", [])

    def working_time(self, key, resource):
        owners = [self.operations[key], *(self.resources[r] for r in self.held(key, resource))]
        ids = tuple(owner["calendar"] for owner in owners if "calendar" in owner)
        if ids not in self._working_times:
            self._working_times[ids] = WorkingTime([self.calendars[c] for c in ids], self.clock)
        return self._working_times[ids]

    def risks(self, key, resource, affects):
        return [
            risk
            for risk in self.schedule.get("risks", [])
            if risk.get("affects", "work") == affects
            and ("applies_to" not in risk or self._touches(risk["applies_to"], key, resource))
        ]

    def _touches(self, scope, key, resource):
        job, operation = key
        return (
            job in scope.get("jobs", [])
            or operation in scope.get("operations", [])
            or {"job": job, "operation": operation} in scope.get("operations", [])
            or any(r in scope.get("resources", []) for r in self.held(key, resource))
        )

    def _loads(self, key):
        """The size of a load on each resource where it works in loads."""
        operation = self.operations[key]
        ways = [
            operation,
            *(self._stated(key, a["resource"]) for a in operation.get("alternatives", [])),
        ]
        return [way["cycle_quantity"] for way in ways if "per_cycle" in way]

    def _batch(self, source, key):
        """In the job's pieces. An oven waits for the whole lot, and passes on whole loads."""
        operation = self.operations[source]
        if "transfer_quantity" not in operation or self._loads(key):
            return math.inf
        worked = operation["transfer_quantity"] / operation.get("yield", 1)
        if load := max(self._loads(source), default=0):
            worked = math.ceil(worked / load - 1e-9) * load
        return worked / self.intake(source)

    def _stated_links(self, key):
        ids = [operation["id"] for operation in self.jobs[key[0]]["operations"]]
        for entry in self.operations[key].get("after", ids[: ids.index(key[1])][-1:]):
            entry = {"operation": entry} if isinstance(entry, str) else entry
            yield (entry.get("job", key[0]), entry["operation"]), entry

    def _links(self, key):
        """What the operation still waits for. Once it has started, only its finish can wait."""
        job = self.jobs[key[0]]
        links = []
        for source, entry in self._stated_links(key):
            link = Link(source, entry.get("type", "FS"), entry.get("lag", 0) * self.clock.unit)
            ahead = link.type == "FS" and source[0] == job["id"] and link.lag >= 0
            link.lag = max(link.lag, 0) if self.reacts else link.lag
            batch = self._batch(source, key)
            if link.type == "FS" and source[0] == job["id"] and batch < self.quantity(key):
                link.batch = batch
            elif ahead and self.progress(key) and "finished" not in self.progress(source):
                link.rest = True
            links.append(link)
        links += map(Link, self.named(job.get("after", [])))
        if "finished" in self.progress(key):
            return []
        if "started" in self.progress(key):
            return [link for link in links if link.batch or link.rest or link.type[1] == "F"]
        return links

"""A floor that reacts: at each moment, look at everything, and start the best that can start."""

import math

import numpy as np

from tests.oracle.chance import Draws
from tests.oracle.clock import ROUNDING
from tests.oracle.floor import Floor, Run
from tests.oracle.priorities import Priorities
from tests.oracle.shop import Shop


def simulate(schedule, scenarios, seed=0):
    """Each milestone's finish in each scenario, in time units."""
    shop, chance = Shop(schedule), Draws(seed)
    orders = schedule.get("orders_to_come", {"jobs": []})
    templates = [job | {"id": ("template", job["id"])} for job in orders["jobs"]]
    priorities = Priorities(schedule | {"jobs": schedule["jobs"] + templates})
    finishes = {milestone: [] for milestone in shop.milestones}
    for scenario in range(scenarios):
        chance.scenario = scenario
        today = Shop(schedule | {"jobs": schedule["jobs"] + _arrivals(orders, shop, chance)})
        today._working_times = shop._working_times  # Only to save time.
        runs = ReactingFloor(today, chance, priorities).run()
        for milestone, keys in shop.milestones.items():
            finishes[milestone].append(max(runs[key].end for key in keys) / shop.clock.unit)
    return {milestone: np.array(times) for milestone, times in finishes.items()}


def _arrivals(orders, shop, chance):
    time, jobs = max(shop.clock.read(orders.get("start", 0)) / shop.clock.unit, 0), []
    for number in range(orders.get("count", 0)):
        time += chance.value({"type": "exponential", "mean": orders["mean_time_between"]})
        job = chance.pick(orders["jobs"])
        jobs.append(job | {"id": (number, job["id"]), "release": time})
    return jobs


class ReactingFloor(Floor):
    def __init__(self, shop, chance, priorities):
        super().__init__(shop, chance)
        self.priorities, self.now, self.joined, self.taken = priorities, 0, {}, {}
        self.factors = {j: chance.value(job.get("wait_factor", 1)) for j, job in shop.jobs.items()}

    def run(self):
        self._carry_on()
        while waiting := self._waiting():
            there = [key for key in waiting if self.joined[key] <= self.now + ROUNDING]
            if possible := [key for key in there if self._free_choices(key)]:
                key = min(possible, key=self._rank)
                resource = min(self._free_choices(key), key=lambda r: self._mean_time(key, r))
                family = self.shop.operations[key].get("family")
                held = self.shop.held(key, resource)
                self._start(
                    key, resource, {name: self._best_machine(name, family) for name in held}
                )
                continue
            moments = [self.joined[key] for key in waiting]
            moments += [machine.free for group in self.machines.values() for machine in group]
            moments += [self._opens(key, r) for key in there for r in self.shop.choices(key)]
            self.now = min(moment for moment in moments if moment > self.now + ROUNDING)
        return self.runs

    def _carry_on(self):
        """Running work takes the machines in turn, which are those that are up first."""
        shop, machines = self.shop, {name: iter(group) for name, group in self.machines.items()}
        while key := next(
            (k for k in shop.operations if self.is_ready(k) and not shop.queues(k)), None
        ):
            (resource,) = shop.choices(key)
            self._start(
                key, resource, {name: next(machines[name]) for name in shop.held(key, resource)}
            )

    def _waiting(self):
        keys = [key for key in self.shop.operations if self.is_ready(key)]
        self.joined |= {key: self._joins(key) for key in keys if key not in self.joined}
        return keys

    def _joins(self, key):
        shop, operation, read = self.shop, self.shop.operations[key], self.shop.clock.read
        allowed = [0]
        for link in shop.links[key]:
            source = self.runs[link.source]
            if link.batch:
                allowed.append(self._arrival(link, link.batch))
            elif link.type[1] == "F":
                allowed.append(source.start)
            else:
                allowed.append((source.end if link.type == "FS" else source.start) + link.lag)
        if shop.progress(key):
            return max(allowed)
        allowed.append(read(shop.jobs[key[0]].get("release", 0)))
        time = shop.working_time(key, shop.choices(key)[0])
        wait = self.chance.value(operation.get("wait_before", 0)) * self.factors[key[0]] * time.unit
        return max(time.after(max(allowed), wait), read(operation.get("not_before", 0)))

    def _rank(self, key):
        """`min` gives a tie to the operation that is listed first."""
        shop, rule = self.shop, self.shop.schedule["dispatch"]
        if not shop.held(key, shop.choices(key)[0]):
            return 0, 0
        if shop.jobs[key[0]].get("rush"):
            return 1, 0
        if rule == "arrival":
            return 2, round(self.joined[key], 3)
        if rule == "shortest":
            return 2, round(self.priorities.own(_listed(key))[1], 3)
        latest = self.priorities.latest_start(_listed(key))
        if (until := shop.jobs[key[0]].get("yields_until")) is not None:
            latest = max(latest, shop.clock.read(until))
        return 2, latest if latest == math.inf else round(latest, 3)

    def _mean_time(self, key, resource):
        run, work = self.priorities.on_means(_listed(key), resource)
        return round(work + run.wait, 3)

    def _opens(self, key, resource):
        if not self.priorities.on_means(_listed(key), resource)[1]:
            return self.now
        return self.shop.working_time(key, resource).next_open(self.now)

    def _free_choices(self, key):
        return [
            resource
            for resource in self.shop.choices(key)
            if all(self._idle(name) for name in self.shop.held(key, resource))
            and self._opens(key, resource) <= self.now + ROUNDING
        ]

    def _idle(self, name):
        return [machine for machine in self.machines[name] if machine.free <= self.now + ROUNDING]

    def _best_machine(self, name, family):
        idle = self._idle(name)
        fitting = [m for wanted in (family, None) for m in idle if family and m.family == wanted]
        return (fitting or idle)[0]

    def _free_first(self, name):
        return self.taken[name]

    def _start(self, key, resource, machines):
        shop, self.taken = self.shop, machines
        run = Run(key, resource, shop.working_time(key, resource), self._wait(key, resource))
        work = self._draw_work(run)
        run.start = run.resumed = max([self.now, *(m.free for m in machines.values())])
        bounds = [run.time.after(run.start, work)]
        for link in shop.links[key]:
            source = self.runs[link.source]
            if link.batch or (link.rest and not shop.queues(key)):
                run.feeds.append(link)
            if link.rest or link.type[1] == "F":
                bounds.append((source.end if link.type[0] == "F" else source.start) + link.lag)
        run.finish = max([*bounds, *self._after_batches(run, shop.quantity(key))])
        if not shop.queues(key):
            run.start = shop.clock.read(shop.progress(key)["started"])
        self.place(run)


def _listed(key):
    """The key under which an operation's mean times are known."""
    job, operation = key
    return (("template", job[1]) if isinstance(job, tuple) else job), operation

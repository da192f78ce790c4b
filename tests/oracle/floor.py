"""One scenario on the shop floor: when an operation would run, given the work before it."""

import math
from dataclasses import dataclass

from tests.oracle.clock import ROUNDING, WorkingTime


@dataclass
class Machine:
    free: float
    family: str | None = None


@dataclass
class Run:
    """An operation in one scenario. All times are in seconds."""

    key: tuple[str, str]
    resource: str | None
    time: WorkingTime
    wait: float
    start: float = 0
    finish: float = 0
    resumed: float = 0
    preparation: float = 0
    per_piece: float = 0
    pieces_done: float = 0

    @property
    def end(self):
        return self.finish + self.wait


class Floor:
    def __init__(self, shop, chance):
        self.shop, self.chance = shop, chance
        self.runs = {}
        self.machines = {
            name: [
                Machine(max(shop.clock.read(resource.get("available_from", 0)), 0))
                for _ in range(resource.get("machines", 1))
            ]
            for name, resource in shop.resources.items()
        }
        finished = [self._finished(k) for k in shop.operations if "finished" in shop.progress(k)]
        for run in sorted(finished, key=lambda run: run.finish):
            self.runs[run.key] = run
            for name in shop.held(run.key, run.resource):
                for machine in self.machines[name]:
                    machine.family = shop.operations[run.key].get("family", machine.family)

    def is_ready(self, key):
        return key not in self.runs and all(k.source in self.runs for k in self.shop.links[key])

    def place(self, run):
        self.runs[run.key] = run
        for name in self.shop.held(run.key, run.resource):
            machine = self._free_first(name)
            machine.free = run.finish
            machine.family = self.shop.operations[run.key].get("family", machine.family)

    def try_out(self, key, resource):
        """How the operation would run if it went next on `resource`."""
        shop = self.shop
        run = Run(key, resource, shop.working_time(key, resource), self._wait(key, resource))
        work = self._draw_work(run)
        running = "started" in shop.progress(key)

        ready = [0, *(self._free_first(name).free for name in shop.held(key, resource))]
        if not running:
            ready.append(shop.clock.read(shop.jobs[key[0]].get("release", 0)))
        earliest_finish = [0]
        for link in shop.links[key]:
            source = self.runs[link.source]
            bound = (source.end if link.type[0] == "F" else source.start) + link.lag
            if link.batch:
                ready += [] if running else [self._arrival(link, link.batch)]
                earliest_finish += self._after_last_batches(link, run)
            elif link.type[1] == "S":
                ready.append(bound)
            else:
                ready += [] if running else [run.time.before(bound, work)]
                earliest_finish.append(bound)

        run.start = run.time.next_open(max(ready)) if work else max(ready)
        run.resumed = run.start
        run.finish = max(run.time.after(run.start, work), *earliest_finish)
        if running:
            run.start = shop.clock.read(shop.progress(key)["started"])
        return run

    def _draw_work(self, run):
        shop, value = self.shop, self.chance.value
        operation, progress = shop.done_on(run.key, run.resource), shop.progress(run.key)
        quantity, held = shop.quantity(run.key), shop.held(run.key, run.resource)

        def whole_lot():
            per_unit = value(operation.get("per_unit", 0))
            return value(operation.get("duration", 0)) + per_unit * quantity

        preparation = 0
        if "quantity_done" in progress:
            run.pieces_done = progress["quantity_done"]
            left = whole_lot() * (quantity - run.pieces_done) / quantity
        elif "started" in progress:
            spent = run.time.open_time(shop.clock.read(progress["started"]), 0) / run.time.unit
            lot = self.chance.given_above(whole_lot, spent)
            left = lot - spent
        else:
            preparation = value(operation.get("setup", 0))
            preparation += sum(value(self._changeover(name, operation)) for name in held)
            left = whole_lot()

        factor, delay = self._risks(run.key, run.resource, "work")
        preparation, left = preparation * factor + delay, left * factor
        failing = [
            shop.resources[r]["breakdowns"] for r in held if "breakdowns" in shop.resources[r]
        ]
        preparation += sum(self.chance.repairs(breakdowns, preparation) for breakdowns in failing)
        left += sum(self.chance.repairs(breakdowns, left) for breakdowns in failing)

        run.preparation = preparation * run.time.unit
        run.per_piece = left * run.time.unit / (quantity - run.pieces_done or 1)
        return (preparation + left) * run.time.unit

    def _changeover(self, name, operation):
        last, family = self._free_first(name).family, operation.get("family")
        if last is None or family is None or last == family:
            return 0
        fitting = [
            changeover
            for changeover in self.shop.resources[name].get("changeovers", [])
            if changeover["from"] in (last, "*") and changeover["to"] in (family, "*")
        ]
        fitting.sort(key=lambda changeover: [changeover["from"], changeover["to"]].count("*"))
        return fitting[0]["duration"] if fitting else 0

    def _after_last_batches(self, link, run):
        """When `run` would finish if it went straight on from either of its last two batches."""
        quantity = self.shop.quantity(run.key)
        batches = math.ceil(quantity / link.batch)
        for batch in (batches - 1, batches):
            arrival = self._arrival(link, min(batch * link.batch, quantity))
            left = quantity - max((batch - 1) * link.batch, run.pieces_done)
            if batch == batches or quantity % link.batch:
                yield run.time.after(arrival, left * run.per_piece)

    def _arrival(self, link, pieces):
        """When so many of the source's pieces have reached the next operation."""
        source = self.runs[link.source]
        if pieces == self.shop.quantity(link.source) or "finished" in self.shop.progress(
            source.key
        ):
            return source.end + link.lag
        work = source.preparation + max(pieces - source.pieces_done, 0) * source.per_piece
        return source.time.after(source.resumed, work) + source.wait + link.lag

    def _finished(self, key):
        progress, read = self.shop.progress(key), self.shop.clock.read
        (resource,) = self.shop.choices(key)
        finish = read(progress["finished"], end_of_day=True)
        start = read(progress["started"]) if "started" in progress else finish
        time = self.shop.working_time(key, resource)
        return Run(key, resource, time, self._wait(key, resource), start, finish)

    def _wait(self, key, resource):
        factor, delay = self._risks(key, resource, "wait")
        wait = self.chance.value(self.shop.done_on(key, resource).get("wait", 0))
        return (wait * factor + delay) * self.shop.clock.unit

    def _risks(self, key, resource, affects):
        effects = [self.chance.effect(risk) for risk in self.shop.risks(key, resource, affects)]
        return math.prod(factor for factor, _ in effects), sum(delay for _, delay in effects)

    def _free_first(self, name):
        machines = self.machines[name]
        first = min(machine.free for machine in machines)
        return next(machine for machine in machines if machine.free <= first + ROUNDING)

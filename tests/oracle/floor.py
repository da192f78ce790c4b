"""One scenario on the shop floor: when an operation would run, given the work before it."""

import math
from dataclasses import dataclass, field
from functools import partial

from tests.oracle.chance import Means
from tests.oracle.clock import ROUNDING, WorkingTime
from tests.oracle.shop import RUN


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
    # The links over which its pieces come in batches.
    feeds: list = field(default_factory=list)

    @property
    def end(self):
        return self.finish + self.wait


class Floor:
    def __init__(self, shop, chance):
        self.shop, self.chance = shop, chance
        self.runs = {}
        self.machines = {name: list(map(Machine, shop.up_from(name))) for name in shop.resources}
        finished = [self._finished(k) for k in shop.operations if "finished" in shop.progress(k)]
        for run in sorted(finished, key=lambda run: run.finish):
            self.runs[run.key] = run
            if family := shop.operations[run.key].get("family"):
                for name in shop.held(run.key, run.resource):
                    self._remember(self.machines[name], family)

    @staticmethod
    def _remember(machines, family):
        """The last operations to finish leave their families on the last machines."""
        families = [machine.family for machine in machines[1:]] + [family]
        for machine, left in zip(machines, families, strict=True):
            machine.family = left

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
        running = not shop.queues(key)

        ready = [0, *(self._free_first(name).free for name in shop.held(key, resource))]
        if not shop.progress(key):
            ready.append(shop.clock.read(shop.jobs[key[0]].get("release", 0)))
            ready.append(shop.clock.read(shop.operations[key].get("not_before", 0)))
        earliest_finish = [0]
        for link in shop.links[key]:
            source = self.runs[link.source]
            bound = (source.end if link.type[0] == "F" else source.start) + link.lag
            if link.batch:
                ready += [] if running else [self._arrival(link, link.batch)]
                run.feeds.append(link)
            elif link.rest and running:
                earliest_finish.append(bound)
                run.feeds.append(link)
            elif link.type[1] == "S":
                ready.append(bound)
            else:
                ready += [] if running else [run.time.before(bound, work)]
                earliest_finish.append(bound)

        run.start = run.time.next_open(max(ready)) if work else max(ready)
        run.resumed = run.start
        earliest_finish += self._after_batches(run, shop.quantity(key))
        run.finish = max(run.time.after(run.start, work), *earliest_finish)
        if running:
            run.start = shop.clock.read(shop.progress(key)["started"])
        elif not work:
            run.start = run.finish
        return run

    def _draw_work(self, run):
        shop, value = self.shop, self.chance.value
        operation, progress = shop.done_on(run.key, run.resource), shop.progress(run.key)
        quantity, held = shop.quantity(run.key), shop.held(run.key, run.resource)

        whole_lot = partial(shop.run_time, run.key, run.resource, value)
        preparation, counted = 0, self._pieces_counted(run)
        if shop.queues(run.key):
            preparation = sum(value(self._changeover(name, operation)) for name in held)
        if counted is not None:
            run.pieces_done = counted
            left = whole_lot((quantity - run.pieces_done) / quantity)
        elif "started" in progress:
            spent = run.time.open_time(shop.clock.read(progress["started"]), 0) / run.time.unit
            lot = self.chance.given_above(whole_lot, spent)
            left = lot - spent
            run.pieces_done = quantity * spent / lot if left else quantity
        else:
            preparation += value(operation.get("setup", 0)) / shop.pace(run.key, run.resource)
            left = whole_lot()

        factor, delay = self._risks(run.key, run.resource, "work")
        work = (preparation + left) * factor + delay
        resources = [shop.resources[name] for name in held]
        work += sum(
            self.chance.repairs(r["breakdowns"], work) for r in resources if "breakdowns" in r
        )
        work *= run.time.unit

        # Risks and repairs stretch the preparation and the run alike.
        making = work * left / (preparation + left) if left else 0
        run.preparation = work - making
        run.per_piece = making / (quantity - run.pieces_done or 1)
        return work

    def _pieces_counted(self, run):
        """As reported, or else all that have reached it, if it has had the time for them."""
        shop, mean = self.shop, Means().value
        progress, quantity = shop.progress(run.key), shop.quantity(run.key)
        if "quantity_done" in progress or not progress:
            return progress.get("quantity_done")
        feeders = [shop.progress(link.source) for link in shop.links[run.key] if link.rest]
        reached = min([quantity, *(p.get("quantity_done", quantity) if p else 0 for p in feeders)])
        if reached == quantity:
            return None
        spent = run.time.open_time(shop.clock.read(progress["started"]), 0) / run.time.unit
        piece = shop.run_time(run.key, run.resource, mean) / quantity
        return reached if spent >= reached * piece else None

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

    def _after_batches(self, run, pieces):
        """When `run` would have so many pieces done, going straight on from a batch's arrival."""
        quantity = self.shop.quantity(run.key)
        for link in run.feeds if pieces > run.pieces_done else []:
            if link.rest:
                source = self.runs[link.source]
                if (left := pieces - max(source.pieces_done, run.pieces_done)) > 0:
                    yield run.time.after(source.end + link.lag, left * run.per_piece)
                continue
            for batch in self.batches_that_count(run.pieces_done, pieces, link.batch, quantity):
                arrival = self._arrival(link, min(batch * link.batch, quantity))
                left = pieces - max((batch - 1) * link.batch, run.pieces_done)
                yield run.time.after(arrival, left * run.per_piece)

    @staticmethod
    def batches_that_count(done, pieces, size, quantity):
        """Of those that hold the pieces to do: the first, the last, and one before a short last."""
        batches = range(math.floor(done / size + 1e-9) + 1, math.ceil(pieces / size - 1e-9) + 1)
        return {*batches[:1], *batches[-2 if batches[-1] * size > quantity + 1e-9 else -1 :]}

    def _arrival(self, link, pieces):
        """When so many of the source's pieces have reached the next operation."""
        source = self.runs[link.source]
        is_finished = "finished" in self.shop.progress(source.key)
        if is_finished or pieces == self.shop.quantity(source.key):
            return source.end + link.lag
        made = 0
        if pieces > source.pieces_done:
            work = source.preparation + (pieces - source.pieces_done) * source.per_piece
            made = max(
                [source.time.after(source.resumed, work), *self._after_batches(source, pieces)]
            )
        return made + source.wait + link.lag

    def _finished(self, key):
        progress, read = self.shop.progress(key), self.shop.clock.read
        (resource,) = self.shop.choices(key)
        finish = min(read(progress["finished"], end_of_day=True), 0)
        start = read(progress["started"]) if "started" in progress else finish
        time = self.shop.working_time(key, resource)
        return Run(key, resource, time, self._wait(key, resource), start, finish)

    def _wait(self, key, resource):
        factor, delay = self._risks(key, resource, "wait")
        operation, progress = self.shop.done_on(key, resource), self.shop.progress(key)
        only_waits = not any(map(operation.get, ("setup", *RUN)))
        draw = partial(self.chance.value, operation.get("wait", 0))
        has_all = not any(link.rest for link in self.shop.links[key])
        if only_waits and has_all and progress and "finished" not in progress:
            spent = -self.shop.clock.read(progress["started"]) / self.shop.clock.unit
            wait = self.chance.given_above(draw, spent) - spent
        else:
            wait = draw()
        return (wait * factor + delay) * self.shop.clock.unit

    def _risks(self, key, resource, affects):
        effects = [self.chance.effect(risk) for risk in self.shop.risks(key, resource, affects)]
        return math.prod(factor for factor, _ in effects), sum(delay for _, delay in effects)

    def _free_first(self, name):
        machines = self.machines[name]
        first = min(machine.free for machine in machines)
        return next(machine for machine in machines if machine.free <= first + ROUNDING)

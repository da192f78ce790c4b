"""Brings work to its queue: the followers of work that starts, and the orders to come.

Times are drawn as work starts, so its end is known early. No choice sees that: a follower joins
its queue, and a machine is free, only when the clock gets there.
"""

from app.engine.kernel.compiled import compiled, inlined
from app.engine.kernel.draws import draw_one, mixed
from app.engine.kernel.records import NONE, Record, Shop, State
from app.engine.kernel.rows import later
from app.engine.reacting.kernel.events import add_event, after_work, is_never, note_overrun
from app.engine.reacting.kernel.heaps import at, key_of, push
from app.engine.reacting.kernel.records import ORDERS, Floor, Live


@inlined
def pass_on(
    shop: Shop, floor: Floor, state: State, live: Live, node: Record, first_machine: int
) -> None:
    """Tell the followers of a node that has started when it lets them go."""
    task = at(floor.tasks, node.step)
    for entry in range(task.followers_from, task.followers_to):
        follower = at(floor.followers, entry)
        index = node.base + follower.step
        target = at(live.nodes, index)
        if follower.row != NONE:
            allowed = at(live.times, node.base + follower.row) + follower.lag
            if allowed >= target.ready:
                target.ready, target.cause = allowed, follower.link
        target.pending -= 1
        if target.pending == 0:
            send_to_queue(shop, floor, state, live, index, first_machine)


@inlined
def send_to_queue(
    shop: Shop, floor: Floor, state: State, live: Live, index: int, machine: int
) -> None:
    """Have a node join after its `wait_before`. If that is as `machine` is freed, it goes along."""
    node, run = at(live.nodes, index), live.run[0]
    task, time = at(floor.tasks, node.step), node.ready
    if is_never(time):
        return
    node.allowed = time
    if task.before_term != NONE:
        wait = draw_one(shop.distributions, state.sample[0], task.before_term, 0)
        wait *= at(live.factors, node.job) * task.scale
        time = after_work(shop.clocks, task.calendar, time, wait)
        if is_never(time):
            known_until = at(shop.clocks.calendars, task.calendar).known_until
            note_overrun(shop.clocks, live, task.calendar, known_until)
            return
    if task.not_before > time:
        time = node.allowed = task.not_before
        node.cause = NONE
    node.ready = time
    if machine != NONE:
        held = at(live.machines, machine)
        if held.freed == time and held.then == NONE:
            held.then = index
            return
    run.joins = push(live.joins, 0, run.joins, key_of(later(time, 0.0)), index)


@inlined
def turn_to_job(floor: Floor, state: State, job: int) -> None:
    """Each order to come has draws of its own, which follow from its turn alone."""
    order = job - floor.settings[0].listed_jobs
    state.sample[0].copy = 0 if order < 0 else mixed(order, order) >> 1


@inlined
def open_job(
    shop: Shop, floor: Floor, state: State, live: Live, kind: Record, job: int, base: int
) -> None:
    """Set up the nodes of a listed job or of a copy of a template, and send the first off."""
    turn_to_job(floor, state, job)
    live.factors[job] = 1.0
    if kind.factor_term != NONE:
        live.factors[job] = draw_one(shop.distributions, state.sample[0], kind.factor_term, 0)
    for step in range(kind.steps_from, kind.steps_to):
        index = base + at(floor.places, step)
        node, first = at(live.nodes, index), at(floor.nodes, step)
        node.step, node.base, node.job, node.pending = step, base, job, first.pending
        node.cause = NONE
        node.allowed = node.ready = live.run[0].now if base else first.ready
        if node.pending == 0:
            send_to_queue(shop, floor, state, live, index, NONE)


@compiled
def open_listed_jobs(shop: Shop, floor: Floor, state: State, live: Live) -> None:
    settings = floor.settings[0]
    for job in range(settings.listed_jobs):
        open_job(shop, floor, state, live, floor.jobs[job], job, 0)
    _await_order(shop, floor, state, live, settings.first_order)


@inlined
def receive_order(shop: Shop, floor: Floor, state: State, live: Live, time: float) -> None:
    """An order to come arrives."""
    settings, run, sample = floor.settings[0], live.run[0], state.sample[0]
    sample.copy = 0
    level = draw_one(shop.distributions, sample, settings.template_term, run.orders)
    templates = len(floor.jobs) - settings.listed_jobs
    kind = floor.jobs[settings.listed_jobs + min(int(level * templates), templates - 1)]
    base = shop.row_count + run.orders * settings.width
    open_job(shop, floor, state, live, kind, settings.listed_jobs + run.orders, base)
    run.orders += 1
    _await_order(shop, floor, state, live, time)


@inlined
def _await_order(shop: Shop, floor: Floor, state: State, live: Live, last: float) -> None:
    settings, orders, sample = floor.settings[0], live.run[0].orders, state.sample[0]
    if orders < settings.count:
        sample.copy = 0
        gap = draw_one(shop.distributions, sample, settings.gap_term, orders)
        add_event(live, last + gap, ORDERS, 0)

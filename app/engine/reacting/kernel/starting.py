"""Starts a node: takes its machines, draws its times, and tells its followers."""

import numpy as np

from app.engine.kernel.compiled import inlined
from app.engine.kernel.placing import held_by
from app.engine.kernel.records import NEVER, NONE, PICKED, TO_START, Record, Shop, State
from app.engine.kernel.rows import earlier, later
from app.engine.kernel.tracing import Trace
from app.engine.reacting.kernel.events import after_work, free_at, is_never, note_overrun
from app.engine.reacting.kernel.following import pass_on
from app.engine.reacting.kernel.heaps import at
from app.engine.reacting.kernel.lengths import (
    changeover,
    drawn,
    reach,
    sum_of_draws,
    turn_to_copy,
    with_troubles,
)
from app.engine.reacting.kernel.records import ONLY_USE, Floor, Live


@inlined
def start(
    shop: Shop, floor: Floor, state: State, live: Live, index: int, mode: int, trace: Trace
) -> None:
    """Start a node now, or carry on with one that has begun. Its resources must be idle."""
    node, way, run, sample = (
        at(live.nodes, index),
        at(floor.ways, mode),
        live.run[0],
        state.sample[0],
    )
    task, queue, has_begun = (
        at(floor.tasks, node.step),
        at(live.queues, way.queue),
        node.pending != 0,
    )
    turn_to_copy(sample, node.copy + 0)
    work = node.work
    if (mode != task.modes_from) | (node.base != 0):
        work = sum_of_draws(shop.distributions, sample, way.run_from, way.wait_from)

    first = holder = NONE
    begin, waited_until = node.ready if has_begun else run.now, node.ready + shop.clocks.tolerance
    for hold in range(queue.holds_from, queue.holds_to):
        resource = at(shop.holds, hold)
        number = _take_machine(state, live, resource, NONE if has_begun else way.family)
        machine = at(live.machines, number)
        begin = later(begin, machine.freed)
        holder = machine.holder if machine.freed > waited_until else holder
        waited_until = later(waited_until, machine.freed)
        machine.next, machine.then, first = first, NONE, number
        if way.troubled:
            state.notes[PICKED + hold - queue.holds_from, 0] = number
        elif at(live.pools, resource).has_changeovers and way.family != NONE:
            work += changeover(shop, state, node.step, resource, number)

    lot = wait = 0.0
    if way.paced:
        lot = sum_of_draws(shop.distributions, sample, way.run_from, way.setup_from)
    if way.troubled:
        work, lot, wait = with_troubles(shop, state, shop.modes[mode], work, lot)
    else:
        work, lot = work * way.scale, lot * way.scale
        if way.wait_from < way.terms_to:
            wait = drawn(shop.distributions, sample, way.wait_from + 0, ONLY_USE)
    finish_cause = NONE
    if way.paced:
        finish, finish_cause = _keep_pace(shop, floor, live, node, way, (begin, work, lot), wait)
    else:
        finish = after_work(shop.clocks, way.calendar, begin, work)
    live.times[np.uint64(index)] = finish + wait
    started = shop.steps[index].started if has_begun else begin
    if way.start_place != NONE:
        live.times[node.base + way.start_place] = started

    lane = run.lane
    if lane != NONE and index < len(trace.start):
        trace.link_ready[index, lane], trace.link_cause[index, lane] = node.allowed, node.cause
        trace.wait_before[index, lane], trace.mode[index, lane] = node.before, mode
        trace.turn[index, lane] = run.turns
        trace.start[index, lane] = started
        trace.start_cause[index, lane] = node.cause if holder == NONE else held_by(holder)
        trace.finish[index, lane], trace.finish_cause[index, lane] = finish, finish_cause
        trace.work[index, lane], trace.wait[index, lane] = work, wait

    freed = finish
    if is_never(finish):
        freed = node.ready = later(_given_up(shop, floor, live, node, way.calendar), begin)
    number = first
    while number != NONE:
        machine = at(live.machines, number)
        machine.freed, machine.holder = freed, holder if node.base else index
        if way.family != NONE:
            state.families[number, 0] = way.family
        number = machine.next
    if first != NONE:
        free_at(live, first, freed)
    run.turns += 1
    run.awaited -= task.is_awaited
    node.pending = -run.turns
    pass_on(shop, floor, live, node, first)


@inlined
def _take_machine(state: State, live: Live, resource: int, family: int) -> int:
    """Where changeovers count: one set up for `family`, else for none, else the first."""
    pool = at(live.pools, resource)
    pool.idle -= 1
    top = pool.first_machine + pool.idle
    if pool.has_changeovers:
        idle = live.idle
        for place in range(pool.first_machine, top):
            if _misfit(state, idle[place], family) < _misfit(state, idle[top], family):
                idle[place], idle[top] = idle[top], idle[place]
    return int(at(live.idle, top))


@inlined
def _misfit(state: State, machine: int, family: int) -> int:
    set_up = state.families[machine, 0]
    grade = (family != NONE) * (family != set_up) * (1 + (set_up != NONE))
    return int(grade * len(state.families) + machine)


@inlined
def _keep_pace(
    shop: Shop,
    floor: Floor,
    live: Live,
    node: Record,
    way: Record,
    span: tuple[float, float, float],
    wait: float,
) -> tuple[float, int]:
    """Write when its batches leave. Return its finish, and the link that held that up, or NONE."""
    step, rows = at(shop.steps, node.step), (live.times, floor.places, node.base)
    begin, work, run = span
    for mark in shop.marks[step.marks_from : step.marks_to]:
        done = 0.0  # With all of the run to come, its pieces were done before the start.
        if mark.rest < 1:
            part = (begin, work - mark.rest * run, run)
            done, _ = reach(shop, step, way.calendar, rows, mark.row, part)
        live.times[node.base + floor.places[mark.row]] = done + wait
    return reach(shop, step, way.calendar, rows, node.step + 0, span)


@inlined
def _given_up(shop: Shop, floor: Floor, live: Live, node: Record, calendar: int) -> float:
    """When work that never ends frees its machines: as its calendar or its supply runs out."""
    step, time = shop.steps[node.step], NEVER
    for link in shop.links[step.links_from : step.links_to]:
        if link.kind != TO_START and is_never(live.times[node.base + floor.places[link.row]]):
            time = earlier(time, live.nodes[node.base + floor.places[link.source]].ready)
    if is_never(time):
        time = shop.clocks.calendars[calendar].last_open if calendar else NEVER / 4
        if calendar:
            note_overrun(shop.clocks, live, calendar, time)
    return time

"""Starts a node: takes its machines, draws its times, and tells its followers."""

from app.engine.kernel.clocks import to_worked
from app.engine.kernel.compiled import compiled, inlined
from app.engine.kernel.draws import draw_one
from app.engine.kernel.placing import held_by, keep_rows, reach
from app.engine.kernel.records import (
    BEGIN,
    FINISH,
    FINISH_CAUSE,
    NEVER,
    NONE,
    PICKED,
    READY,
    START,
    TO_START,
    WAIT,
    WORK,
    Record,
    Shop,
    State,
)
from app.engine.kernel.rows import earlier, later
from app.engine.kernel.tracing import Trace
from app.engine.kernel.work import changeover_term, draw_wait, draw_work, extend_work
from app.engine.reacting.kernel.events import add_event, after_work, is_never, note_overrun
from app.engine.reacting.kernel.following import pass_on, turn_to_job
from app.engine.reacting.kernel.heaps import at
from app.engine.reacting.kernel.records import FREES, Floor, Live


@inlined
def start(
    shop: Shop, floor: Floor, state: State, live: Live, index: int, mode: int, trace: Trace
) -> None:
    """Start a node now, or carry on with one that has begun. Its resources must be idle."""
    node, way, run = at(live.nodes, index), at(floor.ways, mode), live.run[0]
    queue, has_begun = at(live.queues, way.queue), node.pending != 0
    turn_to_job(floor, state, node.job)

    first, holder, changeover = NONE, NONE, 0.0
    begin, waited_until = node.ready if has_begun else run.now, node.ready + shop.clocks.tolerance
    for hold in range(queue.holds_from, queue.holds_to):
        resource = at(shop.holds, hold)
        number = _take_machine(state, live, resource, NONE if has_begun else way.family)
        machine = at(live.machines, number)
        if has_begun:
            begin = later(begin, shop.up_from[number])
        elif machine.freed > waited_until:
            holder, waited_until = machine.holder, machine.freed
        machine.next, machine.then, first = first, NONE, number
        if not way.simple:
            state.notes[PICKED + hold - queue.holds_from, 0] = number
        elif way.family != NONE and at(live.pools, resource).has_changeovers:
            changeover += _changeover(shop, state, node, way.family, resource, number)

    finish_cause = NONE
    if way.simple:
        work, wait = changeover, 0.0
        for term in range(way.run_from, way.terms_to):
            drawn = draw_one(shop.distributions, state.sample[0], term, 0)
            work, wait = (work + drawn, wait) if term < way.wait_from else (work, drawn)
        work *= way.scale
        finish = after_work(shop.clocks, way.calendar, begin, work)
        live.times[index] = finish + wait
        if way.start_place != NONE:
            live.times[node.base + way.start_place] = begin
    else:
        _work_by_all_rules(shop, floor, state, node.base, shop.modes[mode], begin)
        work, wait, finish = (
            state.scratch[WORK, 0],
            state.scratch[WAIT, 0],
            state.scratch[FINISH, 0],
        )
        finish_cause = state.notes[FINISH_CAUSE, 0]

    lane = run.lane
    if lane != NONE and index < len(trace.start):
        trace.link_ready[index, lane], trace.link_cause[index, lane] = node.allowed, node.cause
        trace.joined[index, lane], trace.mode[index, lane] = node.ready, mode
        trace.turn[index, lane] = run.turns
        trace.start[index, lane] = shop.steps[index].started if has_begun else begin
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
        add_event(live, freed, FREES, first)
    run.turns += 1
    run.awaited -= at(floor.tasks, node.step).is_awaited
    node.pending = -run.turns
    pass_on(shop, floor, state, live, node, first)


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
def _changeover(
    shop: Shop, state: State, node: Record, family: int, resource: int, machine: int
) -> float:
    set_up = state.families[machine, 0]
    if set_up < 0 or set_up == family:
        return 0.0
    term = changeover_term(shop, resource, set_up, family)
    if term == NONE:
        return 0.0
    return draw_one(shop.distributions, state.sample[0], term, shop.steps[node.step].key)


@compiled
def _work_by_all_rules(
    shop: Shop, floor: Floor, state: State, base: int, mode: Record, begin: float
) -> None:
    """Work a step out as a fixed order of work does, on one lane, and keep its rows."""
    step, scratch, slots, places = shop.steps[mode.step], state.scratch, state.slots, floor.places
    if base:  # The template's rows stand for this order's.
        slots[mode.step] = base + places[mode.step]
        if step.start_row != NONE:
            slots[step.start_row] = base + places[step.start_row]
        for link in shop.links[step.links_from : step.links_to]:
            slots[link.row] = base + places[link.row]
        for mark in shop.marks[step.marks_from : step.marks_to]:
            slots[mark.row] = base + places[mark.row]
    scratch[READY, 0], scratch[START, 0] = begin, step.started if step.has_started else begin
    draw_work(shop, state, step, mode)
    if not mode.bare:
        extend_work(shop, state, step, mode)
    to_worked(shop.clocks, mode.calendar, scratch[READY], 0.0, scratch[BEGIN])
    reach(shop, state, mode, mode.step, 0.0, scratch[FINISH])
    draw_wait(shop, state, mode)
    keep_rows(shop, state, mode)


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

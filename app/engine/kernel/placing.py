"""Places any one step in time, by every rule of the shop floor.

`work_out` only writes scratch rows, so a dispatcher can try a mode before it `commit`s to one.
"""

from app.engine.kernel.clocks import recount, to_elapsed, to_worked
from app.engine.kernel.compiled import compiled, inlined
from app.engine.kernel.records import (
    BEGIN,
    BOUND,
    CONVERTED,
    FINISH,
    FINISH_CAUSE,
    FREE,
    LINK_CAUSE,
    LINK_READY,
    NEVER,
    NONE,
    PICKED,
    READY,
    RUN,
    START,
    START_CAUSE,
    TO_FINISH,
    TO_START,
    WAIT,
    WORK,
    WORKED,
    Array,
    Record,
    Shop,
    State,
)
from app.engine.kernel.rows import add, copy, earlier, fill, raise_to
from app.engine.kernel.work import draw_wait, draw_work, extend_work


@inlined
def held_by(step: int) -> int:
    """The cause that stands for a step's hold on a machine, and that cause's step in turn."""
    return -2 - step


@inlined
def elapsed_in(shop: Shop, state: State, slot: int) -> int:
    """The slot in which to read a slot as elapsed time."""
    return recount(shop.clocks, state, slot, 0, CONVERTED)


@compiled
def work_out(shop: Shop, state: State, mode: Record) -> None:
    """Fills START, FINISH and WAIT in elapsed time, and notes what caused them."""
    step, scratch = shop.steps[mode.step], state.scratch
    _await_links(shop, state, step)
    for hold in range(mode.holds_from, mode.holds_to):
        picked = state.notes[PICKED + hold - mode.holds_from]
        _await_machine(shop, state, shop.resources[shop.holds[hold]], picked)
    draw_work(shop, state, step, mode)
    if not mode.bare:
        extend_work(shop, state, step, mode)
    to_worked(shop.clocks, mode.calendar, scratch[READY], 0.0, scratch[BEGIN])
    if not step.has_started:
        _delay_for_finish_links(shop, state, step, mode)
    start, finish = scratch[START], scratch[FINISH]
    _reach(shop, state, mode, mode.step, 0.0, finish)
    if step.has_started:
        fill(start, step.started)
    else:
        to_elapsed(shop.clocks, mode.calendar, scratch[BEGIN], shop.clocks.tolerance, start)
        for lane in range(len(start)):  # No work needs no open time.
            has_work = scratch[WORK, lane] > shop.clocks.tolerance
            start[lane] = earlier(start[lane], finish[lane]) if has_work else finish[lane]
    draw_wait(shop, state, mode)


@compiled
def commit(shop: Shop, state: State, mode: Record) -> None:
    """Keeps what `work_out` found, for the steps to come."""
    step, finish, wait = shop.steps[mode.step], state.scratch[FINISH], state.scratch[WAIT]
    end = state.times[_slot_to_write(state, mode.step)]
    copy(end, finish)
    add(end, wait)
    if step.start_row != NONE:
        copy(state.times[_slot_to_write(state, step.start_row)], state.scratch[START])
    for index in range(step.marks_from, step.marks_to):
        mark = shop.marks[index]
        row = state.times[_slot_to_write(state, mark.row)]
        if mark.rest >= 1:  # Those pieces were done before the schedule's start.
            fill(row, 0.0)
        else:
            _reach(shop, state, mode, mark.row, mark.rest, row)
        add(row, wait)
    for hold in range(mode.holds_from, mode.holds_to):
        resource = shop.resources[shop.holds[hold]]
        picked = state.notes[PICKED + hold - mode.holds_from]
        if resource.machines == 1:
            state.counted_in[resource.first_machine] = 0
            copy(state.times[resource.first_machine], finish)
            fill(state.holders[resource.first_machine], mode.step)
            if step.family != NONE:
                state.families[resource.first_machine, 0] = step.family
        elif resource.machines > 1:
            for lane in range(len(finish)):
                state.times[picked[lane], lane] = finish[lane]
                state.holders[picked[lane], lane] = mode.step
                if step.family != NONE:
                    state.families[picked[lane], lane] = step.family


@inlined
def _slot_to_write(state: State, row: int) -> int:
    state.counted_in[state.slots[row]] = 0
    return int(state.slots[row])


@inlined
def _raise_because(row: Array, causes: Array, values: Array, lag: float, cause: int) -> None:
    for lane in range(len(row)):
        value = values[lane] + lag
        binds = value >= row[lane]
        causes[lane] = cause if binds else causes[lane]
        row[lane] = value if binds else row[lane]


@inlined
def _await_links(shop: Shop, state: State, step: Record) -> None:
    ready, causes = state.scratch[READY], state.notes[START_CAUSE]
    fill(ready, step.release)
    fill(causes, NONE)
    for index in range(step.links_from, step.links_to):
        link = shop.links[index]
        if link.kind == TO_START:
            times = state.times[elapsed_in(shop, state, state.slots[link.row])]
            _raise_because(ready, causes, times, link.lag, index)
    copy(state.scratch[LINK_READY], ready)
    copy(state.notes[LINK_CAUSE], causes)


@inlined
def _await_machine(shop: Shop, state: State, resource: Record, picked: Array) -> None:
    """Picks the machine that is free first, and the lowest of several."""
    ready, free, causes = state.scratch[READY], state.scratch[FREE], state.notes[START_CAUSE]
    fill(free, NEVER * NEVER if resource.machines else resource.available_from)
    fill(picked, resource.first_machine)
    for machine in range(resource.first_machine, resource.first_machine + resource.machines):
        times = state.times[elapsed_in(shop, state, machine)]
        for lane in range(len(free)):
            is_sooner = times[lane] < free[lane] - shop.clocks.tolerance
            picked[lane] = machine if is_sooner else picked[lane]
            free[lane] = times[lane] if is_sooner else free[lane]
    for lane in range(len(free)):
        if free[lane] > ready[lane]:
            ready[lane] = free[lane]
            causes[lane] = held_by(state.holders[picked[lane], lane]) if resource.machines else NONE


@inlined
def _delay_for_finish_links(shop: Shop, state: State, step: Record, mode: Record) -> None:
    begin, work, bound = state.scratch[BEGIN], state.scratch[WORK], state.scratch[BOUND]
    for index in range(step.links_from, step.links_to):
        link = shop.links[index]
        if link.kind == TO_FINISH:
            times = state.times[elapsed_in(shop, state, state.slots[link.row])]
            to_worked(shop.clocks, mode.calendar, times, link.lag, bound)
            for lane in range(len(begin)):
                bound[lane] -= work[lane]
            _raise_because(begin, state.notes[START_CAUSE], bound, 0.0, index)


@compiled
def _reach(shop: Shop, state: State, mode: Record, mark: int, rest: float, times: Array) -> None:
    """When all but `rest` of the run is done. Only the finish has its cause noted."""
    step, scratch = shop.steps[mode.step], state.scratch
    worked, run, bound = scratch[WORKED], scratch[RUN], scratch[BOUND]
    causes = state.notes[FINISH_CAUSE]
    copy(worked, scratch[BEGIN])
    add(worked, scratch[WORK])
    if rest > 0:
        for lane in range(len(worked)):
            worked[lane] -= rest * run[lane]
    else:
        fill(causes, NONE)
    # Working time cannot tell two closed moments apart, so elapsed time bounds the result too.
    copy(times, scratch[READY])
    for index in range(step.links_from, step.links_to):
        link = shop.links[index]
        if link.kind == TO_START or link.mark != mark:
            continue
        arrivals = state.times[elapsed_in(shop, state, state.slots[link.row])]
        raise_to(times, arrivals, link.lag)
        to_worked(shop.clocks, mode.calendar, arrivals, link.lag, bound)
        if link.share > 0:
            for lane in range(len(worked)):
                bound[lane] += link.share * run[lane]
        if rest > 0:
            raise_to(worked, bound, 0.0)
        else:
            _raise_because(worked, causes, bound, 0.0, index)
    to_elapsed(shop.clocks, mode.calendar, worked, -shop.clocks.tolerance, bound)
    raise_to(times, bound, 0.0)

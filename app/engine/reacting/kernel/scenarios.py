"""Runs scenarios from event to event."""

import numpy as np

from app.engine.kernel.compiled import compiled, entry_point, inlined
from app.engine.kernel.draws import turn_to_scenario
from app.engine.kernel.records import NEVER, NONE, Array, Shop, State
from app.engine.kernel.rows import later
from app.engine.kernel.tracing import Trace
from app.engine.kernel.work import draw_risks
from app.engine.reacting.kernel.events import free_at, is_never
from app.engine.reacting.kernel.heaps import NO_KEY, at, enter, pop, time_of
from app.engine.reacting.kernel.jobs import open_jobs
from app.engine.reacting.kernel.queues import free_machines, join, offer, quickest_mode, take_offer
from app.engine.reacting.kernel.records import Floor, Live
from app.engine.reacting.kernel.starting import start


@entry_point
def run_scenarios(
    shop: Shop,
    floor: Floor,
    state: State,
    live: Live,
    scenarios: tuple[int, int],
    origin: int,
    out: Array,
    trace: Trace,
) -> int:
    """Fill a range of scenarios in `out`, and in `trace` if that has rows, from column `origin`.

    Returns where it stopped: at the end, or at a scenario that needs more of `live.overrun`.
    """
    run, awaited = live.run[0], 0
    for step in range(len(floor.tasks)):
        awaited += floor.tasks[step].is_awaited
    for scenario in range(*scenarios):
        run.awaited, run.lane = awaited, scenario - origin if len(trace.start) else NONE
        _open_scenario(shop, floor, state, live, scenario)
        _run_events(shop, floor, state, live, trace)
        is_unsure = _read_goals(floor, live, scenario - origin, out, trace)
        if not is_never(run.valid_until) and (is_unsure or run.moment_ends >= run.valid_until):
            return scenario
    return scenarios[1]


@compiled
def _open_scenario(shop: Shop, floor: Floor, state: State, live: Live, scenario: int) -> None:
    """Empty the queues and make every machine idle, the first on top."""
    run = live.run[0]
    run.joins = run.offers = run.moment = run.turns = 0
    run.orders = NONE
    run.now, run.moment_ends, run.valid_until = 0.0, shop.clocks.tolerance, NEVER
    live.joins[0].key = NO_KEY
    for entry in live.agenda:
        entry.key = NO_KEY
    for calendar in range(len(live.overrun)):
        live.overrun[calendar] = False
    for queue in live.queues:
        queue.size, queue.will_open, queue.offered = 0, False, NO_KEY
        queue.closes = 0.0 if queue.calendar else np.inf
        live.waiting[queue.first].key = NO_KEY
    for resource, pool in enumerate(live.pools):
        pool.idle = pool.machines
        for number in range(pool.first_machine, pool.first_machine + pool.machines):
            live.idle[number] = 2 * pool.first_machine + pool.machines - 1 - number
            machine = live.machines[number]
            machine.resource, machine.freed = resource, shop.up_from[number]
            machine.next = machine.then = machine.holder = NONE
            state.families[number, 0] = shop.initial_families[number]
    turn_to_scenario(state.sample[0], scenario)
    draw_risks(shop, state)


@compiled
def _set_aside_machines_that_are_down(live: Live) -> None:
    for pool in live.pools:
        idle, pool.idle = pool.idle, 0
        for place in range(pool.first_machine, pool.first_machine + idle):
            number = live.idle[place]
            if live.machines[number].freed > 0:
                free_at(live, number, live.machines[number].freed)
            else:
                live.idle[pool.first_machine + pool.idle] = number
                pool.idle += 1


@inlined
def _run_events(shop: Shop, floor: Floor, state: State, live: Live, trace: Trace) -> None:
    """Open the jobs, carry on with begun work, then choose and let time pass by turns.

    Each part is inlined once: a call would copy some hundred words of arguments.
    """
    run, horizon = live.run[0], floor.settings[0].horizon
    time, has_order = floor.settings[0].first_order, True
    while run.awaited:
        index = number = NONE
        if has_order:
            open_jobs(shop, floor, state.sample[0], live, time)
            has_order = False
        elif run.turns < len(floor.begun):
            index = floor.begun[run.turns]
            mode = floor.tasks[index].modes_from + 0
        elif run.moment == 0:
            _set_aside_machines_that_are_down(live)
            run.moment = 1
        else:
            time = time_of(min(live.agenda[1].key, live.joins[0].key))
            if time > run.moment_ends and run.offers:
                number, index = take_offer(shop, floor, live)
                if index != NONE:
                    task = at(floor.tasks, at(live.nodes, index).step)
                    mode = quickest_mode(shop, floor, live, task)
            else:
                if time > run.moment_ends:
                    if time > horizon or time >= run.valid_until:
                        return
                    run.moment, run.moment_ends = run.moment + 1, time + shop.clocks.tolerance
                run.now = later(run.now, time)
                number, has_order = _handle_event(shop, floor, live)
        if index != NONE:
            start(shop, floor, state, live, index, mode, trace)
        if number != NONE:
            offer(shop, live, number)


@inlined
def _handle_event(shop: Shop, floor: Floor, live: Live) -> tuple[int, bool]:
    """Take the next event. Return the queue that has opened, or NONE, and whether an order came."""
    run = live.run[0]
    if live.joins[0].key < live.agenda[1].key:
        joining = live.joins[0].item
        run.joins = pop(live.joins, 0, run.joins)
    else:
        item, joining = live.agenda[1].item, NONE
        enter(live.agenda, item, NO_KEY)
        if item < len(live.machines):
            joining = at(live.machines, item).then
            free_machines(shop, floor, live, item)
        elif item < len(live.machines) + len(live.queues):
            number = item - len(live.machines)
            live.queues[number].will_open = False
            return int(number), False
        else:
            return NONE, True
    if joining != NONE:
        join(shop, floor, live, joining)
    return NONE, False


@compiled
def _read_goals(floor: Floor, live: Live, column: int, out: Array, trace: Trace) -> bool:
    """Write each goal's finish, or infinity. Return whether some awaited step has no end."""
    is_unsure, is_traced = live.run[0].awaited > 0, live.run[0].lane != NONE
    for goal in range(len(out)):
        finish, last = -NEVER, NONE
        for step in floor.goal_steps[floor.goal_bounds[goal] : floor.goal_bounds[goal + 1]]:
            end = live.times[step] if live.nodes[step].pending < 0 else NEVER
            if end >= finish:
                finish, last = end, step
        is_unsure |= is_never(finish)
        out[goal, column] = (
            finish if last != NONE and finish <= floor.settings[0].horizon else np.inf
        )
        if is_traced:
            trace.goal_step[goal, column] = last
    if is_traced:
        for step in range(len(trace.start)):
            if floor.tasks[step].is_awaited and live.nodes[step].pending < 0:
                is_unsure |= is_never(live.times[step])
    return bool(is_unsure)

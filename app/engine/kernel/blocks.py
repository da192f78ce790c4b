"""Simulates blocks of scenarios: every step in order, all lanes at once."""

import numpy as np

from app.engine.kernel.clocks import recount, worked_by
from app.engine.kernel.compiled import compiled, entry_point, inlined
from app.engine.kernel.draws import turn_to_block
from app.engine.kernel.placing import commit, elapsed_in, work_out
from app.engine.kernel.records import (
    CONVERTED,
    FREE,
    MERGED,
    NEVER,
    NONE,
    WORK,
    ZEROS,
    Array,
    Order,
    Record,
    Shop,
    State,
)
from app.engine.kernel.rows import all_above, copy, fill, later, raise_to
from app.engine.kernel.work import draw_risks, draw_work, extend_work


@entry_point
def simulate_blocks(
    shop: Shop, order: Order, state: State, blocks: tuple[int, int], first_goal: int, out: Array
) -> bool:
    """Fills a range of blocks in `out`, which has a row per goal from `first_goal` on.

    Gives up, and returns False, if work runs past the end of the calendars.
    """
    lanes = state.times.shape[1]
    for block in range(*blocks):
        run_block(shop, order, state, block, first_goal, out, block * lanes)
        for goal in range(len(out)):
            if _reaches_never(out[goal, block * lanes : (block + 1) * lanes]):
                return False
    return True


@inlined
def _reaches_never(row: Array) -> bool:
    count = 0
    for lane in range(len(row)):
        count += row[lane] >= NEVER / 2
    return count > 0


@compiled
def run_block(
    shop: Shop, order: Order, state: State, block: int, first_goal: int, out: Array, column: int
) -> None:
    columns = slice(column, column + state.times.shape[1])
    open_block(shop, state, block)
    for goal in range(len(out)):
        fill(out[goal][columns], -NEVER)
    for position in range(len(order.steps)):
        index = order.steps[position]
        step, mode = shop.steps[index], shop.modes[order.modes[index]]
        if not (mode.plain and _place_plainly(shop, state, step, mode)):
            work_out(shop, state, mode)
            commit(shop, state, mode)
        for entry in range(step.goals_from, step.goals_to):
            goal = shop.goals[entry] - first_goal
            if 0 <= goal < len(out):
                end = state.times[elapsed_in(shop, state, state.slots[index])]
                raise_to(out[goal][columns], end, 0.0)


@compiled
def open_block(shop: Shop, state: State, block: int) -> None:
    turn_to_block(state.sample[0], block, state.times.shape[1])
    for index in range(len(shop.resources)):
        resource = shop.resources[index]
        for machine in range(resource.first_machine, resource.first_machine + resource.machines):
            state.counted_in[machine] = 0
            fill(state.times[machine], shop.up_from[machine])
            fill(state.families[machine], shop.initial_families[machine])
            fill(state.holders[machine], NONE)
    draw_risks(shop, state)


@inlined
def _place_plainly(shop: Shop, state: State, step: Record, mode: Record) -> bool:
    """The short path, for a step that only follows others' ends and holds single machines.

    It leaves its times in its calendar's working time, so a run of steps on one calendar converts
    nothing. That cannot place a step with no work, for which it returns False.
    """
    clocks, calendar, work = shop.clocks, mode.calendar, state.scratch[WORK]
    draw_work(shop, state, step, mode)
    if not mode.bare:
        extend_work(shop, state, step, mode)
    release = step.release
    if calendar != 0:
        if not all_above(work, clocks.tolerance):
            return False
        release = worked_by(clocks, clocks.calendars[calendar], release) if release > 0 else 0.0

    latest = ZEROS
    links = step.links_to - step.links_from
    for source in range(links + max(mode.holds_to - mode.holds_from - 1, 0)):
        if source < links:
            slot = state.slots[shop.links[step.links_from + source].row]
        else:
            slot = _machine(shop, mode.holds_from + 1 + source - links)
        slot = recount(clocks, state, slot, calendar, CONVERTED if source else MERGED)
        if source == 0:
            latest = slot
            continue
        if latest != MERGED:
            copy(state.times[MERGED], state.times[latest])
            latest = MERGED
        raise_to(state.times[MERGED], state.times[slot], 0.0)

    before = state.times[latest]
    end = state.times[state.slots[mode.step]]
    state.counted_in[state.slots[mode.step]] = calendar
    if mode.holds_from < mode.holds_to:
        machine = _machine(shop, mode.holds_from)
        free = state.times[recount(clocks, state, machine, calendar, machine)]
    else:
        free = state.scratch[FREE]
        fill(free, 0.0)
    for lane in range(len(end)):
        finish = later(later(before[lane], release), free[lane]) + work[lane]
        end[lane] = finish
        free[lane] = finish

    for hold in range(mode.holds_from, mode.holds_to):
        machine = _machine(shop, hold)
        state.counted_in[machine] = calendar
        if hold != mode.holds_from:
            copy(state.times[machine], end)
        if step.family != NONE:
            state.families[machine, 0] = step.family
    return True


@inlined
def _machine(shop: Shop, hold: int) -> int:
    return int(shop.resources[shop.holds[hold]].first_machine)


def assign_slots(shop: Shop, order: Order) -> Array:
    slots, *scratch = np.zeros((3, shop.row_count), np.int64)
    _fill_slots(shop, order, slots, *scratch)
    return np.asarray(slots)


@entry_point
def _fill_slots(shop: Shop, order: Order, slots: Array, readers: Array, unused: Array) -> None:
    """Gives each row a slot that is free again once its last reader is placed.

    Memory then grows with the work that is under way at once, and stays in the processor's cache.
    The arrays are by row, and the last two are scratch that starts at zero.
    """
    for index in range(len(shop.links)):
        readers[shop.links[index].row] += 1
    unused_count, next_slot = 0, len(shop.initial_families)
    for index in order.steps:
        step = shop.steps[index]
        for output in range(step.marks_from - 2, step.marks_to):
            if output >= step.marks_from:
                row = shop.marks[output].row
            else:
                row = index if output == step.marks_from - 1 else step.start_row
            if row == NONE:
                continue
            if unused_count:
                unused_count -= 1
                slots[row] = unused[unused_count]
            else:
                slots[row] = next_slot
                next_slot += 1
        for link in range(step.links_from - 1, step.links_to):
            row = index if link < step.links_from else shop.links[link].row
            readers[row] -= link >= step.links_from
            if readers[row] == 0:
                unused[unused_count] = slots[row]
                unused_count += 1

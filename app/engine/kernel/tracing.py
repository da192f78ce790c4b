"""Simulates a block while noting why each step started and finished when it did."""

from typing import NamedTuple

from app.engine.kernel.blocks import open_block
from app.engine.kernel.compiled import entry_point, inlined
from app.engine.kernel.placing import commit, held_by, work_out
from app.engine.kernel.records import (
    FINISH,
    FINISH_CAUSE,
    LINK_CAUSE,
    LINK_READY,
    NEVER,
    NONE,
    START,
    START_CAUSE,
    WAIT,
    WORK,
    Array,
    Order,
    Shop,
    State,
)
from app.engine.kernel.rows import copy, fill

_AT_START, _AT_FINISH = 1, 2


class Trace(NamedTuple):
    """By step and lane. Times are elapsed; `work` is the open time that it takes."""

    # When its release and the links to its start allow it to begin, and which link decided that.
    link_ready: Array
    link_cause: Array
    # The open time for which it then waits, how many steps start before it, and its mode.
    wait_before: Array
    turn: Array
    mode: Array
    start: Array
    start_cause: Array
    finish: Array
    finish_cause: Array
    work: Array
    wait: Array
    # By goal and lane: its finish, and the step that decided it.
    goal_finish: Array
    goal_step: Array


@entry_point
def trace_block(shop: Shop, order: Order, state: State, block: int, trace: Trace) -> None:
    scratch, notes = state.scratch, state.notes
    open_block(shop, state, block)
    for goal in range(len(trace.goal_finish)):
        fill(trace.goal_finish[goal], -NEVER)
    for turn, index in enumerate(order.steps):
        step, mode = shop.steps[index], shop.modes[order.modes[index]]
        work_out(shop, state, mode)
        commit(shop, state, mode)
        copy(trace.link_ready[index], scratch[LINK_READY])
        copy(trace.link_cause[index], notes[LINK_CAUSE])
        fill(trace.turn[index], turn)
        fill(trace.mode[index], order.modes[index])
        copy(trace.start[index], scratch[START])
        copy(trace.start_cause[index], notes[START_CAUSE])
        copy(trace.finish[index], scratch[FINISH])
        copy(trace.finish_cause[index], notes[FINISH_CAUSE])
        copy(trace.work[index], scratch[WORK])
        copy(trace.wait[index], scratch[WAIT])
        end = state.times[state.slots[index]]
        for goal in shop.goals[step.goals_from : step.goals_to]:
            for lane in range(len(end)):
                if end[lane] >= trace.goal_finish[goal, lane]:
                    trace.goal_finish[goal, lane], trace.goal_step[goal, lane] = end[lane], index


@inlined
def driver_of(shop: Shop, trace: Trace, step: int, lane: int, at_finish: bool) -> tuple[int, bool]:
    """The step, or NONE, that held up this one's start or finish, and whether by its finish."""
    cause = trace.finish_cause[step, lane] if at_finish else NONE
    if cause == NONE:
        cause = trace.start_cause[step, lane]
    if cause < 0:
        return held_by(cause), True
    return shop.links[cause].source, shop.links[cause].row < len(shop.steps)


@entry_point
def mark_driving_steps(shop: Shop, trace: Trace, goals: Array, marks: Array) -> None:
    """Makes `marks`, which starts at zero, non-zero on the paths that drive any of `goals`."""
    for goal in goals:
        for lane in range(marks.shape[1]):
            step, at_finish = trace.goal_step[goal, lane] + 0, True
            while step != NONE:
                end = _AT_FINISH if at_finish else _AT_START
                if marks[step, lane] & end:
                    break
                marks[step, lane] |= end
                step, at_finish = driver_of(shop, trace, step, lane, at_finish)

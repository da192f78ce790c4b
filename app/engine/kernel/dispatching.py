"""Puts the steps in order on mean durations: whatever can start first goes first."""

from typing import NamedTuple

import numpy as np

from app.engine.kernel.blocks import open_block
from app.engine.kernel.clocks import elapsed_at, worked_by
from app.engine.kernel.compiled import compiled, entry_point, inlined
from app.engine.kernel.placing import commit, work_out
from app.engine.kernel.queues import Queues, add_arrival, renew
from app.engine.kernel.records import FINISH, NONE, START, Array, Order, Shop, State


class Blockers(NamedTuple):
    """The steps that must be placed before a mode can be."""

    # By mode: how many. Dispatching counts them down.
    counts: Array
    # The modes that have none.
    unblocked: Array
    # Step s blocks the modes `modes[bounds[s] : bounds[s + 1]]`.
    bounds: Array
    modes: Array


@entry_point
def dispatch_steps(
    shop: Shop, state: State, blockers: Blockers, queues: Queues, order: Order, times: Array
) -> int:
    """Fills `order`, and by step its start and finish in `times`. Returns how many it placed."""
    counts, scratch, tolerance = blockers.counts, state.scratch, shop.clocks.tolerance
    freed, placed = blockers.unblocked, 0
    open_block(shop, state, state.sample[0].block)
    while True:
        for mode in freed:
            counts[mode] -= placed > 0
            if counts[mode] == 0 and not queues.entries[mode].is_taken:
                work_out(shop, state, shop.modes[mode])
                add_arrival(queues, mode, _ticks(scratch[START, 0], tolerance))
                renew(queues, queues.entries[mode].queue, _opens(shop, state.times, mode))
        head = _next_to_start(shop, state.times, queues)
        if head == NONE:
            return placed
        # Of the step's modes that can start first, the one that finishes first is taken.
        index = shop.modes[head].step
        step, first_start, first_finish = shop.steps[index], np.inf, np.inf
        for mode in range(step.modes_from, step.modes_to):
            queues.entries[mode].is_taken = True
            if counts[mode] == 0 and step.modes_to - step.modes_from > 1:
                work_out(shop, state, shop.modes[mode])
                start = _ticks(scratch[START, 0], tolerance)
                finish = _ticks(scratch[FINISH, 0], tolerance)
                if start < first_start or (start == first_start and finish < first_finish):
                    head, first_start, first_finish = mode, start, finish
        work_out(shop, state, shop.modes[head])
        commit(shop, state, shop.modes[head])
        order.steps[placed], order.modes[index] = index, head
        times[index, 0], times[index, 1] = scratch[START, 0], scratch[FINISH, 0]
        placed += 1
        freed = blockers.modes[blockers.bounds[index] : blockers.bounds[index + 1]]


@inlined
def _ticks(time: float, tolerance: float) -> float:
    """Rounded, so that sums which differ only by rounding tie."""
    return float(np.rint(max(time, 0.0) / tolerance))


@compiled
def _next_to_start(shop: Shop, times: Array, queues: Queues) -> int:
    """A queue's start only grows as others take its resources, so only the best needs renewing."""
    while True:
        best = queues.winners[1]
        head, start = queues.queues[best].head, queues.queues[best].start
        if head != NONE:
            renew(queues, best, _opens(shop, times, head))
        if queues.queues[best].head == head and queues.queues[best].start == start:
            return int(head)


@compiled
def _opens(shop: Shop, times: Array, index: int) -> float:
    """When a mode's resources are all free and, if it takes time, open."""
    mode, clocks, free = shop.modes[index], shop.clocks, 0.0
    if shop.steps[mode.step].has_started:  # What it blocks may start before it resumes.
        return 0.0
    for hold in range(mode.holds_from, mode.holds_to):
        resource = shop.resources[shop.holds[hold]]
        first_free = np.inf if resource.machines else resource.available_from
        for machine in range(resource.first_machine, resource.first_machine + resource.machines):
            first_free = min(first_free, times[machine, 0])
        free = max(free, first_free)
    work = 0.0
    for term in range(mode.run_from, mode.wait_from):
        work += shop.distributions.terms[term].mean
    if mode.calendar != 0 and work > 0:
        calendar = clocks.calendars[mode.calendar]
        free = elapsed_at(clocks, calendar, worked_by(clocks, calendar, free), clocks.tolerance)
    return _ticks(free, clocks.tolerance)

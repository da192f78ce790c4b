"""Simulates a trial in a simple shop, where each step starts when the last before it ends.

That is many times faster than `run_block`: it draws nothing, and skips what cannot have changed.
"""

import numpy as np

from app.engine.kernel.blocks import open_block
from app.engine.kernel.compiled import compiled, entry_point, inlined
from app.engine.kernel.records import WORK, Array, Shop, State
from app.engine.kernel.rows import copy, later
from app.engine.kernel.work import draw_work, extend_work
from app.engine.search.kernel.keeping import find_holders
from app.engine.search.kernel.records import Chain, Space


@entry_point
def sample_work(shop: Shop, state: State, block: int, work: Array) -> None:
    """Fills `work` by mode and lane. In a simple shop it does not depend on the order."""
    open_block(shop, state, block)
    for index in range(len(shop.modes)):
        mode = shop.modes[index]
        draw_work(shop, state, shop.steps[mode.step], mode)
        extend_work(shop, state, shop.steps[mode.step], mode)
        copy(work[index], state.scratch[WORK])


@compiled
def simulate_simply(space: Space, chain: Chain, work: Array, changed: int) -> None:
    """Writes the trial's rows of the ends, from position `changed` on."""
    steps, uses, ends = chain.steps, chain.uses, chain.ends
    zeros = steps[len(chain.places)].row
    merged = np.uint32(zeros + 1)
    find_holders(space, chain, changed)
    for resource in range(len(uses)):
        uses[resource].holder = steps[uses[resource].holder].row
    for place in chain.places[changed:]:
        index = place.trial
        way = space.ways[index]
        row, first, second = np.uint32(steps[way.step].row ^ 1), zeros, zeros
        for entry in range(way.after_from, way.after_to):
            source = trial_row(steps, space.after[entry], changed)
            first = source if entry == way.after_from else _merge(ends, first, source, merged)
        for hold in range(way.holds_from, way.holds_to):
            use = uses[space.holds[hold]]
            if hold != way.holds_from:
                first = _merge(ends, first, second, merged)
            second, use.holder = use.holder, row
        release = way.release
        if ends.shape[1] == 1:
            ends[row, 0] = later(later(ends[first, 0], ends[second, 0]), release) + work[index, 0]
            continue
        for lane in range(ends.shape[1]):
            ready = later(later(ends[first, lane], ends[second, lane]), release)
            ends[row, lane] = ready + work[index, lane]


@compiled
def collect_finishes(
    aims: Array, aim_steps: Array, steps: Array, ends: Array, changed: int, finishes: Array
) -> None:
    for goal in range(len(aims)):
        aim, finish = aims[goal], finishes[goal]
        copy(finish, ends[trial_row(steps, aim_steps[aim.steps_from], changed)])
        for entry in range(aim.steps_from + 1, aim.steps_to):
            end = ends[trial_row(steps, aim_steps[entry], changed)]
            for lane in range(len(finish)):
                finish[lane] = later(finish[lane], end[lane])


@inlined
def trial_row(steps: Array, step: int, changed: int) -> np.uint32:
    return np.uint32(steps[step].row ^ (steps[step].position >= changed))


@compiled
def _merge(ends: Array, first: np.uint32, second: np.uint32, merged: np.uint32) -> np.uint32:
    for lane in range(ends.shape[1]):
        ends[merged, lane] = later(ends[first, lane], ends[second, lane])
    return merged

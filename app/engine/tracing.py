"""Runs scenarios one block at a time, with the causes of every start and finish."""

from collections.abc import Iterator

import numpy as np

from app.engine.kernel.blocks import assign_slots
from app.engine.kernel.records import LANES, NEVER, Array, Order
from app.engine.kernel.tracing import Trace, mark_driving_steps, trace_block
from app.engine.layout import Layout
from app.engine.reacting.course import trace_scenarios
from app.engine.reacting.ranks import Changes, Ranking
from app.engine.reacting.running import awaiting, check_reached
from app.engine.simulation import Sample, new_state, new_trace

# Enough to put a share within a point or so. Large shops get fewer, to bound time and memory.
_USUAL_SCENARIOS = 4096
_MOST_STEP_SCENARIOS = 25_000_000
_MOST_STEP_LANES = 3_200_000


def sample_to_trace(layout: Layout, seed: int) -> Sample:
    affordable = _MOST_STEP_SCENARIOS // layout.steps_per_scenario // LANES * LANES
    return Sample.of(layout, seed, min(max(affordable, LANES), _USUAL_SCENARIOS))


def traces(
    layout: Layout, order: Order, sample: Sample, *, only: int | None = None, threads: int = 1
) -> Iterator[tuple[Trace, int]]:
    """Each block's trace, which the next overwrites, and how many of its lanes count.

    A floor that reacts follows no `order`. With `only`, it stops once that goal is decided.
    """
    steps, goals = layout.network.listed_steps, len(layout.network.goals)
    lanes = min(LANES if steps * LANES <= _MOST_STEP_LANES else LANES // 4, sample.size)
    trace = new_trace(steps, goals, lanes)
    if layout.floor is None:
        return _of_a_fixed_order(layout, order, sample, trace)
    return _of_a_floor_that_reacts(layout, sample, trace, only, threads)


def _of_a_floor_that_reacts(
    layout: Layout, sample: Sample, trace: Trace, only: int | None, threads: int
) -> Iterator[tuple[Trace, int]]:
    (steps, lanes), goals = trace.start.shape, layout.network.goals
    if only is not None:
        steps = 0
        goals = [goal if g == only else goal._replace(steps=[]) for g, goal in enumerate(goals)]
    floor = awaiting(Ranking(layout).floor(Changes()), goals, steps)
    for first in range(0, sample.size, lanes):
        scenarios = range(first, min(first + lanes, sample.size))
        trace_scenarios(layout, floor, sample.seed, scenarios, trace, threads)
        if only is not None:
            check_reached(layout, [goals[only]], trace.goal_finish[[only], : len(scenarios)])
        yield trace, len(scenarios)


def _of_a_fixed_order(
    layout: Layout, order: Order, sample: Sample, trace: Trace
) -> Iterator[tuple[Trace, int]]:
    lanes = trace.start.shape[1]
    state = new_state(layout.shop, sample, assign_slots(layout.shop, order), lanes)
    for block, first in enumerate(range(0, sample.size, lanes)):
        trace_block(layout.shop, order, state, block, trace)
        while trace.finish.max() >= NEVER / 2:
            layout.extend()
            trace_block(layout.shop, order, state, block, trace)
        yield trace, min(lanes, sample.size - first)


def driving_steps(layout: Layout, trace: Trace, goals: Array) -> Array:
    """By step and lane: whether it lies on the path that drives any of `goals`."""
    marks = np.zeros(trace.start.shape, np.uint8)
    mark_driving_steps(layout.shop, trace, goals, marks)
    return marks > 0

"""Runs scenarios one block at a time, with the causes of every start and finish."""

from collections.abc import Iterator

import numpy as np

from app.engine.kernel.blocks import assign_slots
from app.engine.kernel.records import LANES, NEVER, Array, Order
from app.engine.kernel.tracing import Trace, mark_driving_steps, trace_block
from app.engine.layout import Layout
from app.engine.simulation import Sample, new_state, new_trace

# Enough to put a share within a point or so. Large shops get fewer, to bound time and memory.
_USUAL_SCENARIOS = 4096
_MOST_STEP_SCENARIOS = 25_000_000
_MOST_STEP_LANES = 3_200_000


def sample_to_trace(layout: Layout, seed: int) -> Sample:
    affordable = _MOST_STEP_SCENARIOS // len(layout.shop.steps) // LANES * LANES
    return Sample.of(layout, seed, min(max(affordable, LANES), _USUAL_SCENARIOS))


def traces(layout: Layout, order: Order, sample: Sample) -> Iterator[tuple[Trace, int]]:
    """Each block's trace, which the next overwrites, and how many of its lanes count."""
    steps, goals = len(layout.shop.steps), len(layout.network.goals)
    lanes = min(LANES if steps * LANES <= _MOST_STEP_LANES else LANES // 4, sample.size)
    state = new_state(layout.shop, sample, assign_slots(layout.shop, order), lanes)
    trace = new_trace(steps, goals, lanes)
    for block, first in enumerate(range(0, sample.size, lanes)):
        trace_block(layout.shop, order, state, block, trace)
        while trace.finish.max() >= NEVER / 2:
            layout.extend()
            trace_block(layout.shop, order, state, block, trace)
        yield trace, min(lanes, sample.size - first)


def driving_steps(layout: Layout, order: Order, trace: Trace, goals: Array) -> Array:
    """By step and lane: whether it lies on the path that drives any of `goals`."""
    marks = np.zeros(trace.start.shape, np.uint8)
    mark_driving_steps(layout.shop, trace, goals, marks)
    return marks > 0

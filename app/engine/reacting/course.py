"""Traces scenarios of a floor that reacts, and its one typical course of events."""

from typing import NamedTuple

import numpy as np

from app.engine.dispatch import on_means
from app.engine.kernel.records import NONE, Array, Order
from app.engine.kernel.tracing import Trace
from app.engine.layout import Layout
from app.engine.reacting.kernel.records import Floor
from app.engine.reacting.running import awaiting, react
from app.engine.simulation import new_trace


class Course(NamedTuple):
    """One course of events, by listed step. What never starts or ends does so at infinity."""

    start: Array
    finish: Array
    # Open time, its changeover included. Of running work, what is left.
    work: Array
    # The indices of the resources that it holds, its own first. Finished work holds none.
    holds: list[tuple[int, ...]]
    # All steps by their starts, each after its predecessors.
    order: Order


def trace_scenarios(
    layout: Layout, floor: Floor, seed: int, scenarios: range, trace: Trace, threads: int = 1
) -> None:
    """Fill the first lanes of `trace`. Steps that have not started by the end lie at infinity."""
    for times in (trace.link_ready, trace.start, trace.finish):
        times.fill(np.inf)
    for causes in (
        trace.link_cause,
        trace.start_cause,
        trace.finish_cause,
        trace.turn,
        trace.goal_step,
    ):
        causes.fill(NONE)
    for lengths in (trace.wait_before, trace.work, trace.wait):
        lengths.fill(0)
    trace.mode[:] = floor.tasks["modes_from"][: len(trace.mode), None]
    trace.goal_finish[:, : len(scenarios)] = react(layout, floor, seed, scenarios, threads, trace)
    trace.finish[trace.finish > layout.network.timeline.horizon] = np.inf


def typical_course(layout: Layout, floor: Floor) -> Course:
    """Return the course on mean times, without orders to come."""
    count, typical = layout.network.listed_steps, layout.with_shop(on_means(layout.shop))
    trace = new_trace(count, 0, 1)
    trace_scenarios(typical, awaiting(floor.without_orders(), [], count), 0, range(1), trace)
    modes, turns = trace.mode[:, 0].astype(np.int64), trace.turn[:, 0].astype(np.int64)
    order, never = np.array(layout.network.order), np.flatnonzero(turns == NONE)
    turns[never] = count + np.argsort(order)[never]
    holds = [layout.modes[mode].holds for mode in modes.tolist()]
    times = (trace.start[:, 0], trace.finish[:, 0], trace.work[:, 0])
    return Course(*times, holds, Order(np.argsort(turns), modes))

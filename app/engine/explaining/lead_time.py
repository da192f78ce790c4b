"""Splits a milestone's lead time along its own route.

The route runs back through the predecessors that were last to arrive. Unlike the driving path it
never passes to another job's work on a shared machine: that time is its queue.

Operations that overlap count once. Time that a correction adds counts as `wait`, and time that it
takes away comes off all parts alike.
"""

import numpy as np

from app.engine.explaining.open_time import open_by
from app.engine.kernel.records import NONE, TO_START, Array, Shop
from app.engine.kernel.tracing import Trace
from app.engine.layout import Layout

PARTS = ("before_release", "work", "queue", "closed", "wait")


def split_lead_time(layout: Layout, trace: Trace, goal: int, lanes: int) -> Array:
    """Each of `PARTS`, summed over the lanes."""
    step, lane, begin, end = _route(layout.shop, trace, goal, lanes)
    calendars = layout.shop.modes["calendar"][trace.mode[step, lane]]
    start, finish = (times[step, lane].clip(begin, end) for times in (trace.start, trace.finish))
    at_begin, at_start, at_finish = (open_by(layout, calendars, t) for t in (begin, start, finish))
    closed = (finish - at_finish) - (begin - at_begin)
    before_release = np.maximum(trace.goal_finish[goal, :lanes], 0).sum() - np.sum(end - begin)
    waited = np.minimum(trace.wait_before[step, lane], at_start - at_begin)
    stretches = (at_finish - at_start, at_start - at_begin - waited, closed, end - finish + waited)
    return np.array([before_release, *(stretch.sum() for stretch in stretches)])


def with_correction(parts: Array, change: float) -> Array:
    """Return `PARTS` that add up to `change` more, as a milestone's correction moves its mean.

    Time that the simulation did not explain is a wait. Less time comes off all parts alike.
    """
    if change < 0:
        return np.asarray(parts * max(1 + change / (parts.sum() or 1.0), 0.0))
    return np.asarray(parts + change * (np.array(PARTS) == "wait"))


def _route(shop: Shop, trace: Trace, goal: int, lanes: int) -> list[Array]:
    """The step, lane, beginning and end of each leg. A lane's legs join up with no overlap."""
    lane = np.arange(lanes)
    step, end = trace.goal_step[goal, lane], np.maximum(trace.goal_finish[goal, lane], 0)
    legs = []
    while len(lane):
        link, arrival = _last_arrival(shop, trace, step, lane, end)
        begin = arrival.clip(0, end)
        legs.append((step, lane, begin, end))
        goes_on = (link != NONE) & (begin > 0)
        step, lane, end = shop.links["source"][link[goes_on]], lane[goes_on], begin[goes_on]
    return [np.concatenate(column) for column in zip(*legs, strict=True)]


def _last_arrival(
    shop: Shop, trace: Trace, step: Array, lane: Array, end: Array
) -> tuple[Array, Array]:
    """The link, or NONE, by which the route reaches each step, and when it does."""
    link, arrival = trace.link_cause[step, lane], trace.link_ready[step, lane]
    at_finish = np.where(end >= trace.finish[step, lane], trace.finish_cause[step, lane], NONE)
    cause = np.where(at_finish == NONE, trace.start_cause[step, lane], at_finish)
    # A link to its finish, or the last transfer batch, can hold a step up beyond its start.
    held = np.flatnonzero(cause >= 0)
    held = held[shop.links["kind"][cause[held]] != TO_START]
    if len(held):
        links = shop.links[cause[held]]
        source = links["source"], lane[held]
        from_start = links["row"] == shop.steps["start_row"][links["source"]]
        left = np.where(from_start, trace.start[source], trace.finish[source] + trace.wait[source])
        link[held], arrival[held] = cause[held], left + links["lag"]
    return link, arrival

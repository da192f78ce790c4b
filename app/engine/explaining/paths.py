"""What lies on the path that drives a milestone, over many scenarios."""

from typing import NamedTuple

import numpy as np

from app.engine.corrections import corrected
from app.engine.explaining.basis import Basis
from app.engine.explaining.lead_time import PARTS, split_lead_time, with_correction
from app.engine.kernel.records import Array, Shop
from app.engine.kernel.tracing import Trace
from app.engine.tracing import driving_steps, traces


class Paths(NamedTuple):
    """Means over the scenarios."""

    # By step: how often it is on the path, and the same in those that miss the date.
    criticality: Array
    criticality_when_late: Array
    # By resource: how often the path holds it, and for how much work.
    resource_criticality: Array
    resource_work: Array
    lead_time: dict[str, float]


def trace_paths(basis: Basis, goal: int) -> Paths:
    layout, order, sample = basis.layout, basis.order, basis.traced_sample
    correction = layout.network.goals[goal].milestone.correction
    driving, driving_late = np.zeros((2, len(order.steps)))
    held, work = np.zeros((2, len(layout.shop.resources)))
    lead_time, change, late_count = np.zeros(len(PARTS)), 0.0, 0
    for trace, lanes in traces(layout, order, sample, only=goal, threads=basis.threads):
        marks = driving_steps(layout, trace, np.array([goal]))[:, :lanes]
        simulated = trace.goal_finish[goal, :lanes]
        finishes = corrected(simulated, correction)
        is_late = finishes > basis.priced.due[goal]
        driving += marks.sum(axis=1)
        driving_late += marks[:, is_late].sum(axis=1)
        late_count += int(is_late.sum())
        resource, step, lane = _holds(layout.shop, trace, marks)
        work += np.bincount(resource, trace.work[step, lane], len(work))
        holds = np.zeros((len(held), lanes), bool)
        holds[resource, lane] = True
        held += holds.sum(axis=1)
        lead_time += split_lead_time(layout, trace, goal, lanes)
        change += np.sum(np.maximum(finishes, 0) - np.maximum(simulated, 0))
    lead_time = with_correction(lead_time, change) / sample.size
    lead_time[lead_time <= layout.shop.clocks.tolerance] = 0  # What rounding leaves of nothing.
    return Paths(
        criticality=driving / sample.size,
        criticality_when_late=driving_late / max(late_count, 1),
        resource_criticality=held / sample.size,
        resource_work=work / sample.size,
        lead_time=dict(zip(PARTS, lead_time.tolist(), strict=True)),
    )


def _holds(shop: Shop, trace: Trace, marks: Array) -> tuple[Array, Array, Array]:
    """The resource, step and lane of each hold by a marked step, whose mode may differ by lane."""
    step, lane = np.nonzero(marks)
    first, last = (shop.modes[end][trace.mode[step, lane]] for end in ("holds_from", "holds_to"))
    owner = np.repeat(np.arange(len(step)), last - first)
    holds = np.arange(len(owner)) + (last - np.cumsum(last - first))[owner]
    return shop.holds[holds], step[owner], lane[owner]

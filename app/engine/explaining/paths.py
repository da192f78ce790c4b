"""What lies on the path that drives a milestone, over many scenarios."""

from typing import NamedTuple

import numpy as np

from app.engine.explaining.basis import Basis
from app.engine.explaining.lead_time import PARTS, split_lead_time
from app.engine.kernel.records import Array
from app.engine.planning import sequences_of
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
    holders = [np.array(steps, np.int64) for steps in sequences_of(layout, order)]
    driving, driving_late, work = np.zeros((3, len(order.steps)))
    held, lead_time, late_count = np.zeros(len(holders)), np.zeros(len(PARTS)), 0
    for trace, lanes in traces(layout, order, sample):
        marks = driving_steps(layout, order, trace, np.array([goal]))[:, :lanes]
        is_late = trace.goal_finish[goal, :lanes] > basis.priced.due[goal]
        driving += marks.sum(axis=1)
        driving_late += marks[:, is_late].sum(axis=1)
        late_count += int(is_late.sum())
        work += np.sum(trace.work[:, :lanes], axis=1, where=marks)
        held += [marks[steps].any(axis=0).sum() for steps in holders]
        lead_time += split_lead_time(layout, order, trace, goal, lanes)
    lead_time /= sample.size
    lead_time[lead_time <= layout.shop.clocks.tolerance] = 0  # What rounding leaves of nothing.
    return Paths(
        criticality=driving / sample.size,
        criticality_when_late=driving_late / max(late_count, 1),
        resource_criticality=held / sample.size,
        resource_work=np.array([work[steps].sum() for steps in holders]) / sample.size,
        lead_time=dict(zip(PARTS, lead_time.tolist(), strict=True)),
    )

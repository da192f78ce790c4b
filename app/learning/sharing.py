"""Shares a machine's time among the jobs that were clocked on it at once."""

from collections import defaultdict
from collections.abc import Sequence

import numpy as np

from app.learning.activity import Activity
from app.learning.clocks import Clocks
from app.learning.survival import Floats
from app.model.plant import Plant


def share_machines(plant: Plant, activities: Sequence[Activity], clocks: Clocks) -> None:
    """Cut each activity's `work` so that no resource is busier than its clock."""
    held: dict[str | None, list[tuple[float, float, Activity]]] = defaultdict(list)
    for activity in activities:
        for begin, end, resource in activity.spells:
            held[resource].append((begin, end, activity))
    for each in plant.resources:
        if len(spells := held[each.id]) <= each.machines:
            continue
        reading = clocks.on(None, each.id).reading
        starts, ends = np.array([(reading(begin), reading(end)) for begin, end, _ in spells]).T
        excess = excess_times(starts, ends, each.machines)
        for index in np.flatnonzero(excess):
            begin, end, activity = spells[index]
            lost = excess[index] / (ends[index] - starts[index])
            activity.work = max(activity.work - lost * activity.clock.between(begin, end), 0)


def excess_times(starts: Floats, ends: Floats, machines: int) -> Floats:
    """Return the time of each span for which there was no machine.

    Shares go by the inverse of a span's length. Jobs that were clocked on and off together then
    share equally, and a job that was left clocked on yields to those that came and went.
    """
    edges = np.union1d(starts, ends)
    first, last = edges.searchsorted(starts), edges.searchsorted(ends)
    at_once = np.cumsum(np.bincount(first, minlength=len(edges)) - np.bincount(last))
    crowded = np.flatnonzero(at_once > machines)
    lengths, excess = np.diff(edges), np.zeros(len(starts))
    involved = np.flatnonzero(crowded.searchsorted(first) < crowded.searchsorted(last))
    involved = involved[np.argsort((ends - starts)[involved], kind="stable")]
    first, last, weights = first[involved], last[involved], 1 / (ends - starts)[involved]
    for slot in crowded:
        present = np.flatnonzero((first <= slot) & (slot < last))
        own = weights[present]
        # No job gets more than one machine: the first k get one each, and the others the rest.
        behind = np.cumsum(own[::-1])[::-1][:machines]
        level = ((machines - np.arange(machines)) / behind).max()
        excess[involved[present]] += lengths[slot] * np.maximum(1 - level * own, 0)
    return excess

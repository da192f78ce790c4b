"""Finds where a move could help: on the path that drives some date in some scenario."""

from app.engine.kernel.compiled import inlined
from app.engine.kernel.records import NONE, Array
from app.engine.search.kernel.chance import below, uniform
from app.engine.search.kernel.records import Chain, Space


@inlined
def pick_driving_step(space: Space, chain: Chain, aims: Array, aim_steps: Array) -> int:
    """One that queued, or has another way, on a random goal's path in a random lane; or NONE."""
    walk, steps, none = chain.walk[0], chain.steps, len(chain.places)
    aim = aims[_weighted_goal(aims, uniform(walk))]
    ends = chain.ends[:, below(walk, chain.ends.shape[1])]
    step, found = aim_steps[aim.steps_from], 0
    for other in aim_steps[aim.steps_from + 1 : aim.steps_to]:
        step = other if ends[steps[other].row] > ends[steps[step].row] else step
    while step != none:
        way = space.ways[steps[step].way]
        driver, latest = none, way.release
        for entry in range(way.after_from, way.after_to):
            end = ends[steps[space.after[entry]].row]
            driver, latest = (space.after[entry], end) if end >= latest else (driver, latest)
        ready = latest
        for hold in range(way.holds_from, way.holds_to):
            end = ends[steps[chain.previous[hold]].row]
            driver, latest = (chain.previous[hold], end) if end > latest else (driver, latest)
        chain.places[found].spare = step
        found += (latest > ready) | (way.modes_to - way.modes_from > 1)
        step = driver
    return int(chain.places[below(walk, found)].spare) if found else NONE


@inlined
def _weighted_goal(aims: Array, share: float) -> int:
    low, high = 0, len(aims) - 1
    while low < high:
        middle = (low + high) // 2
        if aims[middle].weight_so_far < share:
            low = middle + 1
        else:
            high = middle
    return low

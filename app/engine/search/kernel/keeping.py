"""Keeps the tables of the kept order in step with it."""

from app.engine.kernel.compiled import compiled, inlined
from app.engine.kernel.records import Array, Record
from app.engine.search.kernel.moves import follows
from app.engine.search.kernel.records import Chain, Space


@inlined
def keep_trial(space: Space, chain: Chain, changed: int) -> None:
    """The trial order becomes the kept one. They are the same before position `changed`."""
    find_holders(space, chain, changed)
    for position in range(changed, len(chain.places)):
        place = chain.places[position]
        way = space.ways[place.trial]
        step = chain.steps[way.step]
        place.kept = step.way = place.trial
        step.position = position
        step.row ^= 1
        for hold in range(way.holds_from, way.holds_to):
            use = chain.uses[space.holds[hold]]
            chain.previous[hold], use.holder = use.holder, way.step


@inlined
def find_holders(space: Space, chain: Chain, position: int) -> None:
    """Notes which step has each resource last before a position."""
    none, missing = len(chain.places), len(chain.uses)
    for resource in range(len(chain.uses)):
        chain.uses[resource].holder = none
    while position and missing:
        position -= 1
        way = space.ways[chain.places[position].kept]
        for hold in range(way.holds_from, way.holds_to):
            use = chain.uses[space.holds[hold]]
            missing -= use.holder == none
            use.holder = way.step if use.holder == none else use.holder


@compiled
def tidy(space: Space, places: Array, steps: Array, ends: Array) -> None:
    """Sorts the kept order by time, changing no sequence, so that near places mean near times."""
    for position in range(1, len(places)):
        index, at = places[position].kept, position
        way = space.ways[index]
        end = ends[steps[way.step].row, 0]
        while at:
            ahead = space.ways[places[at - 1].kept]
            if ends[steps[ahead.step].row, 0] <= end or follows(space.after, way, ahead.step):
                break
            if _compete(space.holds, way, ahead):
                break
            places[at].kept = places[at - 1].kept
            at -= 1
        places[at].kept = index
    for position in range(len(places)):
        places[position].trial = places[position].kept
        steps[space.ways[places[position].kept].step].position = position


@inlined
def _compete(holds: Array, way: Record, other: Record) -> bool:
    found = False
    for hold in range(way.holds_from, way.holds_to):
        for other_hold in range(other.holds_from, other.holds_to):
            found |= holds[hold] == holds[other_hold]
    return found

"""Changes the trial order. Every step stays after those that it must follow, so none deadlocks.

A move returns the range of positions that it changed, and whether it came to anything.
"""

from app.engine.kernel.compiled import inlined
from app.engine.kernel.records import Array, Record
from app.engine.search.kernel.chance import below, uniform
from app.engine.search.kernel.records import Chain, Space

Move = tuple[int, int, bool]


@inlined
def overtake(
    space: Space, chain: Chain, mover: int, resource: int, turns: int, is_narrow: bool
) -> Move:
    """Moves a step so many `turns` later on a resource, or earlier if that is negative.

    It carries along the steps that are linked to it. A narrow move also carries whatever keeps
    the other resources' sequences as they are; a wide one lets the whole job overtake.
    """
    walk, places, steps, uses = chain.walk[0], chain.places, chain.steps, chain.uses
    walk.stamp += 2
    by_mover, by_carried, direction = walk.stamp, walk.stamp + 1, 1 if turns > 0 else -1
    origin = at = free = steps[mover].position + 0
    carried, passed, is_blocked = 0, 0, False
    steps[mover].mark = by_carried
    while 0 <= at < len(places) and passed < abs(turns) and not is_blocked:
        way = space.ways[places[at].kept]
        goes = steps[way.step].mark == by_carried
        if direction > 0:
            for entry in range(way.after_from, way.after_to):
                goes |= steps[space.after[entry]].mark == by_carried
        is_rival = shares_with_mover = False
        for hold in range(way.holds_from, way.holds_to):
            is_rival |= space.holds[hold] == resource
            goes |= uses[space.holds[hold]].claim == by_carried
            shares_with_mover |= uses[space.holds[hold]].claim == by_mover
        if goes or (shares_with_mover and not is_rival):
            is_blocked = is_rival and at != origin
            places[carried].spare, steps[way.step].mark = places[at].kept, by_carried
            carried += 1
            if direction < 0:
                for entry in range(way.after_from, way.after_to):
                    steps[space.after[entry]].mark = by_carried
            if is_narrow:
                for hold in range(way.holds_from, way.holds_to):
                    uses[space.holds[hold]].claim = by_mover if at == origin else by_carried
        else:
            places[free].trial = places[at].kept
            free += direction
            passed += is_rival
        at += direction
    for index in range(carried):
        places[free + index * direction].trial = places[index].spare
    return min(origin, at - direction), max(origin, at - direction) + 1, passed > 0


@inlined
def reassign(space: Space, chain: Chain, mover: int) -> Move:
    """Gives a step another of its ways, and a place nearby."""
    walk, places, kept = chain.walk[0], chain.places, chain.steps[mover]
    old = space.ways[kept.way]
    index = old.modes_from + below(walk, old.modes_to - 1 - old.modes_from)
    index += index >= kept.way
    way, origin = space.ways[index], kept.position + 0
    reach = int((4 * len(chain.uses) + 4) * uniform(walk)) + 1
    first, last = max(origin - reach, 0), origin
    for entry in range(way.after_from, way.after_to):
        position = chain.steps[space.after[entry]].position
        first = max(first, position + 1 if position < origin else position + 0)
    while last + 1 < min(max(origin, first) + reach + 1, len(places)):
        if follows(space.after, space.ways[places[last + 1].kept], mover):
            break
        last += 1
    if first > last or not way.is_allowed:
        return origin, origin, False
    target = first + below(walk, last - first + 1)
    direction = 1 if target > origin else -1
    for at in range(origin, target, direction):
        places[at].trial = places[at + direction].kept
    places[target].trial = index
    return min(origin, target), max(origin, target) + 1, True


@inlined
def follows(after: Array, way: Record, step: int) -> bool:
    found = False
    for entry in range(way.after_from, way.after_to):
        found |= after[entry] == step
    return found

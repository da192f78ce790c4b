"""The queues: which waiting work could start now, and which of it goes first.

A queue whose resources are free and open offers its head. Once all that happens at a moment is
known, the offers are taken best first, each if its resources are still free.
"""

import numpy as np

from app.engine.kernel.clocks import window_of
from app.engine.kernel.compiled import inlined
from app.engine.kernel.records import NEVER, NONE, Record, Shop
from app.engine.reacting.kernel.events import is_never, note_overrun, open_at
from app.engine.reacting.kernel.heaps import NO_KEY, at, pop, push
from app.engine.reacting.kernel.prefetch import prefetch
from app.engine.reacting.kernel.records import BY_ARRIVAL, FIRST_RANK, Floor, Live

# A key is a rank and then a node, so a tie goes to the work that is listed first.
_NODE_BITS = 30


@inlined
def join(shop: Shop, floor: Floor, live: Live, index: int) -> None:
    """Put a node in the queue of each of its modes."""
    task = at(floor.tasks, at(live.nodes, index).step)
    rank = FIRST_RANK + live.run[0].moment if task.rank == BY_ARRIVAL else task.rank
    for mode in range(task.modes_from, task.modes_to):
        number = at(floor.ways, mode).queue
        queue = at(live.queues, number)
        queue.size = push(live.waiting, queue.first, queue.size, rank << _NODE_BITS | index, index)
        offer(shop, live, number)


@inlined
def free_machines(shop: Shop, floor: Floor, live: Live, first: int) -> None:
    """Make idle the machines of one piece of work, or one that was down."""
    index = first
    while index != NONE:
        machine = at(live.machines, index)
        pool = at(live.pools, machine.resource)
        live.idle[np.uint64(pool.first_machine + pool.idle)] = index
        pool.idle += 1
        for entry in range(pool.queues_from, pool.queues_to):
            offer(shop, live, at(floor.queues_of, entry))
        index = machine.next


@inlined
def offer(shop: Shop, live: Live, number: int) -> None:
    """Put a queue's head up for the next choice, if it could start now."""
    queue, run = at(live.queues, number), live.run[0]
    key = at(live.waiting, queue.first).key
    if key < queue.offered and _can_start(shop, live, queue, number):
        queue.offered = key
        run.offers = push(live.offers, 0, run.offers, key, number)


@inlined
def take_offer(shop: Shop, floor: Floor, live: Live) -> tuple[int, int]:
    """Remove the best offer. Return its queue, and its node or NONE if that cannot start."""
    run, key, number = live.run[0], live.offers[0].key, live.offers[0].item
    run.offers = pop(live.offers, 0, run.offers)
    queue = at(live.queues, number)
    if key != queue.offered:
        return number, NONE
    queue.offered = NO_KEY
    if not _can_start(shop, live, queue, number):
        return number, NONE
    index = at(live.waiting, queue.first).item
    queue.size = pop(live.waiting, queue.first, queue.size)
    if queue.size:
        _fetch_ahead(floor, live, at(live.waiting, queue.first).item)
    # It may have gone to another of its alternatives since it joined.
    return number, index if at(live.nodes, index).pending == 0 else NONE


@inlined
def _fetch_ahead(floor: Floor, live: Live, index: int) -> None:
    """A queue's head mostly starts next, and its follower is mostly the step after it."""
    step = at(live.nodes, index).step
    task = at(floor.tasks, step)
    prefetch(floor.followers, task.followers_from)
    prefetch(floor.ways, task.modes_from)
    prefetch(floor.ways, task.modes_to)
    prefetch(floor.tasks, step + 1)
    prefetch(floor.tasks, step + 2)
    prefetch(live.nodes, index + 1)
    prefetch(live.nodes, index + 2)
    prefetch(live.times, index)


@inlined
def quickest_mode(shop: Shop, floor: Floor, live: Live, task: Record) -> int:
    """Of a task's modes that could start now, of which there is one, the quickest on means."""
    best, least = task.modes_from + 0, NEVER
    if task.modes_to - task.modes_from > 1:
        for mode in range(task.modes_from, task.modes_to):
            way = at(floor.ways, mode)
            is_quicker = way.mean < least - shop.clocks.tolerance
            if is_quicker and _can_start(shop, live, at(live.queues, way.queue), way.queue):
                best, least = mode, way.mean
    return int(best)


@inlined
def _can_start(shop: Shop, live: Live, queue: Record, number: int) -> bool:
    """Whether its resources are free and open. If only closed, it offers when they open."""
    for hold in range(queue.holds_from, queue.holds_to):
        if at(live.pools, at(shop.holds, hold)).idle == 0:
            return False
    now = live.run[0].now + shop.clocks.tolerance
    if now < queue.closes:
        return True
    if queue.will_open:
        return False
    calendar = at(shop.clocks.calendars, queue.calendar)
    window = window_of(shop.clocks, calendar, now)
    if window.begin <= now:
        queue.closes = window.end
        return True
    queue.will_open = True
    if is_never(window.begin):
        note_overrun(
            shop.clocks, live, queue.calendar, calendar.known_until - shop.clocks.tolerance
        )
    else:
        open_at(live, number, window.begin)
    return False

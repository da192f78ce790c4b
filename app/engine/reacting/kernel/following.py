"""Brings work to its queue, once its links, its `wait_before` and its `not_before` allow.

Times are drawn as work starts, so its end is known early. No choice sees that: a follower joins
its queue, and a machine is free, only when the clock gets there.
"""

from app.engine.kernel.compiled import inlined
from app.engine.kernel.records import NONE, Record, Shop
from app.engine.kernel.rows import later
from app.engine.reacting.kernel.events import after_work, is_never, note_overrun
from app.engine.reacting.kernel.heaps import at, key_of, push
from app.engine.reacting.kernel.records import Floor, Live


@inlined
def pass_on(shop: Shop, floor: Floor, live: Live, node: Record, first_machine: int) -> None:
    """Tell the followers of a node that has started when it lets them go."""
    task = at(floor.tasks, node.step)
    for entry in range(task.followers_from, task.followers_to):
        follower = at(floor.followers, entry)
        index = node.base + follower.step
        target = at(live.nodes, index)
        if follower.row != NONE:
            allowed = at(live.times, node.base + follower.row) + follower.lag
            if allowed >= target.ready:
                target.ready, target.cause = allowed, follower.link
        target.pending -= 1
        if target.pending == 0:
            send_to_queue(shop, floor, live, index, first_machine)


@inlined
def send_to_queue(shop: Shop, floor: Floor, live: Live, index: int, machine: int) -> None:
    """Have a node join after its `wait_before`. If that is as `machine` is freed, it goes along."""
    node, run = at(live.nodes, index), live.run[0]
    task, time = at(floor.tasks, node.step), node.ready
    if is_never(time):
        return
    node.allowed = time
    if node.before > 0:
        time = after_work(shop.clocks, task.calendar, time, node.before)
        if is_never(time):
            known_until = at(shop.clocks.calendars, task.calendar).known_until
            note_overrun(shop.clocks, live, task.calendar, known_until)
            return
    if task.not_before > time:
        time = node.allowed = task.not_before
        node.cause, node.before = NONE, 0.0
    node.ready = time
    if machine != NONE:
        held = at(live.machines, machine)
        if held.freed == time and held.then == NONE:
            held.then = index
            return
    run.joins = push(live.joins, 0, run.joins, key_of(later(time, 0.0)), index)

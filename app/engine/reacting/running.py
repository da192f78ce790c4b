"""Runs the event simulation over scenarios, on threads, laying calendars out as they are needed."""

from collections.abc import Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from itertools import chain

import numpy as np

from app.engine.kernel.records import NONE, Array, Shop, State
from app.engine.kernel.tracing import Trace
from app.engine.layout import Layout
from app.engine.reacting.kernel.records import BLOCKED, ENTRY, MACHINE, NODE, RUN, Floor, Live
from app.engine.reacting.kernel.scenarios import run_scenarios
from app.engine.simulation import Sample, new_state, new_trace, shares_of
from app.engine.tables import copy_of
from app.model.errors import QuoteFailedError
from app.model.network import Goal

# Below this many steps x scenarios, starting a thread costs more than it saves.
_WORK_PER_THREAD = 10_000
_NO_TRACE = new_trace(0, 0, 0)


def awaiting(floor: Floor, goals: Sequence[Goal], steps: int = 0) -> Floor:
    """Return the floor whose scenarios end once `goals`, and the first `steps`, are decided."""
    is_left_out = floor.tasks["pending"] == BLOCKED
    is_left_out[floor.begun] = False
    lists = [goal.steps for goal in goals]
    if is_left_out.any():  # A goal without steps is never reached, and nothing waits for it.
        lists = [[] if is_left_out[own].any() else own for own in lists]
    goal_steps, tasks = np.fromiter(chain.from_iterable(lists), np.int64), copy_of(floor.tasks)
    tasks["is_awaited"][:steps] = ~is_left_out[:steps]
    tasks["is_awaited"][goal_steps] = True
    bounds = np.cumsum([0, *map(len, lists)])
    return floor._replace(tasks=tasks, goal_bounds=bounds, goal_steps=goal_steps)


def react(
    layout: Layout,
    floor: Floor,
    seed: int,
    scenarios: range,
    threads: int,
    trace: Trace = _NO_TRACE,
) -> Array:
    """Return the finish of each awaited goal (rows) in each scenario, infinite if it has none."""
    finishes = np.empty((len(floor.goal_bounds) - 1, len(scenarios)))
    steps = len(floor.tasks) + floor.settings["count"][0]
    threads = max(1, min(threads, len(scenarios), steps * len(scenarios) // _WORK_PER_THREAD))
    first = scenarios.start
    left = [(first + a, first + b) for a, b in shares_of(len(scenarios), threads)]

    def run(shares: Iterator[tuple[int, int]]) -> tuple[tuple[int, int], Live] | None:
        """Return what is left of the share in which the calendars ended, if they did."""
        state, live = _new_scenario(shop, floor, seed)
        for share in shares:
            done = run_scenarios(shop, floor, state, live, share, first, finishes, trace)
            if done < share[1]:
                return (done, share[1]), live
        return None

    with ThreadPoolExecutor(threads) as pool:
        while left:
            shop, shares = layout.shop._replace(clocks=layout.calendars.clocks()), iter(left)
            others = pool.map(run, [shares] * (threads - 1))
            stopped = list(filter(None, [run(shares), *others]))
            left = [*(rest for rest, _ in stopped), *shares]
            if stopped:
                overrun = np.flatnonzero(np.any([live.overrun for _, live in stopped], axis=0))
                reached = max(live.run["now"][0] for _, live in stopped)
                layout.calendars.extend_some(overrun.tolist(), reached)
    layout.shop = layout.shop._replace(clocks=layout.calendars.clocks())
    return finishes


def check_reached(layout: Layout, goals: Sequence[Goal], finishes: Array) -> None:
    """Raise QuoteFailedError if a goal, which has a row of `finishes`, is ever not reached."""
    missed = np.flatnonzero(np.isinf(finishes.max(axis=1)))
    if not len(missed):
        return
    goal, shop = goals[missed[0]], layout.shop
    behind = set(goal.steps)
    for index in reversed(layout.network.order):
        if index in behind:
            behind.update(each.source for each in layout.network.steps[index].precedences)
    calendars = shop.modes["calendar"][np.isin(shop.modes["step"], list(behind))]
    cause = layout.calendars.failure(np.unique(calendars).tolist())
    raise QuoteFailedError(cause.code, f"'{goal.milestone.id}' is not reached: {cause.detail}")


def _new_scenario(shop: Shop, floor: Floor, seed: int) -> tuple[State, Live]:
    """Room for the most that can happen. What a scenario never reaches is never touched."""
    count, width = (int(floor.settings[name][0]) for name in ("count", "width"))
    rows, machines = shop.row_count + count * width, len(shop.up_from)
    state = new_state(shop, Sample(seed, 1), np.zeros(1, np.int64), lanes=1)
    waiting = int(floor.queues["size"].sum())
    return state, Live(
        run=np.zeros(1, RUN),
        times=np.empty(rows),
        nodes=np.empty(rows, NODE),
        queues=floor.queues.copy(),
        pools=floor.pools.copy(),
        machines=np.empty(machines, MACHINE),
        idle=np.full(machines, NONE),
        agenda=np.empty(2 << (machines + len(floor.queues)).bit_length(), ENTRY),
        joins=np.empty(rows + 1, ENTRY),
        offers=np.empty(waiting + 1, ENTRY),
        waiting=np.empty(waiting, ENTRY),
        overrun=np.zeros(len(shop.clocks.calendars), bool),
    )

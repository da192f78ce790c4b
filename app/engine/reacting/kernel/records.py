"""The arrays of the event simulation, beside those of `app.engine.kernel.records`.

A node is a step in one scenario, numbered as the row of its end. A listed step's node is its own
index. Each order to come has a range of rows of its own from its `base` on, in which the rows of
its template lie at their `places`.
"""

from typing import Any, NamedTuple

import numpy as np

from app.engine.kernel.records import NONE, Array, record


def compact(whole: str, real: str = "") -> np.dtype[Any]:
    """A record with 32-bit integers, for tables that must stay in the processor's cache."""
    fields = [(name, "i4") for name in whole.split()] + [(name, "f8") for name in real.split()]
    return np.dtype(fields, align=True)


# A step as the queues see it. `before_term` is its `wait_before`, which passes on `calendar`.
# Its node begins each scenario with `pending` and `release`.
TASK = compact(
    "modes_from modes_to followers_from followers_to before_term calendar rank is_awaited "
    "job pending",
    "scale release not_before",
)
# Ranks, of which the least goes first. Work that holds nothing hinders nobody.
UNHINDERED, RUSH, FIRST_RANK = range(3)
BY_ARRIVAL = -1
# A mode as the queues see it. `mean` is its work and wait. Risks or repairs reach one that is
# `troubled`, and one that is `paced` has marks, or links to its finish.
WAY = compact(
    "queue calendar run_from setup_from wait_from terms_to family start_place troubled paced",
    "scale mean",
)
# A link seen from its source, by places. `row` is NONE unless it bounds the start of `step`.
FOLLOWER = compact("step row link", "lag")
# The modes that hold the same resources, and need the same calendar open, wait in one heap from
# `first` on. It is open up to `closes`, and `offered` is the key under which it awaits a choice.
QUEUE = record("first size holds_from holds_to calendar will_open offered", "closes")
# A resource. Its free machines are a stack of `idle` from `first_machine` on.
POOL = compact("first_machine machines idle queues_from queues_to has_changeovers")
# While it works: the `next` machine of the same work, and a node that joins its queue `then`.
# `holder` is the last listed step behind the work that it was `freed` from.
MACHINE = compact("resource next then holder", "freed")
# `pending` counts the links whose source has not started; once it has started itself, it is minus
# its turn. The links allow it at `allowed`, because of the link `cause`, and it joins its queue
# when `ready`. For work that never ends, `ready` is then when it gives up its machines.
# `before` is its `wait_before`, and `work` a listed step's own time in its first mode. An order to
# come has draws of its own as a `copy`.
NODE = compact("step base copy pending cause", "allowed ready before work")
# So many links that they never all start: for work that has begun or is left out.
BLOCKED = 2**30
# A listed job or a template, with its steps and the term of its `wait_factor`.
JOB = compact("steps_from steps_to factor_term")
# An order to come takes `width` rows. `horizon` is when any scenario is given up.
SETTINGS = record("listed_jobs count width gap_term template_term", "first_order horizon")

# Typed, because Numba compiles a function once more for each plain integer that it is given.
TYPED_NONE: Any = np.int64(NONE)
ONLY_USE: Any = np.int64(0)

# An entry of a heap. An event's key is the bits of its time, which rise as the time does.
ENTRY = record("key item")
# Events up to `moment_ends` happen together. The calendars are laid out up to `valid_until`.
# `lane` is the column that is traced, or NONE.
RUN = record("joins offers moment turns orders awaited lane", "now moment_ends valid_until")


class Floor(NamedTuple):
    """What a floor that reacts has beyond its `Shop`. Threads share it."""

    settings: Array
    tasks: Array
    ways: Array
    followers: Array
    jobs: Array
    # By row: its place. That of a listed step's row is the row itself.
    places: Array
    # By resource: the queues that wait for it.
    queues_of: Array
    queues: Array
    pools: Array
    # The steps that are finished or running, each after its predecessors.
    begun: Array
    # Goal g waits for the steps `goal_steps[goal_bounds[g] : goal_bounds[g + 1]]`.
    goal_bounds: Array
    goal_steps: Array

    def without_orders(self) -> "Floor":
        settings = self.settings.copy()
        settings["count"] = 0
        return self._replace(settings=settings)


class Live(NamedTuple):
    """What one thread keeps of one scenario, beside a `State` of one lane."""

    run: Array
    # By row.
    times: Array
    nodes: Array
    queues: Array
    pools: Array
    machines: Array
    idle: Array
    # When each machine is freed, each queue opens and the next order comes, in that order.
    agenda: Array
    # Heaps: nodes on their way to a queue, queues that could start work, and all that waits.
    joins: Array
    offers: Array
    waiting: Array
    # By calendar: whether work has run past the part that is laid out.
    overrun: Array

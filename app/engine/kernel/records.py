"""The arrays that the kernel works on. Times are in the schedule's unit.

A pair of fields `x_from` and `x_to` is a half-open range in the table `x`.
"""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

Array = NDArray[Any]
Record = Any

LANES = 256
NONE = -1
# Later than any calendar reaches. Unlike infinity, it survives subtraction.
NEVER = 1e30


def record(whole: str = "", real: str = "") -> np.dtype[Any]:
    fields = [(name, "i8") for name in whole.split()] + [(name, "f8") for name in real.split()]
    return np.dtype(fields)


# One draw: location + scale * value. The value is 0, comes from row `first` of the curves, or
# from the range `first` to `last` of the bins or the listed values. Terms of the same `stream`
# draw the same levels, which follow Sobol's sequence where they have a `dimension`.
TERM = record("kind first last stream dimension", "location scale mean sd")
FIXED, CURVE, BINS, LISTED = range(4)
BIN = record(real="level_from level_to low high")

# An operation. Its end, wait included, is kept in the row of its own index. `key` sets its draws
# of a resource's terms apart from those of other steps.
STEP = record(
    "modes_from modes_to links_from links_to marks_from marks_to goals_from goals_to "
    "family start_row has_started in_batches key",
    "release started",
)
# A way to do a step. Its terms are the run, then the setup, then the wait. `plain` ones take the
# short path, and `bare` ones have no changeover, risk or breakdown. `scale` turns days of work
# into elapsed days.
MODE = record(
    "step calendar holds_from holds_to risks_from risks_to run_from setup_from wait_from terms_to "
    "plain bare",
    "scale",
)
# The time in `row`, plus `lag`, bounds the step's start or else its `mark`, which then has `share`
# of the run still to do.
LINK = record("source row kind mark", "lag share")
TO_START, TO_FINISH, TO_BATCH = range(3)
# The moment at which all but `rest` of a run is done.
MARK = record("row", "rest")
# `machines` is 0 where there are so many that no work ever waits for one.
RESOURCE = record(
    "first_machine machines has_changeovers failure_term repair_term",
    "available_from failure_rate",
)
RISK = record("chance_term effect_term multiplies affects_wait", "probability")
CHANGEOVER = record("key term")
ANY_FAMILY = 0

# Calendar 0 is always open. The buckets find a window in constant time. Its windows end at
# `last_open` and are right up to `known_until`, which is NEVER once no more can follow.
CALENDAR = record(
    "first_bucket last_bucket", "buckets_per_elapsed buckets_per_worked last_open known_until"
)
WINDOW = record(real="begin end worked_before worked_after")


class Distributions(NamedTuple):
    terms: Array
    curves: Array
    bins: Array
    listed: Array


class Clocks(NamedTuple):
    calendars: Array
    windows: Array
    by_elapsed: Array
    by_worked: Array
    # Times closer than this are the same, so rounding never carries work over a weekend.
    tolerance: float


class Shop(NamedTuple):
    """A schedule, but for its order of work. Nothing writes to it, so threads share it."""

    steps: Array
    modes: Array
    links: Array
    marks: Array
    goals: Array
    holds: Array
    exposures: Array
    resources: Array
    risks: Array
    changeovers: Array
    families: int
    # By machine: the family that it is set up for, and when it can first work.
    initial_families: Array
    up_from: Array
    # How many rows the steps write: ends, starts and marks.
    row_count: int
    distributions: Distributions
    clocks: Clocks


class Order(NamedTuple):
    """An order of work. Each resource takes its steps as they come in `steps`."""

    steps: Array
    # By step: the mode in which it is done.
    modes: Array


# A replicate is a run of blocks that is stratified as one, and independent of the others. With
# a `lane` other than NONE just that one is drawn, and each `copy` of a step draws afresh.
SAMPLE = record("seed blocks_per_replicate block key turn first_scenario lane copy")

# The rows of `State.scratch`.
WORK, RUN, WAIT, READY, LINK_READY, BEGIN, START, FINISH, WORKED, BOUND, FREE, DRAWN = range(12)
# And those for breakdowns.
EXPECTED, LEVEL_LEFT, CHANCE, LOST, SCRATCH_ROWS = range(12, 17)
# The last slots of `State.times` belong to no row.
ZEROS, MERGED, CONVERTED = range(-3, 0)
SPARE_SLOTS = 3
# The rows of `State.notes`. A cause is a link's index, NONE, or `held_by(step)`. From PICKED on,
# there is a row for each resource held: the machine that it took.
START_CAUSE, LINK_CAUSE, FINISH_CAUSE, FAMILY, PICKED = range(5)


class State(NamedTuple):
    """What one thread keeps of one block. Each 2-D array has a column per lane."""

    sample: Array
    # The times that later steps read: row r is `times[slots[r]]`. Machines take the first slots.
    times: Array
    slots: Array
    # By slot: the calendar in whose working time it is counted, or 0 for elapsed time.
    counted_in: Array
    # By machine: its family, and the step that held it last.
    families: Array
    holders: Array
    # By risk: its factor or its delay.
    effects: Array
    scratch: Array
    notes: Array
    # Scratch for a draw, always of a whole block.
    strata: Array

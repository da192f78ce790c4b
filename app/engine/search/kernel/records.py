"""The arrays that the search works on."""

from typing import Any, NamedTuple

import numpy as np

from app.engine.kernel.records import Array, record


def _compact(indices: str, real: str = "") -> np.dtype[Any]:
    """Unsigned, which spares the check for a negative index at every use."""
    fields = [(name, "u4") for name in indices.split()] + [(name, "f4") for name in real.split()]
    return np.dtype(fields)


# By mode: the steps that it must follow, its resources, its step's modes, and its earliest start.
WAY = _compact(
    "step after_from after_to holds_from holds_to modes_from modes_to is_allowed", "release"
)
# By goal. What it does not ask for is NaN. `floor_level` is in standard deviations, and
# `weight_so_far` is the share of all weight that it and those before it have.
AIM = record(
    "steps_from steps_to floor_rank", "weight weight_so_far requested promised floor_level"
)
# With no `budget` (NaN), dates lie at `rank` or `level`. Promises may be `allowance` late by the
# estimate, which differs from the budget by its known error. `tick` is a negligible time.
TARIFF = record("is_exact is_robust rank", "budget allowance level tick")

# `Pricing.losses` has this many cells for each standard deviation, from the lowest level on.
LOSS_CELLS = 16
LOWEST_LEVEL, HIGHEST_LEVEL = -6, 14


class Space(NamedTuple):
    """The orders of work that are allowed."""

    ways: Array
    after: Array
    holds: Array


class Pricing(NamedTuple):
    """What is asked for."""

    aims: Array
    aim_steps: Array
    tariff: Array
    # By level: the expected excess over it of a finish with mean 0 and standard deviation 1.
    losses: Array


# `uphill` is the typical rise in risk of a move for the worse, and so the scale of the temperature.
# The free dates lie at `level`, where a unit of lateness is worth `price` units of dates.
WALK = record("key count stamp", "uphill level price risk best_risk")
# By position: its way in the kept order, the trial order and the best one; and scratch.
PLACE = _compact("kept trial best spare")
# By step, as kept. It ends at `ends[row]`, and a trial writes the other row of that pair.
# `mark` is scratch.
KEPT = _compact("way position row mark")
# By resource, both scratch.
USE = _compact("holder claim")


class Chain(NamedTuple):
    """What one annealer keeps. An order is a list of ways, one for each step.

    After the real steps comes one that stands for none. It ends at 0.
    """

    walk: Array
    places: Array
    steps: Array
    uses: Array
    # By hold: the step that has that resource before, in the kept order.
    previous: Array
    # By row and lane.
    ends: Array


class Results(NamedTuple):
    """By goal: its finishes as simulated, the same in single precision, their mean and spread."""

    simulated: Array
    finishes: Array
    moments: Array

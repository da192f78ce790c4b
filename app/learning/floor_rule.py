"""Reads the floor's rule from which waiting operation a free machine took."""

from collections import defaultdict
from collections.abc import Sequence
from math import inf, nan

import numpy as np

from app.learning.activity import Idle
from app.learning.lots import Lot
from app.model.learnt import FloorRule

# In order of preference, where they explain the choices about equally well.
RULES: tuple[FloorRule, ...] = ("priority", "arrival", "oldest", "shortest")
ABOUT_EQUAL = 0.03
FEWEST_CHOICES, MOST_CHOICES = 20, 300
# A floor that no rule explains better than this, from 0 for chance to 1, favours nobody.
LEAST_AGREEMENT = 0.25


def floor_rule(lots: Sequence[Lot], idles: Sequence[Idle]) -> FloorRule | None:
    """Return the rule that best explains the latest choices, or None if there were too few."""
    queues: dict[str, list[Idle]] = defaultdict(list)
    for idle in idles:
        if idle.kind != "breaks" and idle.activity.resource:
            queues[idle.activity.resource].append(idle)
    choices = []
    for queue in queues.values():
        ready = np.array([idle.ready for idle in queue])
        starts = np.array([inf if idle.censored else idle.activity.begun for idle in queue])
        waiting = np.sort(ready).searchsorted(starts) - np.sort(starts).searchsorted(
            starts, "right"
        )
        keys = np.array([_keys(lots[idle.activity.lot], idle) for idle in queue])
        had_choice = np.flatnonzero((waiting + (ready == starts) > 0) & (starts < inf))
        choices += [(starts[taken], taken, ready, starts, keys) for taken in had_choice]
    hits, by_chance, counts = np.zeros((3, len(RULES)))
    for moment, taken, ready, starts, keys in sorted(choices, key=lambda c: -c[0]):
        others = keys[(ready < moment) & (starts > moment)]
        if len(others):
            best = others.min(axis=0)
            # Where a rule lacks its figures, or they tie, it makes no choice.
            decides = (keys[taken] < best) | (keys[taken] > best)
            counts += decides
            hits += keys[taken] < best
            by_chance += decides / (len(others) + 1)
            if counts.max() >= MOST_CHOICES:
                break
    if counts.max() < FEWEST_CHOICES:
        logged = [lot.ordered is None for lot in lots if lot.reported]
        # A floor that is known mostly from a log has never seen our work list.
        return "oldest" if sum(logged) > max(len(logged) / 2, FEWEST_CHOICES) else None
    agreement = (hits - by_chance) / np.maximum(counts - by_chance, 1)
    agreement[counts < FEWEST_CHOICES] = -1
    if agreement.max() < LEAST_AGREEMENT:
        return "arrival"
    return RULES[int(np.argmax(agreement >= agreement.max() - ABOUT_EQUAL))]


def _keys(lot: Lot, idle: Idle) -> tuple[float, ...]:
    """Return what each of `RULES` ranks an operation by. Lots are numbered by their entry."""
    activity = idle.activity
    length = activity.work if activity.finished else nan
    if activity.standard:
        length = activity.standard.mean * activity.clock.work_unit
    # A lot that was ranked after its work began has a date that follows from the floor's choice.
    report = lot.reported.get(activity.name)
    is_late = lot.ordered and report and report.started and report.started < lot.ordered
    urgency = lot.finish_by.timestamp() if lot.finish_by and not is_late else nan
    return urgency, idle.ready, activity.lot, length

"""Estimates a trial's risk from the mean and the spread of each finish.

A few dozen lanes say little about a tail, but enough about a spread. The tail's shape comes from a
large sample of a similar plan, or for robust dates from Scarf's bound.
"""

import math
from typing import Any

import numpy as np

from app.engine.kernel.compiled import compiled, inlined
from app.engine.kernel.records import Array, Record
from app.engine.kernel.rows import earlier, later
from app.engine.search.kernel.records import HIGHEST_LEVEL, LOSS_CELLS, LOWEST_LEVEL

# What it costs to overrun the budget with promises alone, which no date can make up for.
PENALTY = 1e4
# Where floors leave budget unspent, less lateness is still the better plan.
TIE_BREAK = 1e-4
_HIGHEST_ROBUST_LEVEL = 1e3
_MOST_TICKS: Any = np.float32(2**26)


@compiled
def measure(finishes: Array, tick: float, moments: Array) -> None:
    """Sums in whole ticks, as only those vectorise and still agree on every processor."""
    lanes, per_tick, most = finishes.shape[1], np.float32(1 / tick), _MOST_TICKS
    for goal in range(len(finishes)):
        row, total, squares = finishes[goal], 0, 0
        for lane in range(lanes):
            ticks: Any = np.int32(later(earlier((row[lane] - row[0]) * per_tick, most), -most))
            total += ticks
            squares += ticks * ticks
        mean = total / lanes
        moments[goal, 0] = row[0] + mean * tick
        moments[goal, 1] = math.sqrt(later(squares / lanes - mean * mean, 0.0)) * tick


@inlined
def estimated_risk(
    aims: Array, tariff: Record, losses: Array, moments: Array, walk: Record
) -> float:
    """Exact to first order around the plan that the level was last settled for."""
    dates, lateness, charged, room = _totals(aims, tariff, losses, moments, walk.level)
    if math.isnan(tariff.budget):
        return dates + lateness
    excess = walk.price * (lateness - tariff.budget)
    if excess < -room:
        excess = TIE_BREAK * (lateness - tariff.budget + room / walk.price) - room
    return float(dates + tariff.budget + excess + PENALTY * later(charged - tariff.allowance, 0.0))


@compiled
def settle_level(aims: Array, tariff: Record, losses: Array, moments: Array, walk: Record) -> None:
    """Finds the level at which the budget is just spent, and what lateness is worth there."""
    if math.isnan(tariff.budget):
        walk.level = tariff.level
        return
    low, high = float(LOWEST_LEVEL), _HIGHEST_ROBUST_LEVEL if tariff.is_robust else HIGHEST_LEVEL
    while high - low > 1e-3:
        middle = (low + high) / 2
        if _totals(aims, tariff, losses, moments, middle)[1] > tariff.budget:
            low = middle
        else:
            high = middle
    slope = (_loss(tariff, losses, high - 0.01) - _loss(tariff, losses, high)) / 0.01
    walk.level = high
    walk.price = 1.0 if low == LOWEST_LEVEL else 1 / later(slope, 1 / PENALTY)


@compiled
def _totals(
    aims: Array, tariff: Record, losses: Array, moments: Array, level: float
) -> tuple[float, float, float, float]:
    """Weighted sums: the dates, their lateness, the promises' part of it, and room above floors."""
    dates = lateness = charged = room = 0.0
    usual_loss = _loss(tariff, losses, level)
    for goal in range(len(aims)):
        aim, mean, sd = aims[goal], moments[goal, 0], moments[goal, 1]
        is_promised, due, late = not math.isnan(aim.promised), mean + level * sd, sd * usual_loss
        bound = later(aim.requested, later(mean + aim.floor_level * sd, -np.inf))
        if is_promised or bound > due:
            due = aim.promised if is_promised else bound
            slack = due + tariff.tick - mean
            late = sd * _loss(tariff, losses, slack / sd) if sd > 0 else later(-slack, 0.0)
            charged += aim.weight * late * is_promised
        else:
            room += aim.weight * (due - bound)
        dates += aim.weight * due
        lateness += aim.weight * late
    return dates, lateness, charged, room


@inlined
def _loss(tariff: Record, losses: Array, level: float) -> float:
    if tariff.is_robust:
        return (math.sqrt(1 + level * level) - level) / 2
    if level <= LOWEST_LEVEL:
        return -level
    position = earlier((level - LOWEST_LEVEL) * LOSS_CELLS, len(losses) - 1.0)
    cell = min(int(position), len(losses) - 2)
    return float(losses[cell] + (position - cell) * (losses[cell + 1] - losses[cell]))

"""A trial's risk where its lanes are all the scenarios that there are, so no estimate will do."""

import math

import numpy as np

from app.engine.kernel.compiled import compiled, inlined
from app.engine.kernel.records import NONE, Array, Record
from app.engine.kernel.rows import later
from app.engine.search.kernel.estimates import PENALTY, TIE_BREAK


@compiled
def exact_risk(aims: Array, tariff: Record, finishes: Array) -> float:
    """As `BudgetCurve`, from the last rank down. It sorts the finishes in place."""
    lanes, promised, charged = finishes.shape[1], 0.0, 0.0
    for goal in range(len(aims)):
        aim, row = aims[goal], finishes[goal]
        _sort(row)
        if not math.isnan(aim.promised):
            promised += aim.weight * aim.promised
            for lane in range(lanes):
                charged += aim.weight * later(row[lane] - aim.promised - tariff.tick, 0.0) / lanes
    has_budget = not math.isnan(tariff.budget)
    rank, lateness, dates = lanes - 1, charged, np.inf
    while rank >= (NONE if has_budget else tariff.rank):
        lower = _free_dates(aims, finishes, rank)
        beyond = (lanes - 1 - rank) / lanes
        cost = (dates - lower) * beyond if beyond else 0.0
        if has_budget and beyond and lateness + cost > tariff.budget:
            left = tariff.budget - lateness
            dates -= left / beyond if left >= 0 else left * PENALTY
            return float(promised + dates + tariff.budget)
        rank, lateness, dates = rank - 1, lateness + cost, lower
    if has_budget:
        return promised + dates + float(tariff.budget + TIE_BREAK * (lateness - tariff.budget))
    return promised + dates + lateness


@inlined
def _free_dates(aims: Array, finishes: Array, rank: int) -> float:
    """Their weighted sum at a rank. At NONE, the lowest that their floors allow."""
    total = 0.0
    for goal in range(len(aims)):
        aim, at = aims[goal], max(rank, aims[goal].floor_rank)
        if math.isnan(aim.promised):
            date = -np.inf if at == NONE else float(finishes[goal, at])
            total += aim.weight * later(aim.requested, date)
    return total


@inlined
def _sort(row: Array) -> None:
    """Shell's sort, as NumPy's allocates."""
    gap = len(row)
    while gap > 1:
        gap = (gap + 1) // 3 | 1
        for position in range(gap, len(row)):
            value, at = row[position], position
            while at >= gap and row[at - gap] > value:
                row[at] = row[at - gap]
                at -= gap
            row[at] = value

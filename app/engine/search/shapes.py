"""Tells the annealers what finishes look like beyond their mean and spread."""

import numpy as np

from app.engine.kernel.records import NONE, Array
from app.engine.pricing.bounds import Bounds
from app.engine.pricing.finishes import rank_of
from app.engine.search.kernel.records import (
    HIGHEST_LEVEL,
    LOSS_CELLS,
    LOWEST_LEVEL,
    TARIFF,
    Pricing,
)
from app.model.request import Target

_LEVELS = np.arange(LOWEST_LEVEL * LOSS_CELLS, HIGHEST_LEVEL * LOSS_CELLS + 1) / LOSS_CELLS
# About what single precision can tell apart, as a share of the latest finish.
_TICK = 2.0**-21


def pricing_like(
    aims: Array, aim_steps: Array, finishes: Array, bounds: Bounds, target: Target, is_whole: bool
) -> Pricing:
    """For plans whose finishes, by goal and scenario, resemble these.

    `is_whole` says that the annealers simulate these very scenarios, and that there are no others.
    """
    size, mean, sd = finishes.shape[1], finishes.mean(axis=1), finishes.std(axis=1)
    tick = _TICK * (np.abs(finishes).max() or 1.0)
    # Free dates share a rank, so it is their weighted sum whose shape matters.
    deviations = np.sort(finishes - mean[:, None], axis=1) * bounds.weights[:, None]
    shape = deviations.sum(axis=0) / max(np.sum(bounds.weights * sd), tick * bounds.weights.sum())
    beyond = size - np.searchsorted(shape, _LEVELS)
    losses = (np.append(0, np.cumsum(shape[::-1]))[beyond] - beyond * _LEVELS) / size

    def level_at(probability: Array) -> Array:
        if target.robust:
            return np.asarray(np.sqrt(probability / (1 - probability)))
        level = shape[rank_of(np.nan_to_num(probability), size)]
        return np.where(np.isnan(probability), np.nan, level)

    aims, has_floor = aims.copy(), ~np.isnan(bounds.floors)
    aims["floor_level"] = level_at(bounds.floors)
    aims["floor_rank"] = np.where(has_floor, rank_of(np.nan_to_num(bounds.floors), size), NONE)
    budget = allowance = np.nan if target.contingency_budget is None else target.contingency_budget
    if not target.robust and (promised := bounds.is_promised & (sd > tick)).any():
        slack = (bounds.promised - mean)[promised] / sd[promised]
        estimated = sd[promised] * np.maximum(np.interp(slack, _LEVELS, losses), -slack)
        seen = np.maximum(finishes[promised] - bounds.promised[promised, None], 0).mean(axis=1)
        allowance = max(budget + np.sum(bounds.weights[promised] * (estimated - seen)), 0.0)
    probability = np.array(target.on_time_probability or 0.5)
    rank, level = rank_of(probability, size), level_at(probability)
    is_exact = is_whole and size > 1 and not target.robust  # Of one, the estimate is exact.
    tariff = np.array([(is_exact, target.robust, rank, budget, allowance, level, tick)], TARIFF)
    return Pricing(aims, aim_steps, tariff, np.maximum(losses, 0))

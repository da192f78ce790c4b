"""Dispatch rules, whose plans are where a search begins."""

import numpy as np

from app.engine.kernel.records import Array, Shop
from app.engine.layout import Layout

# The one rule that is not in the textbooks: of two equally long jobs, the steadier goes first.
CAUTIOUS_RULE = "shortest job, each operation a standard deviation longer"


def dispatch_rules(layout: Layout) -> dict[str, Array]:
    """By rule: the modes' ranks. Of those that can start together, the least goes first."""
    network, shop = layout.network, layout.shop
    owners, jobs = shop.modes["step"], np.array([step.job_index for step in network.steps])
    work = mean_work(shop)
    least = np.minimum.reduceat(work, shop.steps["modes_from"])
    in_job = np.bincount(jobs, least)
    remaining = np.cumsum(in_job)[jobs] - np.cumsum(least) + least
    weight, needed_by = _stakes(layout, jobs)
    spread = np.sqrt(_over_work(shop, shop.distributions.terms["sd"] ** 2))
    padded = np.bincount(jobs, np.minimum.reduceat(work + spread, shop.steps["modes_from"]))
    keys = {
        "shortest operation": work / weight[owners],
        "shortest job": (in_job[jobs] / weight)[owners],
        "least work remaining": (remaining / weight)[owners],
        "most work remaining": -remaining[owners],
        CAUTIOUS_RULE: (padded[jobs] / weight)[owners],
    }
    if np.isfinite(needed_by).any():
        keys["earliest date"] = needed_by[owners]
        keys["least slack"] = (needed_by - remaining)[owners]
    return {rule: np.argsort(np.argsort(key, kind="stable")) for rule, key in keys.items()}


def mean_work(shop: Shop) -> Array:
    """By mode: its run and setup."""
    return _over_work(shop, shop.distributions.terms["mean"])


def _over_work(shop: Shop, by_term: Array) -> Array:
    before = np.append(0, np.cumsum(by_term))
    return np.asarray(before[shop.modes["wait_from"]] - before[shop.modes["run_from"]])


def _stakes(layout: Layout, jobs: Array) -> tuple[Array, Array]:
    """By step: the weight and the earliest given date of the milestones that its job decides."""
    weight, needed_by = np.full(jobs.max() + 1, 1e-15), np.full(jobs.max() + 1, np.inf)
    for goal in layout.network.goals:
        own = np.unique(jobs[goal.steps])
        weight[own] += goal.milestone.weight
        if (given := goal.requested if goal.promised is None else goal.promised) is not None:
            needed_by[own] = np.minimum(needed_by[own], given)
    return weight[jobs], needed_by[jobs]

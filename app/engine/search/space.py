"""Lays out what a search may change, and what it aims at."""

import numpy as np

from app.engine.dispatch import blockers_of
from app.engine.kernel.dispatching import Blockers
from app.engine.kernel.records import NONE, Array, Order, Shop
from app.engine.layout import Layout
from app.engine.pricing.bounds import Bounds
from app.engine.search.kernel.records import AIM, WAY, Space


def pinned_blockers(layout: Layout) -> Blockers:
    """What holds in every plan: the links, running work, and the pinned part of each sequence."""
    network = layout.network
    pinned = [listed[:n] for listed, n in zip(network.sequences, network.pinned, strict=True)]
    fixed = {index for listed in pinned for index in listed}
    modes = [step.given_mode if i in fixed else None for i, step in enumerate(network.steps)]
    return blockers_of(layout, pinned, modes)


def space_of(shop: Shop, blockers: Blockers) -> Space:
    sources = np.repeat(np.arange(len(shop.steps)), np.diff(blockers.bounds))
    counts = np.bincount(blockers.modes, minlength=len(shop.modes))
    ways = np.zeros(len(shop.modes), WAY)
    for name in ("step", "holds_from", "holds_to"):
        ways[name] = shop.modes[name]
    for name in ("modes_from", "modes_to"):
        ways[name] = shop.steps[name][shop.modes["step"]]
    ways["after_to"] = np.cumsum(counts)
    ways["after_from"] = ways["after_to"] - counts
    ways["is_allowed"] = counts == blockers.counts
    release = shop.steps["release"][shop.modes["step"]]
    holders = np.repeat(np.arange(len(ways)), shop.modes["holds_to"] - shop.modes["holds_from"])
    np.maximum.at(release, holders, shop.resources["available_from"][shop.holds])
    ways["release"] = release
    after = sources[np.argsort(blockers.modes, kind="stable")]
    return Space(ways, after.astype(np.uint32), shop.holds.astype(np.uint32))


def order_of(space: Space, ways: Array) -> Order:
    """`ways` has one for each step, in the order of work."""
    steps = space.ways["step"][ways].astype(np.int64)
    return Order(steps, ways[np.argsort(steps)].astype(np.int64))


def aims_of(layout: Layout) -> tuple[Array, Array]:
    """The aims, as yet without floors, and the steps that decide them."""
    goals, bounds = layout.network.goals, Bounds.of(layout.network.goals)
    aims = np.zeros(len(goals), AIM)
    aims["steps_to"] = np.cumsum([len(goal.steps) for goal in goals])
    aims["steps_from"][1:] = aims["steps_to"][:-1]
    aims["weight"], aims["requested"], aims["promised"] = bounds[:3]
    aims["weight_so_far"] = np.cumsum(bounds.weights) / bounds.weights.sum()
    aims["floor_rank"], aims["floor_level"] = NONE, np.nan
    return aims, np.array([index for goal in goals for index in goal.steps], np.uint32)


def is_simple(shop: Shop) -> bool:
    """Whether each step starts when the last before it ends, and takes as long in any order."""
    plain = shop.modes["plain"].all() and not shop.modes["calendar"].any()
    return bool(plain and not shop.resources["has_changeovers"].any())


def has_choices(space: Space) -> bool:
    has_rivals = len(np.unique(space.holds)) < len(space.holds)
    return has_rivals or bool((space.ways["modes_to"] - space.ways["modes_from"] > 1).any())

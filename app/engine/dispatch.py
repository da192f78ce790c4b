"""The order of work as given: each resource's sequence, and the rest dispatched on the means.

The means include the expected effect of risks and breakdowns. A tie goes to the operation listed
first, and between its alternatives to the one that finishes first. On a resource with several
machines, each operation in turn takes the one that is free first in that scenario, whatever family
that machine is set up for.
"""

from collections.abc import Sequence
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from app.engine.calendars import beyond_horizon
from app.engine.kernel.dispatching import Blockers, dispatch_steps
from app.engine.kernel.queues import Queues
from app.engine.kernel.records import FIXED, NEVER, NONE, Array, Order, Shop
from app.engine.layout import Layout
from app.engine.simulation import Sample, new_state
from app.engine.tables import copy_of
from app.model.errors import QuoteFailedError

# Room for the scenarios beyond the end of the mean plan, which mostly spares a second try.
_HEADROOM = 2


class Dispatched(NamedTuple):
    order: Order
    # By step: when its work starts and finishes on mean durations.
    times: Array


def dispatch(
    layout: Layout, blockers: Blockers | None = None, ranks: Array | None = None
) -> Dispatched:
    """Of modes that can start together the least in `ranks` goes, by default the first listed."""
    network, count, queues = layout.network, len(layout.shop.steps), _queues(layout)
    if blockers is None:
        given_modes = [step.given_mode for step in network.steps]
        blockers = blockers_of(layout, network.sequences, given_modes)
    if ranks is None:
        ranks = np.arange(len(layout.modes))
    # Work that has started goes first, so that what waits for it takes part in the first ties.
    ranks = np.where(_has_started(layout.shop), -1, ranks)
    while True:
        shop = on_means(layout.shop)
        order, times = Order(np.empty(count, np.int64), np.full(count, NONE)), np.empty((count, 2))
        state = new_state(shop, Sample(0, 1), lanes=1)
        left = blockers._replace(counts=blockers.counts.copy())
        if dispatch_steps(shop, state, left, Queues.empty(queues, ranks), order, times) < count:
            stuck = network.steps[int(np.argmin(order.modes))].name
            raise QuoteFailedError("sequence_deadlock", f"the sequences leave '{stuck}' no turn")
        if (end := times.max()) >= NEVER / 2:
            layout.extend()
        # Past their end the calendars look closed, which would rule out alternatives that use them.
        elif layout.calendars.cover(end) or end > network.timeline.horizon:
            break
        else:
            layout.reach(_HEADROOM * end)
    if end > network.timeline.horizon:
        raise beyond_horizon()
    layout.reach(_HEADROOM * end)
    return Dispatched(order, times)


def on_means(shop: Shop) -> Shop:
    """The shop in which every time is its mean, and risks and breakdowns cost their expectation."""
    terms, risks, resources = (
        copy_of(table) for table in (shop.distributions.terms, shop.risks, shop.resources)
    )
    terms["kind"], terms["location"] = FIXED, terms["mean"]
    spared = risks["multiplies"] * (1 - risks["probability"])
    effects = spared + risks["probability"] * terms["mean"][risks["effect_term"]]
    terms["location"][risks["effect_term"]] = effects
    risks["probability"], resources["failure_term"] = 1.0, NONE
    distributions = shop.distributions._replace(terms=terms)
    return shop._replace(distributions=distributions, risks=risks, resources=resources)


def blockers_of(
    layout: Layout, sequences: Sequence[Sequence[int]], given_modes: Sequence[int | None]
) -> Blockers:
    """Each resource first does the steps of its sequence."""
    shop = layout.shop
    steps, owners = shop.steps, shop.modes["step"]
    links = (steps["links_to"] - steps["links_from"])[owners]
    blocked = np.repeat(np.arange(len(owners)), links)
    shifts = steps["links_from"][owners] - (np.cumsum(links) - links)
    sources = shop.links["source"][np.arange(len(blocked)) + shifts[blocked]]
    if turns := _turns(layout, sequences):
        sources, blocked = np.hstack([(sources, blocked), np.array(turns).T])
    counts = np.bincount(blocked, minlength=len(owners))
    # A blocker that is never placed rules out all but the given mode.
    for index in np.flatnonzero(steps["modes_to"] - steps["modes_from"] > 1).tolist():
        if (given := given_modes[index]) is not None:
            counts[steps["modes_from"][index] : steps["modes_to"][index]] += 1
            counts[steps["modes_from"][index] + given] -= 1
    bounds = np.append(0, np.cumsum(np.bincount(sources, minlength=len(steps))))
    return Blockers(counts, np.flatnonzero(counts == 0), bounds, blocked[np.argsort(sources)])


def _turns(layout: Layout, sequences: Sequence[Sequence[int]]) -> list[tuple[int, int]]:
    """(step, mode) wherever a sequence makes that mode wait for that step."""
    if not any(sequences):
        return []
    ahead = [{later: step for step, later in pairwise([NONE, *listed])} for listed in sequences]
    turns = (
        (ahead[r].get(index, sequences[r][-1]), m)
        for m, index in enumerate(layout.shop.modes["step"].tolist())
        for r in layout.modes[m].holds
        if sequences[r]
    )
    return [turn for turn in turns if turn[0] != NONE]


def _has_started(shop: Shop) -> Array:
    """By mode."""
    return np.asarray(shop.steps["has_started"][shop.modes["step"]] > 0)


def _queues(layout: Layout) -> Array:
    """Work that takes no time needs no open calendar, so it queues apart, as does started work."""
    modes, means = layout.shop.modes, layout.shop.distributions.terms["mean"]
    busy_before = np.append(0, np.cumsum(means > 0))
    takes_time = busy_before[modes["wait_from"]] > busy_before[modes["run_from"]]
    calendars = (modes["calendar"] * takes_time).tolist()
    numbers: dict[tuple[tuple[int, ...], int, bool], int] = {}
    holds, started = (mode.holds for mode in layout.modes), _has_started(layout.shop).tolist()
    keys = zip(holds, calendars, started, strict=True)
    return np.array([numbers.setdefault(key, len(numbers)) for key in keys])

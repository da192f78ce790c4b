"""Lays out what a floor that reacts needs beyond its shop: queues, followers and orders to come."""

from typing import NamedTuple

import numpy as np

from app.engine.kernel.records import NONE, TO_START, Array, Shop
from app.engine.reacting.kernel.records import (
    BLOCKED,
    FOLLOWER,
    JOB,
    POOL,
    QUEUE,
    SETTINGS,
    TASK,
    WAY,
    Floor,
)
from app.engine.streams import LEVEL, USES, Owners, Use, stream
from app.engine.tables import spans
from app.engine.terms import Terms
from app.model.durations import Exponential
from app.model.network import Mode, Network


class ReactingTerms(NamedTuple):
    """Indices of terms, or NONE."""

    # By step, and by job.
    waits_before: Array
    wait_factors: list[int]
    # Of the orders to come.
    gap: int
    template: int


def add_reacting_terms(network: Network, terms: Terms, owners: Owners) -> ReactingTerms:
    waits = [step.operation.wait_before if step.started is None else None for step in network.steps]
    laws, first = np.array(terms.laws(waits)), terms.count
    has_wait = laws != NONE
    streams = np.array(owners.steps)[has_wait] * USES + Use.WAIT_BEFORE
    terms.extend(laws[has_wait], streams, np.ones(len(streams)))
    waits_before = np.where(has_wait, first + np.cumsum(has_wait) - 1, NONE)
    factors = [
        NONE if job.wait_factor is None else terms.add(job.wait_factor, stream(j, Use.WAIT_FACTOR))
        for job, j in zip(network.jobs, owners.jobs, strict=True)
    ]
    gap = template = NONE
    if orders := network.schedule.orders_to_come:
        gap = terms.add(Exponential(mean=orders.mean_time_between), stream(0, Use.GAP))
        template = terms.add(LEVEL, stream(0, Use.TEMPLATE))
    return ReactingTerms(waits_before, factors, gap, template)


def lay_out_floor(network: Network, shop: Shop, modes: list[Mode], terms: ReactingTerms) -> Floor:
    """Return the floor without ranks and goals, which each run fills in."""
    listed_jobs, orders = len(network.schedule.jobs), network.schedule.orders_to_come
    lengths = [len(job.operations) for job in network.jobs]
    jobs = np.zeros(len(lengths), JOB)
    jobs["steps_from"], jobs["steps_to"] = spans(lengths)
    jobs["factor_term"] = terms.wait_factors
    of_steps = np.repeat(np.arange(len(jobs)), lengths)
    of_rows = _jobs_of_rows(shop, of_steps)
    places = _places(of_rows, listed_jobs)
    width = places[of_rows >= listed_jobs].max(initial=0) + 1
    count = orders.count if orders else 0
    tasks, followers = _tasks(network, shop, places, terms)
    tasks["job"], ways = of_steps, _ways(shop, places)
    queues, pools, queues_of = _queues(shop, modes, ways, of_steps - listed_jobs, count)
    order, limits = np.array(network.order), (network.orders_come_from, network.timeline.horizon)
    return Floor(
        settings=np.array(
            [(listed_jobs, count, width, terms.gap, terms.template, *limits)], SETTINGS
        ),
        tasks=tasks,
        ways=ways,
        followers=followers,
        jobs=jobs,
        places=places,
        queues_of=queues_of,
        queues=queues,
        pools=pools,
        begun=order[shop.steps["has_started"][order] > 0],
        goal_bounds=np.zeros(1, np.int64),
        goal_steps=np.zeros(0, np.int64),
    )


def sum_of_means(shop: Shop, first: str, last: str) -> Array:
    """By mode: the sum of the means of its terms between two of its fields."""
    means, begin, end = shop.distributions.terms["mean"], shop.modes[first], shop.modes[last]
    # Not as differences of a running sum, whose rounding would depend on the other jobs.
    parts = (
        np.where(begin + k < end, means[np.minimum(begin + k, len(means) - 1)], 0.0)
        for k in range(int(np.max(end - begin)))
    )
    return sum(parts, np.zeros(len(begin)))


def _jobs_of_rows(shop: Shop, jobs: Array) -> Array:
    """Each row that is no step's end is read by a link from the step that writes it."""
    of_rows = np.zeros(shop.row_count, np.int64)
    of_rows[: len(jobs)], of_rows[shop.links["row"]] = jobs, jobs[shop.links["source"]]
    return of_rows


def _places(of_rows: Array, listed_jobs: int) -> Array:
    """A template's rows are numbered from 0, the ends of its steps first."""
    places = np.arange(len(of_rows), dtype=np.int32)
    rows = np.flatnonzero(of_rows >= listed_jobs)
    rows = rows[np.argsort(of_rows[rows], kind="stable")]
    places[rows] = np.arange(len(rows)) - np.searchsorted(of_rows[rows], of_rows[rows])
    return places


def _tasks(
    network: Network, shop: Shop, places: Array, terms: ReactingTerms
) -> tuple[Array, Array]:
    """The tasks, and their followers."""
    steps, links = shop.steps, shop.links
    tasks, own = np.zeros(len(steps), TASK), shop.modes.take(steps["modes_from"])
    tasks["modes_from"], tasks["modes_to"] = steps["modes_from"], steps["modes_to"]
    tasks["calendar"], tasks["scale"] = own["calendar"], own["scale"]
    tasks["before_term"], tasks["release"] = terms.waits_before, steps["release"]
    tasks["pending"] = np.where(
        steps["has_started"], BLOCKED, steps["links_to"] - steps["links_from"]
    )
    tasks["not_before"] = [step.not_before for step in network.steps]
    counts = np.bincount(links["source"], minlength=len(steps))
    tasks["followers_from"], tasks["followers_to"] = spans(counts)
    followers = np.zeros(len(links), FOLLOWER)
    followers["step"] = np.repeat(places[: len(steps)], steps["links_to"] - steps["links_from"])
    followers["row"] = np.where(links["kind"] == TO_START, places[links["row"]], NONE)
    followers["link"], followers["lag"] = np.arange(len(links)), links["lag"]
    return tasks, followers.take(np.argsort(links["source"], kind="stable"))


def _ways(shop: Shop, places: Array) -> Array:
    """All but their queues."""
    modes, steps = shop.modes, shop.steps.take(shop.modes["step"])
    ways = np.zeros(len(modes), WAY)
    for field in ("calendar", "run_from", "setup_from", "wait_from", "terms_to", "scale"):
        ways[field] = modes[field]
    ways["family"] = steps["family"]
    ways["start_place"] = np.where(steps["start_row"] == NONE, NONE, places[steps["start_row"]])
    work = sum_of_means(shop, "run_from", "wait_from") * modes["scale"]
    ways["mean"] = work + sum_of_means(shop, "wait_from", "terms_to")
    to_finish = np.append(0, np.cumsum(shop.links["kind"] != TO_START))
    failing = np.append(0, np.cumsum(shop.resources["failure_rate"][shop.holds] > 0))
    ways["paced"] = (to_finish[steps["links_from"]] < to_finish[steps["links_to"]]) | (
        steps["in_batches"] > 0
    )
    ways["troubled"] = (failing[modes["holds_from"]] < failing[modes["holds_to"]]) | (
        modes["risks_from"] < modes["risks_to"]
    )
    return ways


def _queues(
    shop: Shop, modes: list[Mode], ways: Array, templates: Array, count: int
) -> tuple[Array, Array, Array]:
    """The queues, the pools and the queues of each. `templates` is below 0 for a listed step."""
    # Work that takes no time needs no open calendar.
    gates = shop.modes["calendar"] * (sum_of_means(shop, "run_from", "wait_from") > 0)
    numbers: dict[tuple[tuple[int, ...], int], int] = {}
    keys = zip((mode.holds for mode in modes), gates.tolist(), strict=True)
    ways["queue"] = [numbers.setdefault(key, len(numbers)) for key in keys]
    queues, firsts = np.zeros(len(numbers), QUEUE), np.unique(ways["queue"], return_index=True)[1]
    queues["holds_from"] = shop.modes["holds_from"][firsts]
    queues["holds_to"], queues["calendar"] = shop.modes["holds_to"][firsts], gates[firsts]

    of_modes, most = templates[shop.modes["step"]], np.zeros(len(queues), np.int64)
    pairs = of_modes.astype(np.int64) * len(queues) + ways["queue"]
    pairs, visits = np.unique(pairs[of_modes >= 0], return_counts=True)
    np.maximum.at(most, pairs % len(queues), visits)
    # Until a scenario empties it, `size` is the room that a queue needs.
    queues["size"] = (
        np.bincount(ways["queue"][of_modes < 0], minlength=len(queues)) + count * most + 1
    )
    queues["first"] = spans(queues["size"])[0]

    waiting = np.array([(r, q) for (holds, _), q in numbers.items() for r in holds], np.int64)
    resources, queues_of = waiting.reshape(-1, 2).T
    pools = np.zeros(len(shop.resources), POOL)
    for field in ("first_machine", "machines", "has_changeovers"):
        pools[field] = shop.resources[field]
    pools["queues_from"], pools["queues_to"] = spans(np.bincount(resources, minlength=len(pools)))
    return queues, pools, queues_of[np.argsort(resources, kind="stable")]

"""Lays out the resources: their machines, changeovers and breakdowns.

Finished and running work sets a machine's family. On a resource with several machines, the
operations that finished last each set up one. Each held resource fails as a Poisson process over
the working time, after risks have stretched it. Each repair is drawn by itself, and passes in
working time.
"""

from collections import Counter, defaultdict
from collections.abc import Iterable
from itertools import groupby
from typing import NamedTuple

import numpy as np

from app.engine.kernel import records
from app.engine.kernel.records import CHANGEOVER, NONE, RESOURCE, Array
from app.engine.streams import LEVEL, Owners, Use, stream
from app.engine.terms import Terms
from app.model.network import Network, Step
from app.model.schedule import ANY_FAMILY


class Machines(NamedTuple):
    resources: Array
    changeovers: Array
    initial_families: Array
    up_from: Array
    families: dict[str, int]


def lay_out_machines(network: Network, terms: Terms, owners: Owners) -> Machines:
    named = dict.fromkeys(step.operation.family for step in network.steps)
    families = {name: number for number, name in enumerate(filter(None, named), 1)}
    users = _count_users(network)
    last_families = _families_of_finished_work(network, families)
    resources, initial_families, up_from = [], list[int](), list[float]()
    for r, resource in enumerate(network.schedule.resources):
        machines = resource.machines
        if machines > 1 and machines >= users[r]:
            are_alike = not (resource.changeovers or resource.down or network.schedule.reacts)
            machines = 0 if are_alike else users[r]
        up = _up_from(network, r, machines)
        failure_term = repair_term = NONE
        failure_rate = 0.0
        if breakdowns := resource.breakdowns:
            failure_term = terms.add(LEVEL, stream(owners.resources[r], Use.FAILURES))
            repair_term = terms.add(breakdowns.repair, stream(owners.resources[r], Use.REPAIR))
            failure_rate = min(1 / breakdowns.mean_time_between, 1e12)
        first, has_changeovers = len(initial_families), bool(resource.changeovers)
        available = up[0] if up else network.available_from[r]
        up_from += up
        resources.append(
            (first, machines, has_changeovers, failure_term, repair_term, available, failure_rate)
        )
        # Running work takes the first machines, and so displaces the oldest families.
        initial_families += ([NONE] * machines + last_families[r])[len(last_families[r]) :]
    return Machines(
        np.array(resources, RESOURCE),
        _changeovers(network, families, terms, owners),
        np.array(initial_families, np.int64),
        np.array(up_from, np.float64),
        families,
    )


def _up_from(network: Network, r: int, count: int) -> list[float]:
    """When each of the `count` machines that are up first can work, in rising order."""
    left, outages = network.schedule.resources[r].machines, []
    for machines, until in sorted(network.down[r], key=lambda down: -down[1]):
        outages.append((min(machines, left), until))
        left -= min(machines, left)
    times: list[float] = []
    for machines, until in reversed([*outages, (left, 0.0)]):
        times += [max(until, network.available_from[r])] * min(machines, count - len(times))
    return times


def _count_users(network: Network) -> Counter[int]:
    """By resource: the most steps that could hold it at once."""
    if all(resource.machines == 1 for resource in network.schedule.resources):
        return Counter()

    def count(steps: Iterable[Step]) -> Counter[int]:
        return Counter(r for step in steps for mode in step.modes for r in mode.holds)

    users = count(network.steps[: network.listed_steps])
    if orders := network.schedule.orders_to_come:
        most = Counter[int]()
        for _, steps in groupby(network.steps[network.listed_steps :], lambda s: s.job_index):
            most |= count(steps)
        users.update({r: orders.count * visits for r, visits in most.items()})
    return users


def _families_of_finished_work(network: Network, families: dict[str, int]) -> dict[int, list[int]]:
    """By resource, oldest first."""
    finished = [step for step in network.steps if step.finished is not None]
    history = defaultdict(list)
    for step in sorted(finished, key=lambda step: step.finished or 0.0):
        if step.operation.family is not None:
            for r in step.modes[step.given_mode or 0].holds:
                history[r].append(families[step.operation.family])
    return history


def _changeovers(network: Network, families: dict[str, int], terms: Terms, owners: Owners) -> Array:
    numbers = {**families, ANY_FAMILY: records.ANY_FAMILY}
    count, listed = len(families) + 1, list[tuple[int, int]]()
    for r, resource in enumerate(network.schedule.resources):
        for changeover in resource.changeovers:
            if changeover.source in numbers and changeover.target in numbers:
                key = (r * count + numbers[changeover.source]) * count + numbers[changeover.target]
                own = stream(owners.resources[r], Use.CHANGEOVER)
                listed.append((key, terms.add(changeover.duration, own)))
    return np.array(sorted(listed), CHANGEOVER)

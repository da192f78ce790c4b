"""Lays out the resources: their machines, changeovers and breakdowns."""

from collections import Counter, defaultdict
from typing import NamedTuple

import numpy as np

from app.engine.kernel import records
from app.engine.kernel.records import CHANGEOVER, NONE, RESOURCE, Array
from app.engine.streams import LEVEL, Use, stream
from app.engine.terms import Terms
from app.model.network import Network
from app.model.schedule import ANY_FAMILY


class Machines(NamedTuple):
    resources: Array
    changeovers: Array
    initial_families: Array
    families: dict[str, int]


def lay_out_machines(network: Network, terms: Terms) -> Machines:
    named = dict.fromkeys(step.operation.family for step in network.steps)
    families = {name: number for number, name in enumerate(filter(None, named), 1)}
    users = _count_users(network)
    last_families = _families_of_finished_work(network, families)
    resources, initial_families = [], list[int]()
    for r, resource in enumerate(network.schedule.resources):
        machines = resource.machines
        if machines > 1 and machines >= users[r]:
            machines = users[r] if resource.changeovers else 0
        failure_term = repair_term = NONE
        failure_rate = 0.0
        if breakdowns := resource.breakdowns:
            failure_term = terms.add(LEVEL, stream(r, Use.FAILURES))
            repair_term = terms.add(breakdowns.repair, stream(r, Use.REPAIR))
            failure_rate = min(1 / breakdowns.mean_time_between, 1e12)
        first, has_changeovers = len(initial_families), bool(resource.changeovers)
        available = network.available_from[r]
        resources.append(
            (first, machines, has_changeovers, failure_term, repair_term, available, failure_rate)
        )
        # Running work takes the first machines, and so displaces the oldest families.
        initial_families += ([NONE] * machines + last_families[r])[len(last_families[r]) :]
    return Machines(
        np.array(resources, RESOURCE),
        _changeovers(network, families, terms),
        np.array(initial_families, np.int64),
        families,
    )


def _count_users(network: Network) -> Counter[int]:
    if all(resource.machines == 1 for resource in network.schedule.resources):
        return Counter()
    return Counter(r for step in network.steps for mode in step.modes for r in mode.holds)


def _families_of_finished_work(network: Network, families: dict[str, int]) -> dict[int, list[int]]:
    """By resource, oldest first."""
    finished = [step for step in network.steps if step.finished is not None]
    history = defaultdict(list)
    for step in sorted(finished, key=lambda step: step.finished or 0.0):
        if step.operation.family is not None:
            for r in step.modes[step.given_mode or 0].holds:
                history[r].append(families[step.operation.family])
    return history


def _changeovers(network: Network, families: dict[str, int], terms: Terms) -> Array:
    numbers = {**families, ANY_FAMILY: records.ANY_FAMILY}
    count, listed = len(families) + 1, list[tuple[int, int]]()
    for r, resource in enumerate(network.schedule.resources):
        for changeover in resource.changeovers:
            if changeover.source in numbers and changeover.target in numbers:
                key = (r * count + numbers[changeover.source]) * count + numbers[changeover.target]
                listed.append((key, terms.add(changeover.duration, stream(r, Use.CHANGEOVER))))
    return np.array(sorted(listed), CHANGEOVER)

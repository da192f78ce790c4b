"""Runs a whole schedule: once on means to find the order of work, then scenario by scenario."""

from dataclasses import dataclass

import numpy as np

from tests.oracle.chance import Draws, Means
from tests.oracle.floor import Floor
from tests.oracle.shop import Shop


@dataclass
class Order:
    """Which resource does each operation, and the order in which each resource works."""

    resources: dict
    sequences: dict

    @classmethod
    def of(cls, plan):
        return cls(
            {(o.job, o.operation): o.resource for o in plan.operations},
            {
                resource: [(entry.job, entry.operation) for entry in sequence]
                for resource, sequence in plan.sequences.items()
                if sequence
            },
        )


def simulate(schedule, order, scenarios, seed=0):
    """Each milestone's finish in each scenario, in time units."""
    shop, chance = Shop(schedule), Draws(seed)
    finishes = {milestone: [] for milestone in shop.milestones}
    for scenario in range(scenarios):
        chance.scenario = scenario
        runs = follow(shop, order, chance)
        for milestone, keys in shop.milestones.items():
            finishes[milestone].append(max(runs[key].end for key in keys) / shop.clock.unit)
    return {milestone: np.array(times) for milestone, times in finishes.items()}


def follow(shop, order, chance):
    """One scenario: do whatever has its predecessors done and its turn on all that it holds."""
    floor = Floor(shop, chance)
    while len(floor.runs) < len(shop.operations):
        key = next(
            key
            for key in shop.operations
            if floor.is_ready(key) and _has_turn(floor, order.sequences, key, order.resources[key])
        )
        floor.place(floor.try_out(key, order.resources[key]))
    return floor.runs


def dispatch(schedule):
    """The order of work. A `sequence` here names operations, or jobs that visit only once."""
    shop = Shop(schedule)
    floor = Floor(shop, Means())
    listed = {name: _listed(shop, name) for name in shop.resources}
    keys, sequences = list(shop.operations), {}

    def choices(key):
        return [r for r in shop.choices(key) if key in listed.get(r, [])] or shop.choices(key)

    def priority(run):
        return round(run.start, 3), keys.index(run.key), round(run.finish, 3)

    while len(floor.runs) < len(shop.operations):
        possible = [
            floor.try_out(key, resource)
            for key in shop.operations
            for resource in choices(key)
            if floor.is_ready(key) and _has_turn(floor, listed, key, resource)
        ]
        run = min(possible, key=priority)
        floor.place(run)
        for name in shop.held(run.key, run.resource):
            sequences.setdefault(name, []).append(run.key)
    return Order({key: run.resource for key, run in floor.runs.items()}, sequences)


def _listed(shop, name):
    """Running work, then what the resource's own sequence lists."""
    here = [k for k in shop.operations if any(name in shop.held(k, r) for r in shop.choices(k))]
    running = [k for k in here if not shop.queues(k) and "finished" not in shop.progress(k)]
    sequence = shop.named(shop.resources[name].get("sequence", []))
    return running + [key for key in sequence if key in here and shop.queues(key)]


def _has_turn(floor, sequences, key, resource):
    return all(
        next((k for k in sequences.get(name, []) if k not in floor.runs), key) == key
        for name in floor.shop.held(key, resource)
    )

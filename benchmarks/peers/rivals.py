"""The same job shop in NumPy, mc-dagprop and SimPy, each written as its users would for speed.

Every simulator returns the finishes by job and scenario.
"""

from typing import NamedTuple

import numpy as np
import simpy

from app.engine.planning import plan


class Operation(NamedTuple):
    job: int
    machine: str
    mean: float
    variation: float


def operations_of(request):
    """In an order that both the routes and duequote's sequences follow."""
    known = {
        (job.id, step.id): Operation(j, step.resource, time.mean, time.sd / time.mean)
        for j, job in enumerate(request.schedule.jobs)
        for step in job.operations
        for time in [step.duration]
    }
    planned = sorted(plan(request).operations, key=lambda operation: operation.start)
    return [known[operation.job, operation.operation] for operation in planned]


def _job_count(operations):
    return max(operation.job for operation in operations) + 1


def with_numpy(operations, scenarios, distribution="gamma", seed=0):
    """Vectorised over the scenarios. It is also plain Monte Carlo."""
    random, finishes = np.random.default_rng(seed), np.zeros((_job_count(operations), scenarios))
    free = {operation.machine: np.zeros(scenarios) for operation in operations}
    for job, machine, mean, variation in operations:
        if distribution == "gamma":
            work = random.gamma(variation**-2, mean * variation**2, scenarios)
        else:
            variance = np.log1p(variation**2)
            work = random.lognormal(np.log(mean) - variance / 2, np.sqrt(variance), scenarios)
        np.maximum(finishes[job], free[machine], out=free[machine])
        free[machine] += work
        finishes[job] = free[machine]
    return finishes


def dates_with_numpy(finishes, budget):
    """For milestones of equal weights that add up to 1."""
    ranked, size = np.sort(finishes, axis=1), finishes.shape[1]
    mean_dates = ranked.mean(axis=0)
    lateness = np.cumsum(np.diff(mean_dates)[::-1] * np.arange(1, size)) / size
    rank = np.interp(budget, np.append(0, lateness), np.arange(size)[::-1])
    below = min(int(rank), size - 2)
    return ranked[:, below] + (rank - below) * (ranked[:, below + 1] - ranked[:, below])


def dagprop_simulator(operations):
    """A function of the scenario count. The graph has one event for each operation's end."""
    import mc_dagprop as dag

    # It adds its draw to a least duration, and scales the draw by that too.
    least = 1e-9
    generator, kinds = dag.GenericDelayGenerator(), sorted({o.variation for o in operations})
    for kind, variation in enumerate(kinds):
        generator.add_gamma(kind, variation**-2, variation**2 / least)
    activities, precedences, last = {}, [], {}
    for index, (job, machine, mean, variation) in enumerate(operations):
        sources = {last.get(job, 0), last.get(machine, 0)}
        activities[max(sources), index + 1] = dag.Activity(
            index, mean * least, kinds.index(variation)
        )
        precedences.append((index + 1, [(source, index) for source in sources]))
        last[job] = last[machine] = index + 1
    events = [dag.Event(str(n), dag.EventTimestamp(0, 1e12, 0)) for n in range(len(operations) + 1)]
    simulator = dag.Simulator(dag.DagContext(events, activities, precedences, 1e12), generator)
    ends = np.array([last[job] for job in range(_job_count(operations))])
    return lambda size: np.array([simulator.run(seed).realized[ends] for seed in range(size)]).T


def with_simpy(operations, scenarios):
    random, jobs = np.random.default_rng(0), _job_count(operations)
    means, variations = np.array([(o.mean, o.variation) for o in operations]).T
    routes, before, last = [[] for _ in range(jobs)], [], {}
    for index, operation in enumerate(operations):
        routes[operation.job].append(index)
        before.append(last.get(operation.machine))
        last[operation.machine] = index

    def run_job(clock, route, work, done):
        for index in route:
            if before[index] is not None:
                yield done[before[index]]
            yield clock.timeout(work[index])
            done[index].succeed()
        return clock.now

    finishes = []
    for _ in range(scenarios):
        clock, work = simpy.Environment(), random.gamma(variations**-2, means * variations**2)
        work, done = work.tolist(), [clock.event() for _ in operations]
        processes = [clock.process(run_job(clock, route, work, done)) for route in routes]
        clock.run()
        finishes.append([process.value for process in processes])
    return np.array(finishes).T

"""A floor that reacts, against a SimPy model of the same rule: the job listed first goes first."""

import argparse
import math
import random
import statistics
import time

import simpy

from app.engine.trials import Trials
from app.model.parsing import parse_request
from benchmarks.instances import job_shop, random_job_shop


def simpy_finishes(schedule, scenarios):
    """By scenario: the mean finish of the jobs."""
    chance, routes = random.Random(0), []
    for job in schedule["jobs"]:
        routes.append([])
        for operation in job["operations"]:
            mean, sd = operation["duration"]["mean"], operation["duration"]["sd"]
            variance = math.log1p((sd / mean) ** 2)
            routes[-1].append((operation["resource"], math.log(mean) - variance / 2, variance**0.5))

    def work(shop, machines, rank):
        for machine, mu, sigma in routes[rank]:
            with machines[machine].request(priority=rank) as turn:
                yield turn
                yield shop.timeout(chance.lognormvariate(mu, sigma))
        return shop.now

    means = []
    for _ in range(scenarios):
        shop = simpy.Environment()
        machines = {each["id"]: simpy.PriorityResource(shop) for each in schedule["resources"]}
        jobs = [shop.process(work(shop, machines, rank)) for rank in range(len(routes))]
        shop.run()
        means.append(statistics.fmean(job.value for job in jobs))
    return means


def engine(request, scenarios, threads=1):
    """The same, as a function to time."""
    schedule = request["schedule"] | {"dispatch": "priority"}
    trials = Trials(
        parse_request(request | {"schedule": schedule, "scenarios": scenarios}), threads
    )
    trials.finishes(scenarios=1)
    return lambda: trials.finishes().mean(axis=0).tolist()


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("data", help="the folder that holds jobshop/")
    parser.add_argument("--rounds", type=int, default=7, help="turns that each side takes")
    arguments = parser.parse_args()
    shop, larger = job_shop(arguments.data, "ta71"), random_job_shop(1000, 20)
    sides = {
        "SimPy, ta71": (shop, lambda: simpy_finishes(shop["schedule"], 32)),
        "One thread, ta71": (shop, engine(shop, 1024)),
        "Two threads, ta71": (shop, engine(shop, 1024, threads=2)),
        "One thread, 10 times the jobs": (larger, engine(larger, 128)),
    }
    seconds, finishes = {name: [] for name in sides}, {}
    for _ in range(arguments.rounds):
        for name, (_, run) in sides.items():
            began = time.perf_counter()
            finishes[name] = run()
            seconds[name].append(time.perf_counter() - began)

    print("| Simulation | ns for each operation and scenario | Times SimPy | Mean finish |")
    print("|---|--:|--:|--:|")
    peer = None
    for name, (request, _) in sides.items():
        operations = sum(len(job["operations"]) for job in request["schedule"]["jobs"])
        means = finishes[name]
        cost = 1e9 * min(seconds[name]) / operations / len(means)
        peer, error = peer or cost, statistics.stdev(means) / math.sqrt(len(means))
        ratio = f"{peer / cost:.0f}" if request is shop else ""
        print(f"| {name} | {cost:,.0f} | {ratio} | {statistics.fmean(means):.0f} ± {error:.0f} |")


if __name__ == "__main__":
    main()

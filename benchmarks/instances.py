"""Requests made from public data. docs/explanation/benchmarks.md says where each set comes from."""

import csv
import random
import re
from collections import defaultdict
from itertools import pairwise
from pathlib import Path

START = "2027-01-04T06:00"


def standard_variation(job, operation):
    """The coefficient of variation of an operation in the standard uncertain job shop."""
    return (0.1, 0.1, 0.3, 0.8)[(3 * job + operation * operation + job * operation) % 4]


def read_job_shop(data, name):
    """By job: the (machine, time) of each operation."""
    (path,) = (Path(data) / "jobshop").glob(f"{name}*")
    lines = [line.split() for line in path.read_text().splitlines() if not line.startswith("#")]
    rows = [list(map(int, line)) for line in lines[1:] if line]
    return [list(zip(row[::2], row[1::2], strict=True)) for row in rows]


def job_shop(data, name, distribution="lognormal", variation=standard_variation):
    """The standard uncertain job shop. With no `distribution`, its times are fixed."""
    return _job_shop(read_job_shop(data, name), distribution, variation)


def random_job_shop(jobs, machines):
    """As Taillard made his: each job visits every machine, for 1 to 99 minutes."""
    chance = random.Random(0)
    routes = [
        [(machine, chance.randint(1, 99)) for machine in chance.sample(range(machines), machines)]
        for _ in range(jobs)
    ]
    return _job_shop(routes, "lognormal", standard_variation)


def _job_shop(routes, distribution, variation):
    times = [time for route in routes for _, time in route]

    def duration(j, k, time):
        spread = {"type": distribution, "mean": time, "sd": time * variation(j, k)}
        return spread if distribution else time

    jobs = [
        {
            "id": f"J{j}",
            "operations": [
                {"id": f"O{k}", "resource": f"M{machine}", "duration": duration(j, k, time)}
                for k, (machine, time) in enumerate(route)
            ],
        }
        for j, route in enumerate(routes)
    ]
    return _request(jobs, budget=sum(times) / len(times) / 10)


def flexible_job_shop(data, name):
    """Fixed times, and a choice of machines."""
    lines = (Path(data) / "flexible-jobshop" / f"{name}.txt").read_text().splitlines()
    jobs = []
    for line in filter(str.strip, lines[1:]):
        numbers, operations = map(int, line.split()), []
        for k in range(next(numbers)):
            first, *others = (
                {"resource": f"M{next(numbers)}", "duration": next(numbers)}
                for _ in range(next(numbers))
            )
            operations.append({"id": f"O{k}", **first, "alternatives": others})
        jobs.append({"id": f"J{len(jobs)}", "operations": operations})
    return _request(jobs, budget=0)


def for_makespan(request):
    """With one milestone at the very end, and no budget."""
    end = {"id": "end", "after": [job["id"] for job in request["schedule"]["jobs"]]}
    return {"contingency_budget": 0, "schedule": {**request["schedule"], "milestones": [end]}}


def rangen(data, name):
    """A project network as one job of fixed times, with one milestone and no budget."""
    numbers = map(int, (Path(data) / "rangen" / f"{name}.rcp").read_text().split())
    count, resources = next(numbers), next(numbers)
    operations = [{"id": f"A{a}", "after": []} for a in range(1, count + 1)]
    for _ in range(resources):
        next(numbers)
    for operation in operations:
        operation["duration"], *_ = (next(numbers) for _ in range(1 + resources))
        for _ in range(next(numbers)):
            operations[next(numbers) - 1]["after"].append(operation["id"])
    return _request([{"id": "project", "operations": operations}], budget=0, unit="days")


def press_shop(data, disruptions=False, budget=2.0):
    """The example plan, in its own order of work, with the measured cycle times. In hours."""
    folder = Path(data) / "press-shop"
    cycle_times = _cycle_times(folder)
    with (folder / "schedule_derived.csv").open() as file:
        rows = sorted(csv.DictReader(file), key=lambda row: (row["start_planned"], row["level"]))
    orders, presses = defaultdict(list), defaultdict(list)
    for row in rows:
        orders[row["Auftrags_ID"]].append(row)
        presses[f"{row['level']}/{row['machine']}"].append(row)
    jobs = [
        {
            "id": order,
            "quantity": float(steps[0]["quantity"]),
            "operations": [
                {
                    "id": f"level {row['level']}",
                    "resource": f"{row['level']}/{row['machine']}",
                    "setup": float(row["setup_time_s"]) / 3600,
                    "per_unit": cycle_times[row["machine_sim"], row["material_sim"]],
                }
                for row in sorted(steps, key=lambda row: row["level"])
            ],
        }
        for order, steps in orders.items()
    ]
    request = _request(jobs, budget, unit="hours")
    stops = _disruptions(folder) if disruptions else None
    for resource in request["schedule"]["resources"]:
        work = presses[resource["id"]]
        resource["sequence"] = [row["Auftrags_ID"] for row in work]
        if stops:
            resource["breakdowns"] = _breakdowns(work, *stops)
    return request


def _request(jobs, budget, unit="minutes"):
    """Each job is a milestone, and their weights add up to 1."""
    used = (
        way["resource"]
        for job in jobs
        for operation in job["operations"]
        for way in (operation, *operation.get("alternatives", ()))
        if "resource" in way
    )
    schedule = {
        "start": START,
        "time_unit": unit,
        "resources": [{"id": name} for name in dict.fromkeys(used)],
        "jobs": jobs,
        "milestones": [{"id": job["id"], "weight": 1 / len(jobs)} for job in jobs],
    }
    return {"contingency_budget": budget, "schedule": schedule}


def _histograms(path):
    with path.open() as file:
        header, *rows = csv.reader(file)
    return header[2:], {(row[0], row[1]): list(map(float, row[2:])) for row in rows}


def _cycle_times(folder):
    """The file's bins run from slow to fast, and most of those at either end are empty."""
    header, rows = _histograms(folder / "production_data_anonymised.csv")
    bins = [list(map(float, re.findall(r"[\d.]+", title))) for title in reversed(header)]
    edges = [seconds / 3600 for seconds in (bins[0][1], *(slow for slow, _ in bins))]
    histograms = {}
    for key, row in rows.items():
        weights = row[::-1]
        if used := [at for at, weight in enumerate(weights) if weight]:
            low, high = used[0], used[-1] + 1
            bounds = {"edges": edges[low : high + 1], "weights": weights[low:high]}
            histograms[key] = {"type": "histogram", **bounds}
    return histograms


def _disruptions(folder):
    header, rows = _histograms(folder / "disruption_data_anonymised.csv")
    return [minutes / 60 for minutes in (1, *map(float, header[:-1]))], rows


def _breakdowns(work, edges, rows):
    """Disruptions were measured by press and part. A press gets the mix of its planned parts."""
    middles = [(low + high) / 2 for low, high in pairwise(edges)]
    expected, hours = [0.0] * len(middles), 0.0
    for row in work:
        *weights, lost = rows[row["machine_sim"], row["material_sim"]]
        planned = float(row["production_time_s"]) / 3600
        repair = sum(weight * middle for weight, middle in zip(weights, middles, strict=True))
        stops = planned * lost / (1 - lost) / repair
        expected = [sofar + stops * weight for sofar, weight in zip(expected, weights, strict=True)]
        hours += planned
    repair = {"type": "histogram", "edges": edges, "weights": expected}
    return {"mean_time_between": hours / sum(expected), "repair": repair}

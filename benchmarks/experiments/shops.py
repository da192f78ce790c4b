"""The schedules of the experiments, with fixed times that `worlds` then makes uncertain.

The RanGen networks are Pat1, Pat200, Pat450, Pat700 and Pat900 (30 activities) and RG300_1, _120,
_240, _360 and _480 (300 activities), with their precedences only. Each has four milestones: the
first quarter of its activities by planned end, the first half, and so on. Single machines have jobs
of 1 to 100 hours, shortest first. There and in the job shops, each job is a milestone.
"""

from pathlib import Path

import numpy as np

from app.engine.planning import plan
from app.model.request import QuoteRequest
from benchmarks import instances

JOB_SHOPS = ("ft06", "la01", "ft10", "la21", "ta01")
PHASES = 4
SINGLE_MACHINE_JOBS = (5, 10, 20, 40, 80)


def families(data):
    """By name: schedules whose weights add up to 1."""
    networks = sorted(path.stem for path in (Path(data) / "rangen").glob("*.rcp"))
    return {
        "RanGen networks": [_in_phases(instances.rangen(data, name)) for name in networks],
        "Single machine": [_single_machine(jobs) for jobs in SINGLE_MACHINE_JOBS],
        "Job shops": [instances.job_shop(data, name, None)["schedule"] for name in JOB_SHOPS],
    }


def _in_phases(request):
    """A milestone for each quarter of the activities, in the order of their planned ends."""
    by_end = sorted(plan(QuoteRequest(**request)).operations, key=lambda each: each.finish)
    done = [{"job": each.job, "operation": each.operation} for each in by_end]
    milestones = [
        {"id": f"phase {n}", "after": done[: len(done) * n // PHASES], "weight": 1 / PHASES}
        for n in range(1, PHASES + 1)
    ]
    return request["schedule"] | {"milestones": milestones}


def _single_machine(count):
    """Times from 1 to 100, the shortest first."""
    times = np.sort(np.random.default_rng(count).integers(1, 101, count)).tolist()
    jobs = [
        {"id": f"J{j}", "operations": [{"id": "O", "resource": "M", "duration": time}]}
        for j, time in enumerate(times)
    ]
    return {
        "start": instances.START,
        "resources": [{"id": "M"}],
        "jobs": jobs,
        "milestones": [{"id": job["id"], "weight": 1 / count} for job in jobs],
    }

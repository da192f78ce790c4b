"""Stored quotes of 20 operations and 10,000 scenarios."""

import json
import time
from concurrent.futures import ThreadPoolExecutor

import psutil

from benchmarks.timing import Caller, median_seconds

CLIENTS = 8


def small_request():
    """Five orders that each visit four machines."""
    jobs = [
        {
            "id": f"SO-{job}",
            "operations": [
                {
                    "id": f"step-{step}",
                    "resource": f"machine-{(job + step) % 4}",
                    "duration": {"type": "lognormal", "mean": 2 + (job + 2 * step) % 5, "sd": 1},
                }
                for step in range(4)
            ],
        }
        for job in range(5)
    ]
    schedule = {"jobs": jobs, "resources": [{"id": f"machine-{n}"} for n in range(4)]}
    return json.dumps({"contingency_budget": 1, "schedule": schedule}).encode()


def measure_quotes(server, seconds):
    caller, body = Caller(server), small_request()
    median = median_seconds(lambda: caller.call("/v1/quotes", body), round(20 * seconds))
    yield "20 operations, one client, median", f"{median * 1000:.1f} ms"

    def post_until(deadline):
        caller, count = Caller(server), 0
        while time.monotonic() < deadline:
            caller.call("/v1/quotes", body)
            count += 1
        return count

    before, began = _cpu_seconds(server), time.monotonic()
    with ThreadPoolExecutor(CLIENTS) as threads:
        count = sum(threads.map(post_until, [began + seconds] * CLIENTS))
    rate = count / (time.monotonic() - began)
    yield f"20 operations, {CLIENTS} clients, {seconds:g} s", f"{rate:.0f} a second"
    for (name, after), earlier in zip(_cpu_seconds(server).items(), before.values(), strict=True):
        yield f"  CPU time of a quote in the {name}", f"{(after - earlier) / count * 1000:.1f} ms"


def _cpu_seconds(server):
    process = psutil.Process(server.process.pid)
    workers = sum(sum(child.cpu_times()[:2]) for child in process.children(recursive=True))
    return {"server": sum(process.cpu_times()[:2]), "workers": workers}

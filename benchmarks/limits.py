"""Tries each limit, and inputs below them, on a real server whose memory and time are capped.

python -m benchmarks.limits [WORD ...] runs the trials whose name has one of the words.
Each gets a fresh server. CPU time and memory are those of all its processes; Linux only.
"""

import argparse
import io
import json
import resource
import tempfile
import threading
import time
import zipfile
from contextlib import suppress

import psutil

from tests.support.nodes import Server

MOST_BYTES = 4 * 2**30  # Of address space, for each process.
MOST_SECONDS = 120


def shop(operations, per_job=20, **fields):
    """A job shop on 100 machines."""

    def operation(j, k):
        duration = {"type": "lognormal", "mean": 1 + (j * 7 + k) % 9, "sd": 0.5}
        return {"id": k, "resource": (j + 13 * k) % 100, "duration": duration}

    jobs = [
        {"id": f"job-{j}", "operations": [operation(j, k) for k in range(per_job)]}
        for j in range(operations // per_job)
    ]
    schedule = {"jobs": jobs, "resources": [{"id": r} for r in range(100)]}
    return {"contingency_budget": 1, "schedule": schedule | fields.pop("schedule", {})} | fields


def one_operation(**fields):
    return shop(0, schedule={"jobs": [{"id": "job", "operations": [{"id": 1} | fields]}]})


def workbook_of_zeros():
    file = io.BytesIO()
    with (
        zipfile.ZipFile(file, "w", zipfile.ZIP_DEFLATED) as archive,
        archive.open("xl/workbook.xml", "w") as part,
    ):
        for _ in range(300):
            part.write(bytes(2**20))
    return file.getvalue()


def table(rows):
    lines = (f"job-{row // 20},m{row % 97},{1 + row % 9},0.5\n" for row in range(rows))
    return ("job,resource,mean,sd\n" + "".join(lines)).encode()


def misspelt_jobs():
    milestones = [{"id": f"job_{j}"} for j in range(100)]
    return shop(50_000, 1, schedule={"milestones": milestones})


RISKS = [{"id": r, "probability": 0.1, "factor": 2} for r in range(10_000)]
TRIALS = {
    "beyond: body of 100 MiB": lambda: b" " * 100 * 2**20,
    "beyond: file of a workbook that unpacks to 300 MiB": workbook_of_zeros,
    "beyond: file of 250,000 operations": lambda: table(250_000),
    "beyond: nesting of 1,000,000": lambda: b"[" * 10**6,
    "beyond: 20,000,000 empty objects": lambda: b"[" + b"{}," * 20_000_000 + b"{}]",
    "beyond: 250,000 operations": lambda: shop(250_000),
    "beyond: 1,000,000,000 scenarios": lambda: shop(20, scenarios=10**9),
    "beyond: 50,000 operations x 1,000,000 scenarios": lambda: shop(50_000, scenarios=10**6),
    "beyond: 10,000 risks on 10,000 operations": lambda: shop(10_000, schedule={"risks": RISKS}),
    "beyond: a search of a day": lambda: shop(20, optimize={"seconds": 86_400}),
    "beyond: an instant in 100 years": lambda: one_operation(progress={"finished": 876_000}),
    "beyond: work for 100 years": lambda: one_operation(duration=876_000),
    "faults: 4,000,000 in one list": lambda: one_operation(needs=[None] * 4_000_000),
    "faults: unknown ids among 50,000": misspelt_jobs,
    "below: 5,000 operations": lambda: shop(5_000),
    "below: 50,000 operations": lambda: shop(50_000),
    "below: 200,000 operations": lambda: shop(200_000),
    "below: 5,000 jobs of one operation": lambda: shop(5_000, 1),
    "below: 50,000 jobs of one operation": lambda: shop(50_000, 1),
    "below: file of 5,000 operations": lambda: table(5_000),
    "below: file of 50,000 operations": lambda: table(50_000),
    "below: 100 operations, 500,000 scenarios": lambda: shop(100, scenarios=500_000),
    "below: 100 operations, 5,000,000 scenarios": lambda: shop(100, scenarios=5_000_000),
}


def usage(root):
    """CPU seconds, and resident bytes."""
    seconds = size = 0
    for process in (root, *root.children(recursive=True)):
        with suppress(psutil.NoSuchProcess):
            seconds += sum(process.cpu_times()[:4])
            size += process.memory_info().rss
    return seconds, size


def run(name, server):
    body = TRIALS[name]()
    body = body if isinstance(body, bytes) else json.dumps(body).encode()
    path = "/v1/quotes/import?contingency_budget=1" if "file" in name else "/v1/quotes"
    server.client.post("/v1/quotes", json=shop(20)).raise_for_status()
    root, done = psutil.Process(server.process.pid), threading.Event()
    for process in (root, *root.children(recursive=True)):
        process.rlimit(resource.RLIMIT_AS, (MOST_BYTES, MOST_BYTES))
    samples = [usage(root)]

    def watch():
        while not done.wait(0.1):
            samples.append(usage(root))

    threading.Thread(target=watch, daemon=True).start()
    began, wait = time.monotonic(), {"Prefer": f"wait={MOST_SECONDS}"}
    answer = server.client.post(path, content=body, headers=wait, timeout=2 * MOST_SECONDS)
    elapsed = time.monotonic() - began
    done.set()
    samples.append(usage(root))
    said = answer.json()
    ending = said.get("detail") or (said["error"] or {}).get("detail") or said["status"]
    cpu, memory = samples[-1][0] - samples[0][0], max(s[1] for s in samples) - samples[0][1]
    figures = f"{elapsed:.2f} | {cpu:.2f} | {memory / 2**20:.0f}"
    print(f"| {name} | {figures} | {answer.status_code} {ending[:70]} |", flush=True)


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("words", nargs="*", metavar="WORD")
    words = parser.parse_args().words
    print("| Trial | Seconds | CPU seconds | Added MiB | Answer |\n|---|---|---|---|---|")
    for name in TRIALS:
        if not words or any(word in name for word in words):
            with (
                tempfile.TemporaryDirectory() as folder,
                Server(f"sqlite:///{folder}/limits.db", time_limit_seconds=MOST_SECONDS) as server,
            ):
                run(name, server)


if __name__ == "__main__":
    main()

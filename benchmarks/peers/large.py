"""A shop of 50,000 operations, quoted by the command line in a process of its own."""

import json
import os
import subprocess
import tempfile
import time
from pathlib import Path

from benchmarks.instances import random_job_shop
from tests.support.nodes import COMMAND, ROOT


def measure_large(_data):
    for jobs in (250, 2500):
        with tempfile.TemporaryDirectory() as folder:
            path = Path(folder, "shop.json")
            path.write_text(json.dumps(random_job_shop(jobs, machines=20)))
            began = time.perf_counter()
            command = [*COMMAND, "quote", path, "--json"]
            child = subprocess.Popen(command, cwd=ROOT, stdout=subprocess.DEVNULL)
            _, status, usage = os.wait4(child.pid, 0)
            seconds, child.returncode = time.perf_counter() - began, status
        if status:
            raise SystemExit("the quote failed")
        figures = f"{seconds:.1f} s with start-up, {usage.ru_maxrss / 1024:.0f} MB"
        yield f"{20 * jobs:,} operations, {jobs:,} milestones", figures

"""A shop of 50,000 operations, quoted by the command line in a process of its own."""

import json
import subprocess
import sys
import tempfile
import time
from pathlib import Path

from benchmarks.instances import random_job_shop
from tests.support.nodes import COMMAND, ROOT

# A child starts with its parent's peak memory, so a small process stands in between.
_PRINT_PEAK_KILOBYTES = """
import resource, subprocess, sys
subprocess.run(sys.argv[1:], stdout=subprocess.DEVNULL, check=True)
print(resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss)
"""


def measure_large(_data):
    for jobs in (250, 2500):
        with tempfile.TemporaryDirectory() as folder:
            path = Path(folder, "shop.json")
            path.write_text(json.dumps(random_job_shop(jobs, machines=20)))
            began = time.perf_counter()
            command = [
                sys.executable,
                "-c",
                _PRINT_PEAK_KILOBYTES,
                *COMMAND,
                "quote",
                path,
                "--json",
            ]
            peak = int(subprocess.check_output(command, cwd=ROOT))
            seconds = time.perf_counter() - began
        figures = f"{seconds:.1f} s with start-up, {peak / 1024:.0f} MB"
        yield f"{20 * jobs:,} operations, {jobs:,} milestones", figures

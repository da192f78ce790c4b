"""python -m benchmarks.service [start] [quotes] [history] [--database postgresql]"""

import argparse
import tempfile
from contextlib import ExitStack
from pathlib import Path

from benchmarks.service.history import measure_history
from benchmarks.service.quotes import measure_quotes
from benchmarks.timing import median_seconds
from tests.support.databases import KINDS, fresh_database
from tests.support.nodes import Server, run_command


def start(new_database, _options):
    url = new_database()
    seconds = median_seconds(lambda: run_command(url, "--help").check_returncode(), 5)
    yield "duequote --help", f"{seconds:.2f} s"
    with Server(url) as server:  # This first start may compile.
        yield "Ready, once compiled", f"{median_seconds(server.restart, 3):.1f} s"


def quotes(new_database, options):
    with Server(new_database()) as server:
        yield from measure_quotes(server, options.seconds)


def history(new_database, options):
    yield from measure_history(new_database, options.history, rounds=round(5 * options.seconds))


PARTS = {part.__name__: part for part in (start, quotes, history)}
parser = argparse.ArgumentParser(prog="python -m benchmarks.service")
parser.add_argument("parts", nargs="*", help=f"of {', '.join(PARTS)}; default: all")
parser.add_argument("--database", choices=KINDS, default="sqlite")
parser.add_argument("--seconds", type=float, default=10, help="how long to sustain the load")
parser.add_argument("--history", type=int, default=1_000_000, help="quotes in the long history")
options = parser.parse_args()
if unknown := set(options.parts) - set(PARTS):
    parser.error(f"there is no part '{min(unknown)}'")

with ExitStack() as stack:
    folder = Path(stack.enter_context(tempfile.TemporaryDirectory()))

    def new_database():
        return stack.enter_context(fresh_database(options.database, folder))

    for name in options.parts or PARTS:
        for what, figure in PARTS[name](new_database, options):
            print(f"{what:<58}{figure}", flush=True)

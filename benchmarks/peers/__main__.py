"""python -m benchmarks.peers DATA [PART ...]. It stops with an error if any answers disagree."""

import argparse
from pathlib import Path

from app.engine.warmup import warm_up
from benchmarks.peers.accuracy import measure_accuracy
from benchmarks.peers.large import measure_large
from benchmarks.peers.serving import measure_serving
from benchmarks.peers.simulating import measure_simulating
from benchmarks.peers.solving import measure_solving

PARTS = {
    "simulating": measure_simulating,
    "solving": measure_solving,
    "serving": measure_serving,
    "accuracy": measure_accuracy,
    "large": measure_large,
}
parser = argparse.ArgumentParser(prog="python -m benchmarks.peers")
parser.add_argument(
    "data", type=Path, help="the folder of public data; see docs/explanation/benchmarks.md"
)
parser.add_argument("parts", nargs="*", help=f"of {', '.join(PARTS)}; default: all")
options = parser.parse_args()
if unknown := set(options.parts) - set(PARTS):
    parser.error(f"there is no part '{min(unknown)}'")

warm_up()
for name in options.parts or PARTS:
    print(name.capitalize())
    for what, figure in PARTS[name](options.data):
        print(f"  {what:<48}{figure}", flush=True)

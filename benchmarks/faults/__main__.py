"""python -m benchmarks.faults [--quotes 2000] [--orders 200] [--faults 16] [--database sqlite]"""

import argparse
import sys

from benchmarks.faults.deployments import DEPLOYMENTS
from benchmarks.faults.run import fault_run

parser = argparse.ArgumentParser(prog="python -m benchmarks.faults")
parser.add_argument("--quotes", type=int, default=2000)
parser.add_argument("--orders", type=int, default=200)
parser.add_argument("--faults", type=int, default=16)
parser.add_argument("--database", choices=DEPLOYMENTS, help="default: one after the other")
options = parser.parse_args()


def listed(counts):
    return ", ".join(f"{name}: {count}" for name, count in counts.items())


harmed = False
for database in [options.database] if options.database else DEPLOYMENTS:
    report = fault_run(
        database,
        quotes=options.quotes,
        orders=options.orders,
        faults=options.faults,
        nodes=2,
        takeover_seconds=6,
    )
    print(f"{database}: {options.quotes} quotes, {options.orders} orders in {report.seconds:.0f} s")
    print(f"  faults    {listed(report.faults)}")
    print(f"  retries   {listed(report.retries)}")
    print(f"  attempts  {report.taken_up_again} quotes needed more than one")
    print(f"  harm      {listed(report.harm)}", flush=True)
    harmed |= any(report.harm.values())
sys.exit(harmed)

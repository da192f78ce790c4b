"""Runs the experiments, and rewrites the tables and plots of docs/explanation/experiments.md."""

import argparse
import os
import time
from importlib.util import find_spec
from pathlib import Path

from benchmarks.experiments import press_shop, shops
from benchmarks.experiments.tables import put_into, tables_of
from benchmarks.experiments.trials import trials

PARTS = ("methods", "press-shop")
# The other tables are only printed.
ON_THE_PAGE = ("wrong beliefs", "press shop")


def main(arguments=None):
    parser = argparse.ArgumentParser("python -m benchmarks.experiments", description=__doc__)
    parser.add_argument("data", type=Path, metavar="DATA_FOLDER")
    parser.add_argument("--only", choices=PARTS)
    parser.add_argument("--scenarios", type=int, default=10_000, help="to quote on")
    parser.add_argument("--iterations", type=int, default=100_000, help="of the search")
    parser.add_argument(
        "--page", type=Path, default=Path(__file__).parents[2] / "docs/explanation/experiments.md"
    )
    options = parser.parse_args(arguments)
    for folder in ("rangen", "jobshop", "press-shop"):
        if not (options.data / folder).is_dir():
            parser.error(f"{options.data} has no folder '{folder}'")
    if not find_spec("matplotlib"):
        print("The plots stay as they are: they need requirements/benchmarks.txt.")
    if options.only != "press-shop":
        found = [
            trial
            for family, schedules in shops.families(options.data).items()
            for seed, schedule in enumerate(schedules)
            for trial in trials(family, schedule, seed, options.scenarios)
        ]
        _publish(options.page, tables_of(found), "spreads", found)
    if options.only != "methods":
        threads = os.cpu_count() or 1
        cases = press_shop.cases(options.data, options.scenarios, options.iterations, threads)
        _publish(options.page, {"press shop": press_shop.table_of(cases)}, "press-shop", cases)
    print(f"{time.process_time():.0f} s of CPU")


def _publish(page, tables, plot, results):
    for name, table in tables.items():
        print(f"{name.capitalize()}\n\n{table}", flush=True)
    shown = {name: table for name, table in tables.items() if name in ON_THE_PAGE}
    page.write_text(put_into(page.read_text("utf-8"), shown), "utf-8")
    if find_spec("matplotlib"):
        from benchmarks.experiments.plots import PLOTS

        (page.parent / "plots").mkdir(exist_ok=True)
        PLOTS[plot](results, page.parent / "plots" / f"{plot}.svg")


if __name__ == "__main__":
    main()

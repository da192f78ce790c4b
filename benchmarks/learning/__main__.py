"""Scores what a plant learns, on real logs and on made-up ones whose truth is known.

    python -m benchmarks.learning [TRIAL ...] [--data DATA] [--first-day] [--seed 1]

The real logs are read from DATA, and are left out without it.
"""

import argparse
import time
from collections.abc import Mapping, Sequence
from datetime import datetime, timedelta
from pathlib import Path

from app.settings import usable_cores
from app.shop.replay.backtest import backtest, score
from benchmarks.learning.first_days import first_days
from benchmarks.learning.trials import MADE_UP, REAL, Trial, made_up, real

Dates = Mapping[str, Sequence[datetime]]


def scored(dates: Dates, finishes: Mapping[str, datetime]) -> str:
    """Return how often the dates of the orders in `finishes` were met, and their loss in days."""
    result = score((dates[name] for name in finishes), finishes.values())
    met = " / ".join(f"{100 * rate:.0f}" for rate in result.on_time)
    return f"{met}%, {result.loss / timedelta(days=1):#.3g}"


def report(name: str, trial: Trial, first_day: bool) -> None:
    started = time.monotonic()
    replayed = backtest(trial.log, trial.first, trial.last, cores=usable_cores())
    seconds = time.monotonic() - started
    finishes = {each.order: trial.finishes.get(each.order, each.finished) for each in replayed}
    ours = {each.order: each.quoted for each in replayed}
    methods = {"backtest": ours, "constant": {each.order: each.constant for each in replayed}}
    if trial.classic:
        methods["classic rule"] = trial.classic
    if first_day:
        methods["first day"] = first_days(trial, pauses=True)
        methods["without pauses"] = first_days(trial, pauses=False)
    print(f"{name}: {len(trial.log):,} reports, {len(replayed):,} orders, {seconds:.0f} s")
    for method, dates in methods.items():
        print(f"  {method:16}{scored(dates, finishes)}", flush=True)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("trials", nargs="*", metavar="TRIAL", help=", ".join([*REAL, *MADE_UP]))
    parser.add_argument("--data", type=Path)
    parser.add_argument("--first-day", action="store_true", help="also quote through the service")
    parser.add_argument("--seed", type=int, default=1)
    options = parser.parse_args()
    known = [*(REAL if options.data else ()), *MADE_UP]
    if unknown := set(options.trials).difference(known):
        parser.error(f"{min(unknown)} is no trial, or needs --data")
    for name in options.trials or known:
        trial = real(name, options.data) if name in REAL else made_up(name, options.seed)
        report(name, trial, options.first_day)


if __name__ == "__main__":
    main()

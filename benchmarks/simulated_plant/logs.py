"""Backtests on logs of several shapes: python -m benchmarks.simulated_plant.logs [SHAPE ...]"""

import argparse
import time
from collections.abc import Callable, Iterable, Iterator
from dataclasses import replace
from datetime import datetime, timedelta, timezone

from app.model.history import LogEntry
from app.shop.replay.backtest import backtest, score
from benchmarks.simulated_plant.replay import log_of
from benchmarks.simulated_plant.truth import Kind, simulate

Change = Callable[[Iterable[LogEntry]], Iterator[LogEntry]]
# The shares of the orders at which the log begins, and at which scoring begins and ends.
MARKS = 0.1, 0.35, 0.85


def bare(log: Iterable[LogEntry]) -> Iterator[LogEntry]:
    return (replace(entry, product=None, quantity=None) for entry in log)


def in_parts(log: Iterable[LogEntry]) -> Iterator[LogEntry]:
    """Of each operation, only the first and the last third are reported."""
    for entry in log:
        third = (entry.end - entry.start) / 3
        yield replace(entry, end=entry.start + third)
        yield replace(entry, start=entry.end - third)


def far_east(log: Iterable[LogEntry]) -> Iterator[LogEntry]:
    """The plant is ten hours ahead of its log, so that its shifts span midnight."""
    ahead = timezone(timedelta(hours=10))
    for entry in log:
        start, end = (moment.replace(tzinfo=ahead) for moment in (entry.start, entry.end))
        yield replace(entry, start=start, end=end)


def numbered(log: Iterable[LogEntry]) -> Iterator[LogEntry]:
    """Operations are called 10, 20, 30 in every routing."""
    counts: dict[str, int] = {}
    for entry in log:
        counts[entry.order] = counts.get(entry.order, 0) + 10
        yield replace(entry, operation=str(counts[entry.order]))


def by_day(log: Iterable[LogEntry]) -> Iterator[LogEntry]:
    def day(moment: datetime) -> datetime:
        return moment.replace(hour=0, minute=0, second=0)

    return (replace(e, start=day(e.start), end=day(e.end) + timedelta(days=1)) for e in log)


def ends_only(log: Iterable[LogEntry]) -> Iterator[LogEntry]:
    return (replace(entry, start=entry.end) for entry in log)


SHAPES: dict[str, tuple[Kind, list[Change]]] = {
    "plain": (Kind(), []),
    "bare": (Kind(shifts=False, transport=0, variation=0.8), [bare]),
    "mostly-waiting": (Kind(load=(0.3, 0.6), transport=25), [in_parts, bare]),
    "other-zone": (Kind(load=(0.5, 0.8), oldest_first=True), [far_east]),
    "numbered": (Kind(), [numbered, bare]),
    "whole-days": (Kind(load=(0.4, 0.8), transport=12), [by_day]),
    "ends-only": (Kind(), [ends_only]),
}


def report(name: str, count: int, seed: int) -> None:
    kind, changes = SHAPES[name]
    orders = simulate(kind, count, seed)[1]
    begin, first, last = (orders[int(s * count)].release for s in MARKS)
    # As in a real log, orders are under way when it begins.
    log: Iterable[LogEntry] = log_of(orders)
    for change in changes:
        log = change(log)
    entries = [entry for entry in log if entry.start >= begin]
    started = time.process_time()
    replayed = backtest(entries, first.date(), last.date())
    seconds, finishes = time.process_time() - started, [each.finished for each in replayed]
    ours = score((each.quoted for each in replayed), finishes)
    constant = score((each.constant for each in replayed), finishes)
    met = [" / ".join(f"{100 * rate:.0f}" for rate in s.on_time) for s in (ours, constant)]
    loss = [s.loss / timedelta(hours=1) for s in (ours, constant)]
    print(
        f"| {name} | {len(entries):,} | {len(replayed):,} | {met[0]}% | {loss[0]:.1f} "
        f"| {met[1]}% | {loss[1]:.1f} | {seconds:.0f} |",
        flush=True,
    )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("shapes", nargs="*", metavar="SHAPE", help=", ".join(SHAPES))
    parser.add_argument("--orders", type=int, default=1000)
    parser.add_argument("--seed", type=int, default=1)
    arguments = parser.parse_args()
    print(
        "| Log | Reports | Orders scored | Met at 50 / 80 / 90% | Pinball loss, h "
        "| Constant: met | Constant: loss, h | CPU, s |\n" + "|---" * 8 + "|"
    )
    for name in arguments.shapes or SHAPES:
        report(name, arguments.orders, arguments.seed)


if __name__ == "__main__":
    main()

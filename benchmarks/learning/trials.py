"""The logs that are tried, each with the days whose orders are scored."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass, field
from datetime import date, datetime
from pathlib import Path
from typing import NamedTuple

from app.formats.history import read_history
from app.model.history import LogEntry
from benchmarks.learning import habits
from benchmarks.learning.classic import classic_dates
from benchmarks.learning.job_shop import Kind, simulate
from benchmarks.learning.records import log_of


@dataclass
class Trial:
    log: list[LogEntry]
    first: date
    last: date
    finishes: dict[str, datetime] = field(default_factory=dict)
    """The true ones, where the log misstates them."""
    classic: dict[str, list[datetime]] = field(default_factory=dict)


class MadeUp(NamedTuple):
    kind: Kind
    habit: Callable[[habits.Log], Iterable[LogEntry]] = iter
    planned: bool = False
    orders: int = 800


def _queueing(rule: str) -> MadeUp:
    kind = Kind(load=(0.9, 0.9), rule=rule, shifts=False, variation=0.2, transport=0)
    return MadeUp(kind, planned=True, orders=1000)


REAL = {
    "machine-shop": ("Production_Data.csv", date(2012, 1, 31), date(2012, 3, 5)),
    "moulding": ("log.csv", date(2018, 11, 20), date(2019, 1, 10)),
    "purchases": ("log.csv", date(2012, 1, 1), date(2012, 12, 31)),
}
MADE_UP = {
    **{rule: _queueing(rule) for rule in ("arrival", "oldest", "shortest")},
    "careful": MadeUp(Kind(load=(0.5, 0.85), shifts=False), planned=True),
    "careless": MadeUp(Kind(load=(0.5, 0.85), shifts=False), habits.careless, planned=True),
    "rerouted": MadeUp(Kind(load=(0.2, 0.2), transport=20), habits.rerouted),
    "waiting": MadeUp(Kind(load=(0.3, 0.6), transport=25), habits.in_parts),
    "ends-only": MadeUp(Kind(), habits.ends_only),
    "long": MadeUp(Kind(), orders=6000),
}
# The shares of a made-up log's orders at which it begins, and at which scoring begins and ends.
MARKS = 0.1, 0.35, 0.85


def real(name: str, folder: Path) -> Trial:
    file, first, last = REAL[name]
    return Trial(read_history((folder / name / file).read_bytes()).entries, first, last)


def made_up(name: str, seed: int) -> Trial:
    kind, habit, planned, count = MADE_UP[name]
    orders = simulate(kind, count, seed)[1]
    begin, first, last = (orders[int(share * count)].release for share in MARKS)
    # As in a real log, orders are under way when it begins.
    log = [entry for entry in habit(log_of(orders, planned)) if entry.start >= begin]
    trial = Trial(log, first.date(), last.date())
    if habit is habits.careless:
        trial.finishes = {order.id: order.steps[-1][2] for order in orders}
    if planned and not kind.transport:
        trial.classic = classic_dates(orders, sum(o.release.date() < trial.first for o in orders))
    return trial

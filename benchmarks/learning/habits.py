"""The ways in which a floor's log differs from what happened."""

import random
from collections.abc import Iterator, Sequence
from dataclasses import replace
from datetime import timedelta
from itertools import groupby

from app.model.history import LogEntry

Log = Sequence[LogEntry]
# The shares of orders that are clicked through, and of operations with each other fault.
CLICKED, CLOCKED_OFF_LATE, CLOCKED_ON_EARLY = 0.03, 0.02, 0.15


def careless(log: Log) -> Iterator[LogEntry]:
    """Work is clocked off a month late, clocked on while it queues, or clicked through."""
    chance = random.Random(len(log))
    for _, rows in groupby(log, lambda entry: entry.order):
        first, *later = rows
        if chance.random() < CLICKED:
            for k, entry in enumerate([first, *later]):
                start = first.start + timedelta(seconds=10 * k)
                yield replace(entry, start=start, end=start + timedelta(seconds=5))
            continue
        yield first
        for before, entry in zip([first, *later], later, strict=False):
            start = before.end if chance.random() < CLOCKED_ON_EARLY else entry.start
            delay = timedelta(days=30 * (chance.random() < CLOCKED_OFF_LATE))
            yield replace(entry, start=start, end=entry.end + delay)


def in_parts(log: Log) -> Iterator[LogEntry]:
    """Of each operation, only the first and the last third are reported, without a product."""
    for entry in log:
        third, bare = (entry.end - entry.start) / 3, replace(entry, product=None, quantity=None)
        yield replace(bare, end=entry.start + third)
        yield replace(bare, start=entry.end - third)


def ends_only(log: Log) -> Iterator[LogEntry]:
    return (replace(entry, start=entry.end) for entry in log)


def rerouted(log: Log) -> Iterator[LogEntry]:
    """Until a third of the way through, orders had only their first operation, and some rework."""
    for number, (_, rows) in enumerate(groupby(log, lambda entry: entry.order)):
        first, *later = rows
        yield first
        if first.start > log[len(log) // 3].start:
            yield from later
        elif number % 6 == 0:
            yield replace(first, start=later[-1].start, end=later[-1].end)

"""What a routing's order says of work whose reports are missing."""

from collections.abc import Iterator, Mapping, Sequence
from datetime import datetime

from app.learning.lots import Reported
from app.model.schedule import Operation


def predecessors(operations: Sequence[Operation], position: int) -> Iterator[tuple[str, str]]:
    """Their ids, each with its type of link."""
    after = operations[position].after
    if after is None and position:
        yield operations[position - 1].id, "FS"
    for link in after or ():
        yield (link, "FS") if isinstance(link, str) else (link.operation, link.type)


def implied_finishes(
    operations: Sequence[Operation], reported: Mapping[str, Reported]
) -> dict[str, datetime]:
    """Operations with no reported finish that later work shows to be over, and by when.

    One that was reported as running may overlap its successor, so only that one's finish ends it.
    """
    over: dict[str, datetime] = {}
    for position in reversed(range(len(operations) if reported else 0)):
        own = operations[position].id
        report = reported.get(own)
        finished = (report and report.finished) or over.get(own)
        if not (moment := (report and report.started) or finished):
            continue
        for name, kind in predecessors(operations, position):
            earlier = reported.get(name)
            is_over = kind[0] == "F" if finished else kind == "FS" and not earlier
            if is_over and not (earlier and earlier.finished):
                over[name] = min(moment, over.get(name, moment))
    return over

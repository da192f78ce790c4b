"""Counts back from each job's `finish_by` to the latest start of every step, on mean times."""

import numpy as np

from app.engine.kernel.clocks import elapsed_at, worked_by
from app.engine.kernel.compiled import compiled, entry_point
from app.engine.kernel.records import NONE, TO_START, Array, Clocks, Shop, record

# By step: its mean times. The first three are open time.
MEANS = record(real="run work wait_before wait")
# By calendar: before the start and after `until` it counts as open for this share of the time.
USUAL = record(real="share until")


@entry_point
def count_back(
    shop: Shop, order: Array, means: Array, usual: Array, latest: Array, starts: Array
) -> None:
    """Fill `starts` for the steps of `order`, in which each comes before its predecessors.

    `latest` is by row. It comes with the latest end of each step, or infinity.
    """
    clocks = shop.clocks
    for index in order:
        step, own = shop.steps[index], means[index]
        calendar = shop.modes[step.modes_from].calendar
        start = _before(clocks, usual, calendar, latest[index] - own.wait, own.work)
        for mark in shop.marks[step.marks_from : step.marks_to]:
            if mark.rest < 1:
                work = own.work - mark.rest * own.run
                start = min(
                    start, _before(clocks, usual, calendar, latest[mark.row] - own.wait, work)
                )
        if step.start_row != NONE and not step.has_started:
            start = min(start, latest[step.start_row])
        starts[index] = start
        for link in shop.links[step.links_from : step.links_to]:
            end, work = start, own.wait_before
            if link.kind != TO_START:
                end, work = latest[link.mark] - own.wait, link.share * own.run
            bound = _before(clocks, usual, calendar, end, work) - link.lag
            latest[link.row] = min(latest[link.row], bound)


@compiled
def _before(clocks: Clocks, usual: Array, calendar: int, end: float, work: float) -> float:
    """The latest beginning from which so much open time has passed by `end`."""
    if calendar == 0 or work <= clocks.tolerance or end == np.inf:
        return end - work
    own, share, until = clocks.calendars[calendar], usual[calendar].share, usual[calendar].until
    if end > until:
        if work <= (end - until) * share:
            return float(end - work / share)
        end, work = until, work - (end - until) * share
    worked = (worked_by(clocks, own, end) if end > 0 else end * share) - work
    if worked < -clocks.tolerance:
        return float(worked / share)
    return elapsed_at(clocks, own, worked, clocks.tolerance)

"""The orders that are yet to come."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from contextlib import suppress
from datetime import datetime
from heapq import nsmallest
from statistics import median
from zlib import crc32

from app.learning.lots import Lot
from app.model.errors import QuoteFailedError
from app.model.learnt import Arrivals, PastLot
from app.model.limits import MOST_ORDERS_TO_COME
from app.model.schedule import Job, OrdersToCome
from app.shop.jobs.routings import Routings
from app.shop.state import PlantState

# Without a history, a backlog of so many lines shows what is to come. A sample of it is enough.
LEAST_BACKLOG, MOST_SAMPLED = 6, 60
# Such a plant may be loading its orders all at once, so they are taken to come this much faster
# than it can work. On a floor that ranks by priority they only keep idle machines busy.
EAGERNESS = 8
# A lot of so many times the usual work would be held back, so it is no guide to what gets in
# a promise's way.
OUTSIZE = 10
# So many arrive at most. They outlast the backlog, unless far more comes than can be done.
ARRIVALS_PER_LINE, LEAST_ARRIVALS = 2, 200
# The backlog counts in steps of so many lines, so that one more order seldom changes what comes.
BACKLOG_STEP = 50


def stand_ins(state: PlantState, routings: Routings, backlog: Sequence[Lot]) -> Arrivals | None:
    """Return what is taken to come while nothing is learnt: the backlog, at its bottleneck's pace.

    Those that the plant has chosen stay, since others would move the chances of its promises.
    """
    if state.learnt.arrivals or len(backlog) < LEAST_BACKLOG:
        return None
    if state.stand_ins:
        return state.stand_ins
    lots = nsmallest(MOST_SAMPLED, backlog, key=lambda lot: crc32(lot.id.encode()))
    lots = _of_usual_size(routings, lots)
    gap = _bottleneck_seconds(state, routings, lots) / len(lots) / state.unit_seconds
    past = [
        PastLot(product=x.product, quantity=routings.quantity(x), operations=list(x.operations))
        for x in lots
    ]
    return Arrivals(mean_time_between=gap, lots=past) if gap else None


def orders_to_come(
    state: PlantState, routings: Routings, backlog: Sequence[Lot], start: datetime | None
) -> OrdersToCome | None:
    """Return recent orders at their recent rate, or else their stand-ins."""
    if not (arrivals := state.learnt.arrivals or stand_ins(state, routings, backlog)):
        return None
    past = (Lot("", lot.operations, lot.product, lot.quantity) for lot in arrivals.lots)
    if not (lots := _makeable(routings, past)):
        return None
    is_eager = not state.learnt.arrivals and state.floor_rule == "priority"
    # Stand-ins that only fill gaps need not be many. Under another rule they overtake, so their
    # number must not grow with the backlog.
    per_line = ARRIVALS_PER_LINE if state.learnt.arrivals else int(is_eager)
    lines = len(backlog) // BACKLOG_STEP * BACKLOG_STEP
    return OrdersToCome(
        jobs=[_job(routings, f"to come {number}", lot) for number, lot in enumerate(lots, 1)],
        mean_time_between=arrivals.mean_time_between / (EAGERNESS if is_eager else 1),
        count=min(LEAST_ARRIVALS + per_line * lines, MOST_ORDERS_TO_COME),
        start=start.isoformat() if start and start > state.now else None,
    )


def _makeable(routings: Routings, lots: Iterable[Lot]) -> list[Lot]:
    kept = []
    for lot in lots:
        with suppress(QuoteFailedError):  # The plant has changed since.
            routings.of(lot)
            kept.append(lot)
    return kept


def _of_usual_size(routings: Routings, lots: Sequence[Lot]) -> list[Lot]:
    sizes = [sum(v.work(routings.quantity(lot)) for v in routings.of(lot).visits) for lot in lots]
    most = OUTSIZE * median(sizes)
    return [lot for lot, size in zip(lots, sizes, strict=True) if size <= most]


def _bottleneck_seconds(state: PlantState, routings: Routings, lots: Iterable[Lot]) -> float:
    """Return the elapsed time that the busiest resource needs for these lots."""
    machines = {resource.id: resource.machines for resource in state.plant.resources}
    busy = defaultdict[str, float](float)
    for lot in lots:
        for visit in routings.of(lot).visits:
            seconds = visit.work(routings.quantity(lot)) / visit.clock.open_share
            choices = (*visit.holds[:1], *visit.alternatives)
            for name in choices:
                busy[name] += seconds / sum(machines[each] for each in choices)
            for name in visit.holds[1:]:
                busy[name] += seconds / machines[name]
    return max(busy.values(), default=0)


def _job(routings: Routings, name: str, lot: Lot) -> Job:
    operations, _, wait_factor, _ = routings.of(lot)
    quantity = routings.quantity(lot)
    return Job(id=name, operations=operations, quantity=quantity, wait_factor=wait_factor)

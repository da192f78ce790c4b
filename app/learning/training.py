"""Learns a plant's times from its history."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from datetime import datetime
from statistics import fmean, median

from app.learning.lots import Lot
from app.learning.observing import Floor, Seen
from app.learning.plausible import plausible
from app.learning.pooling import Observation, fit
from app.learning.times import Work, on_alternative, standard_wait, standard_work
from app.learning.wait_model import fit_waits
from app.model.learnt import Learnt, Table
from app.model.plant import Plant
from app.model.schedule import Operation

# Only the latest lots count, which bounds the effort and lets a plant outgrow its past.
MOST_LOTS = 2000
# How much work is taken to vary before there are data: around its standard, and without one.
WORK_VARIATION, UNKNOWN_VARIATION = 0.3, 1.0


def learn(plant: Plant, lots: Iterable[Lot], now: datetime) -> Learnt:
    """Anything reported for a time after `now` is ignored."""
    entered = [(moment, lot) for lot in lots if (moment := lot.entered) and moment <= now]
    entered = sorted(entered, key=lambda pair: (pair[0], pair[1].id))[-MOST_LOTS:]
    history = plausible([lot for _, lot in entered], now)
    if not history:
        return Learnt()
    floor = Floor(plant, history, history[0].entered or now, now)
    quantity = median([lot.quantity for lot in history if lot.quantity] or [1])
    work = [seen for seen in floor.work() if seen.time or not seen.censored]
    waits = fit_waits([_wait(history, seen, quantity) for seen in floor.waits()])
    return Learnt(
        lots=len(history),
        observations=sum(not seen.censored for seen in work),
        work_factors=_fit_work_factors(plant, history, work),
        work_times=_fit_work_times(history, work, quantity),
        waits=waits.table,
        wait_size_exponent=waits.size_exponent,
        recent_wait_factor=waits.recent_factor,
        wait_correlation=waits.correlation,
        typical_quantity=quantity,
    )


def _observation(lots: Sequence[Lot], seen: Seen, sizes: tuple[float, float]) -> Observation:
    lot = lots[seen.lot]
    operation = lot.operations[seen.position].id
    return Observation(seen.lot, lot.product, operation, sizes, seen.time, seen.censored)


def _wait(lots: Sequence[Lot], seen: Seen, typical_quantity: float) -> Observation:
    lot = lots[seen.lot]
    size = (lot.quantity or typical_quantity) / typical_quantity
    return _observation(lots, seen, (standard_wait(lot.operations, seen.position), size))


def _fit_work_factors(plant: Plant, lots: Sequence[Lot], work: list[Seen]) -> Table:
    namesakes: dict[str, list[Operation]] = defaultdict(list)
    for product in plant.products:
        for operation in product.operations:
            namesakes[operation.id].append(operation)
    observations, variations = [], []
    for seen in work:
        lot = lots[seen.lot]
        operation = lot.operations[seen.position]
        # A log without products still tells of a standard that all products share.
        shared = namesakes[operation.id] if lot.product is None else []
        standard = _standard(lot, operation) or _agreed(_standard(lot, op) for op in shared)
        if standard and standard.mean:
            observations.append(_observation(lots, seen, (standard.setup, standard.run)))
            variations.append(standard.variation or WORK_VARIATION)
    return fit(observations, (1, 1), fmean(variations or [0])).table


def _standard(lot: Lot, operation: Operation) -> Work | None:
    resource = lot.reported[operation.id].resource
    for alternative in operation.alternatives:
        if alternative.resource == resource:
            operation = on_alternative(operation, alternative)
    if lot.quantity is None and operation.per_unit is not None:
        return None
    return standard_work(operation, lot.quantity or 1)


def _agreed(standards: Iterable[Work | None]) -> Work | None:
    first = next(rest := iter(standards), None)
    return first if all(other == first for other in rest) else None


def _fit_work_times(lots: Sequence[Lot], work: list[Seen], quantity: float) -> Table:
    observations = [_observation(lots, s, (1, lots[s.lot].quantity or quantity)) for s in work]
    if not any(o.time for o in observations):
        return Table()
    half = fmean(o.time for o in observations) / 2
    prior = half, half / fmean(o.sizes[1] for o in observations)
    return fit(observations, prior, UNKNOWN_VARIATION).table

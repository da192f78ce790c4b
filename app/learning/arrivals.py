"""The rate and the mix of the order lines that are yet to come."""

from collections.abc import Sequence
from datetime import datetime

import numpy as np

from app.learning.clocks import Clocks
from app.learning.lots import Lot
from app.learning.survival import Floats, Indices
from app.learning.times import learnt_work
from app.model.learnt import Arrivals, Learnt, PastLot
from app.model.plant import Plant

FEWEST_LOTS, MOST_LOTS, RECENT_LOTS, MIX_LOTS = 20, 1000, 100, 400
# So many lots stand for the mix. Each costs time in every simulation.
LEAST_SAMPLE, MOST_SAMPLE, SAMPLE_PER_RESOURCE, SWAP_ROUNDS = 24, 60, 2, 3
# The span is cut into periods. One with more than so many times the usual lines holds a backlog.
PERIODS, FEWEST_PERIODS, BURST = 20, 4, 3
# Loads are shares of the busiest resource's time. No plant sustains more than the first, and more
# than the second is a backlog that was typed in.
HIGHEST_LOAD, ABSURD_LOAD = 0.98, 2


def arrivals(
    plant: Plant, learnt: Learnt, lots: Sequence[Lot], clocks: Clocks, now: datetime
) -> Arrivals | None:
    """Return None unless lines that need resources have come in steadily, and until lately."""
    # An order that was under way when it was posted came in when its work began.
    known = (([m.timestamp() for m in (lot.ordered, lot.entered) if m], lot) for lot in lots)
    dated = [(min(moments), lot) for moments, lot in known if moments]
    dated = sorted((each for each in dated if each[0] <= now.timestamp()), key=lambda e: e[0])
    moments = np.array([moment for moment, _ in dated])
    steady = _steady(moments)[-MOST_LOTS:]
    if len(steady) < FEWEST_LOTS or not (span := moments[steady[-1]] - moments[steady[0]]):
        return None
    moments = moments[steady]
    if now.timestamp() - moments[-1] > max(span / 4, 2 * np.diff(moments).max()):
        return None
    gap = _mean_gap(moments)
    mix = [dated[index][1] for index in steady[-MIX_LOTS:]]
    loads = _loads(plant, learnt, mix, clocks)
    load = float(loads.mean(axis=0).max(initial=0)) / gap
    if not 0 < load <= ABSURD_LOAD:
        return None
    chosen = (mix[index] for index in _representatives(loads))
    return Arrivals(
        mean_time_between=gap * max(load / HIGHEST_LOAD, 1) / clocks.unit_seconds,
        lots=[
            PastLot(
                product=lot.product,
                quantity=lot.quantity or learnt.typical_quantity,
                operations=list(lot.operations),
            )
            for lot in chosen
        ],
    )


def _steady(moments: Floats) -> Indices:
    """Return the arrivals since the last long silence, with backlogs thinned to the usual."""
    none = np.zeros(0, dtype=np.intp)
    if len(moments) < FEWEST_LOTS or moments[-1] == moments[0]:
        return none
    gaps = np.diff(moments)
    if gaps.max() > (moments[-1] - moments[0]) / 2:
        first = int(gaps.argmax()) + 1
        return first + _steady(moments[first:])
    counts, _ = np.histogram(moments, PERIODS)
    if np.count_nonzero(counts) < FEWEST_PERIODS:
        return none
    usual = int(np.median(counts[counts > 0]))
    periods = np.split(np.arange(len(moments)), np.cumsum(counts)[:-1])
    most = BURST * (usual + 2)
    return np.concatenate([own[:usual] if len(own) > most else own for own in periods])


def _mean_gap(moments: Floats) -> float:
    """Return the mean time between arrivals: the recent one, as far as it differs beyond chance."""
    gaps = np.diff(moments)
    overall, recent = float(gaps.mean()), float(gaps[-RECENT_LOTS:].mean())
    chance = 4 * float(gaps.var()) / RECENT_LOTS
    difference = recent - overall
    if difference**2 <= chance or not recent:
        return overall
    return overall + difference * (1 - chance / difference**2)


def _loads(plant: Plant, learnt: Learnt, lots: Sequence[Lot], clocks: Clocks) -> Floats:
    """Return the elapsed seconds for which each lot fills each resource."""
    columns: dict[str | None, int] = {r.id: k for k, r in enumerate(plant.resources)}
    loads = np.zeros((len(lots), len(columns)))
    for row, lot in zip(loads, lots, strict=True):
        quantity = lot.quantity or learnt.typical_quantity
        for operation in lot.operations:
            report = lot.reported.get(operation.id)
            names = [operation.resource, *(each.resource for each in operation.alternatives)]
            names = [report.resource] if report and report.resource in names else names
            known = [columns[name] for name in names if name in columns]
            if known and (work := learnt_work(learnt, lot.product, operation, quantity)):
                clock = clocks.of(operation)
                for column in known:
                    row[column] += work.mean * clock.work_unit / clock.open_share / len(known)
    return loads / [resource.machines for resource in plant.resources]


def _representatives(loads: Floats) -> list[int]:
    """Return one lot from each of some runs, so that together they load resources as all do.

    A plain sample this small would overload some resource by chance.
    """
    size = min(max(SAMPLE_PER_RESOURCE * loads.shape[1], LEAST_SAMPLE), MOST_SAMPLE, len(loads))
    edges = np.linspace(0, len(loads), size + 1).round().astype(int)
    runs = np.split(np.argsort(-loads.sum(axis=1), kind="stable"), edges[1:-1])
    centred, chosen = loads - loads.mean(axis=0), [int(run[len(run) // 2]) for run in runs]
    drift = centred[chosen].sum(axis=0)
    for k, run in [*enumerate(runs)] * SWAP_ROUNDS:
        drift -= centred[chosen[k]]
        chosen[k] = int(run[((drift + centred[run]) ** 2).sum(axis=1).argmin()])
        drift += centred[chosen[k]]
    return sorted(chosen)

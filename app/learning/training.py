"""Learns a plant's times, its floor's rule and its flow of orders from its history."""

from collections.abc import Iterable, Sequence
from datetime import datetime
from statistics import fmean, median

from app.learning.activity import Activity, Idle, Kind, read_activities
from app.learning.arrivals import arrivals
from app.learning.believing import believe
from app.learning.clocks import Clocks
from app.learning.floor_rule import floor_rule
from app.learning.lead_times import fit_lead_times
from app.learning.lots import Lot
from app.learning.observing import observe_idle_times
from app.learning.plausible import plausible
from app.learning.pooling import Observation, fit
from app.learning.set_aside import set_aside
from app.learning.sharing import share_machines
from app.learning.times import standard_wait
from app.learning.wait_model import WaitModel, bounded, correlation, fit_waits
from app.model.learnt import LeadTimes, Learnt, Table
from app.model.plant import Plant

# Only the latest lots count, which bounds the effort and lets a plant outgrow its past. Lots that
# have no report yet are counted apart, so that a backlog does not push the history out.
MOST_LOTS = 2000
# How much work is taken to vary before there are data: around its standard, and without one.
WORK_VARIATION, UNKNOWN_VARIATION = 0.3, 1.0

_Taught = Sequence[tuple[Activity, float]]


def learn(plant: Plant, lots: Iterable[Lot], now: datetime) -> Learnt:
    """Return what finished and open lots teach. Anything reported for after `now` is ignored."""
    lots = list(lots)
    history, misdated = plausible(_latest(lots, now), now)
    if not history:
        return Learnt(set_aside=set_aside([], [], [], misdated))
    clocks = Clocks(plant, history[0].entered or now)
    quantity = median([lot.quantity for lot in history if lot.quantity and lot.reported] or [1])
    activities = read_activities(plant, history, clocks, now)
    timed = sorted((a for own in activities for a in own if a.spells), key=lambda a: a.begun)
    share_machines(plant, timed, clocks)
    seconds = believe(timed, history, quantity).tolist() if timed else []
    taught = [
        (activity, own / activity.clock.work_unit)
        for activity, own in zip(timed, seconds, strict=True)
        if not activity.doubt and (own or activity.finished)
    ]
    idles = observe_idle_times(plant, history, activities, clocks)
    usual_work = fmean([time for _, time in taught] or [0])
    first, between, breaks = (
        _fit_waits(history, idles, kind, quantity, usual_work)
        for kind in ("first", "between", "breaks")
    )
    learnt = Learnt(
        lots=len(history),
        observations=sum(activity.finished for activity, _ in taught),
        work_factors=_fit_work_factors(history, taught),
        work_times=_fit_work_times(history, taught, quantity),
        waits=between.waits.table,
        wait_size_exponent=between.waits.size_exponent,
        recent_wait_factor=between.waits.recent_factor,
        wait_correlation=correlation([first, between, breaks]),
        first_waits=first.waits,
        breaks=breaks.waits,
        typical_quantity=quantity,
        dispatch=floor_rule(history, idles),
        lead_times=fit_lead_times(history, now),
        set_aside=set_aside(history, timed, [*first.cut, *between.cut, *breaks.cut], misdated),
    )
    learnt.arrivals = arrivals(plant, learnt, lots, clocks, now)
    return learnt


def learn_lead_times(lots: Sequence[Lot], now: datetime) -> LeadTimes | None:
    """Return only the `lead_times` that `learn` would give, which takes far less effort."""
    return fit_lead_times(plausible(_latest(lots, now), now)[0], now)


def _latest(lots: Sequence[Lot], now: datetime) -> list[Lot]:
    """Return the lots to learn from, in order of entry."""
    entered = [(moment, lot) for lot in lots if (moment := lot.entered) and moment <= now]
    entered.sort(key=lambda pair: (pair[0], pair[1].id))
    begun = [n for n, (_, lot) in enumerate(entered) if lot.reported][-MOST_LOTS:]
    waiting = [n for n, (_, lot) in enumerate(entered) if not lot.reported][:MOST_LOTS]
    return [entered[n][1] for n in sorted(begun + waiting)]


def _fit_waits(
    lots: Sequence[Lot], idles: Sequence[Idle], kind: Kind, quantity: float, usual_work: float
) -> WaitModel:
    own = [idle for idle in idles if idle.kind == kind and (idle.waited or not idle.censored)]
    waits = []
    for idle in own:
        activity, lot = idle.activity, lots[idle.activity.lot]
        standard = 0 if kind == "breaks" else standard_wait(lot.operations, activity.position)
        sizes = standard, (lot.quantity or quantity) / quantity
        waits.append(
            Observation(activity.lot, lot.product, activity.name, sizes, idle.waited, idle.censored)
        )
    believed = bounded(waits, usual_work)
    model = fit_waits(believed)
    model.cut = [i for i, kept in zip(own, believed, strict=True) if i.waited > 2 * kept.time]
    return model


def _work(lot: Lot, activity: Activity, sizes: tuple[float, float], time: float) -> Observation:
    return Observation(activity.lot, lot.product, activity.name, sizes, time, not activity.finished)


def _fit_work_factors(lots: Sequence[Lot], taught: _Taught) -> Table:
    observations, variations = [], []
    for activity, time in taught:
        if standard := activity.standard:
            sizes = standard.setup, standard.run
            observations.append(_work(lots[activity.lot], activity, sizes, time))
            variations.append(standard.variation or WORK_VARIATION)
    # Work that is still within its standard says nothing against it.
    if all(o.censored and o.time <= sum(o.sizes) for o in observations):
        return Table()
    return fit(observations, (1, 1), fmean(variations)).table


def _fit_work_times(lots: Sequence[Lot], taught: _Taught, quantity: float) -> Table:
    observations = [
        _work(lots[a.lot], a, (1, lots[a.lot].quantity or quantity), time) for a, time in taught
    ]
    if not any(o.time for o in observations):
        return Table()
    half = fmean(o.time for o in observations) / 2
    prior = half, half / fmean(o.sizes[1] for o in observations)
    return fit(observations, prior, UNKNOWN_VARIATION).table

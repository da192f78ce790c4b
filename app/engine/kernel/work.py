"""How long a step works and waits: its own times, and what the shop adds to them."""

import math
from typing import Any

import numpy as np

from app.engine.kernel.compiled import compiled, inlined
from app.engine.kernel.draws import draw
from app.engine.kernel.records import (
    ANY_FAMILY,
    BOUND,
    CHANCE,
    DRAWN,
    EXPECTED,
    FAMILY,
    LEVEL_LEFT,
    LISTED,
    LOST,
    NONE,
    PICKED,
    RUN,
    WAIT,
    WORK,
    Array,
    Record,
    Shop,
    State,
)
from app.engine.kernel.rows import add, copy, earlier, fill, later, multiply

# Up to this many failures are expected and drawn one by one. More are scaled up from as many.
_MOST_FAILURES = 200.0
# No level that can be drawn asks for more.
_MOST_ROUNDS = 400
# Typed, because Numba compiles a function once more for each plain integer that it is given.
_ONLY_USE: Any = np.int64(0)


@inlined
def _draw(shop: Shop, state: State, term: int, use: int, row: Array) -> None:
    draw(shop.distributions, state.sample[0], state.strata, term, use, row)


@inlined
def draw_work(shop: Shop, state: State, step: Record, mode: Record) -> None:
    """Fills WORK with the step's own run and setup, and RUN where batches need it."""
    work, drawn = state.scratch[WORK], state.scratch[DRAWN]
    for term in range(mode.run_from, mode.wait_from):
        _draw(shop, state, term, _ONLY_USE, work if term == mode.run_from else drawn)
        if term != mode.run_from:
            add(work, drawn)
        if step.in_batches and term == mode.setup_from - 1:
            copy(state.scratch[RUN], work)


@compiled
def draw_wait(shop: Shop, state: State, mode: Record) -> None:
    wait = state.scratch[WAIT]
    if mode.wait_from < mode.terms_to:
        _draw(shop, state, mode.wait_from, _ONLY_USE, wait)
    else:
        fill(wait, 0.0)
    _apply_risks(shop, state, mode, 1, wait)


@compiled
def draw_risks(shop: Shop, state: State) -> None:
    chance = state.scratch[DRAWN]
    for index in range(len(shop.risks)):
        risk, effect = shop.risks[index], state.effects[index]
        _draw(shop, state, risk.chance_term, _ONLY_USE, chance)
        _draw(shop, state, risk.effect_term, _ONLY_USE, effect)
        for lane in range(len(effect)):
            if chance[lane] >= risk.probability:
                effect[lane] = 1.0 if risk.multiplies else 0.0


@compiled
def extend_work(shop: Shop, state: State, step: Record, mode: Record) -> None:
    """Adds changeovers, risks and repairs to WORK. The machines must have been picked."""
    work, base, run = state.scratch[WORK], state.scratch[BOUND], state.scratch[RUN]
    for hold in range(mode.holds_from, mode.holds_to):
        has_changeovers = shop.resources[shop.holds[hold]].has_changeovers
        if has_changeovers and step.family != NONE and not step.has_started:
            _add_changeover(shop, state, step, mode, hold)
    if step.in_batches:
        copy(base, work)
    _apply_risks(shop, state, mode, 0, work)
    unbroken = state.scratch[WAIT]  # Free until the wait is drawn.
    copy(unbroken, work)
    for hold in range(mode.holds_from, mode.holds_to):
        resource = shop.resources[shop.holds[hold]]
        if resource.failure_rate > 0:
            _add_repairs(shop, state, resource, step.key, unbroken)
    for lane in range(len(work)):
        work[lane] *= mode.scale
    if step.in_batches:
        for lane in range(len(work)):
            run[lane] *= work[lane] / base[lane] if base[lane] > 0 else 0.0


@inlined
def _apply_risks(shop: Shop, state: State, mode: Record, to_wait: int, row: Array) -> None:
    """A mode lists factors before delays."""
    for exposure in range(mode.risks_from, mode.risks_to):
        index = shop.exposures[exposure]
        if shop.risks[index].affects_wait != to_wait:
            continue
        if shop.risks[index].multiplies:
            multiply(row, state.effects[index])
        else:
            add(row, state.effects[index])


@inlined
def changeover_key(families: int, resource: int, source: int, target: int) -> int:
    return (resource * families + source) * families + target


@compiled
def _listed_changeover(changeovers: Array, key: int) -> int:
    low, high = 0, len(changeovers)
    while low < high:
        middle = (low + high) // 2
        if changeovers[middle].key < key:
            low = middle + 1
        else:
            high = middle
    return changeovers[low].term if low < len(changeovers) and changeovers[low].key == key else NONE


@inlined
def changeover_term(shop: Shop, resource: int, source: int, target: int) -> int:
    """The exact pair, else the first listed that names one family, else the one for any pair."""
    table, families = shop.changeovers, shop.families
    term = _listed_changeover(table, changeover_key(families, resource, source, target))
    if term == NONE:
        leaving = _listed_changeover(table, changeover_key(families, resource, source, ANY_FAMILY))
        coming = _listed_changeover(table, changeover_key(families, resource, ANY_FAMILY, target))
        term = max(leaving, coming) if NONE in (leaving, coming) else min(leaving, coming)
    if term == NONE:
        term = _listed_changeover(table, changeover_key(families, resource, ANY_FAMILY, ANY_FAMILY))
    return term


@inlined
def _add_changeover(shop: Shop, state: State, step: Record, mode: Record, hold: int) -> None:
    work, drawn, family = state.scratch[WORK], state.scratch[DRAWN], state.notes[FAMILY]
    resource = shop.resources[shop.holds[hold]]
    if resource.machines == 1:
        source = state.families[resource.first_machine, 0]
        if source != NONE and source != step.family:
            term = changeover_term(shop, shop.holds[hold], source, step.family)
            if term != NONE:
                _draw(shop, state, term, step.key, drawn)
                add(work, drawn)
        return
    picked = state.notes[PICKED + hold - mode.holds_from]
    for lane in range(len(work)):
        family[lane] = state.families[picked[lane], lane]
    # Lanes differ in their machine, and so in what ran before. Each such family is drawn once.
    for first in range(len(work)):
        source = family[first]
        if source == NONE or source == step.family:
            continue
        term = changeover_term(shop, shop.holds[hold], source, step.family)
        if term == NONE:
            fill(drawn, 0.0)
        else:
            _draw(shop, state, term, step.key, drawn)
        for lane in range(len(work)):
            if family[lane] == source:
                work[lane] += drawn[lane]
                family[lane] = NONE


@inlined
def _add_repairs(shop: Shop, state: State, resource: Record, key: int, unbroken: Array) -> None:
    work, expected, lost = state.scratch[WORK], state.scratch[EXPECTED], state.scratch[LOST]
    repair = shop.distributions.terms[resource.repair_term]
    if resource.failure_term == NONE:
        for lane in range(len(work)):
            work[lane] += unbroken[lane] * resource.failure_rate * repair.mean
        return
    for lane in range(len(work)):
        expected[lane] = earlier(unbroken[lane] * resource.failure_rate, _MOST_FAILURES)
    _draw_repairs(shop, state, resource, key)
    for lane in range(len(work)):
        times = unbroken[lane] * resource.failure_rate / _MOST_FAILURES
        if times > 1:  # This keeps the mean and the variance of the sum.
            mean = state.scratch[DRAWN, lane] if repair.kind == LISTED else repair.mean
            usual = _MOST_FAILURES * mean
            lost[lane] = later(times * usual + (lost[lane] - usual) * math.sqrt(times), 0.0)
        work[lane] += lost[lane]


@inlined
def _draw_repairs(shop: Shop, state: State, resource: Record, key: int) -> None:
    """Fills LOST. Each lane fails until Poisson's chances have used up the level that it drew."""
    expected, lost, drawn = state.scratch[EXPECTED], state.scratch[LOST], state.scratch[DRAWN]
    left, chance = state.scratch[LEVEL_LEFT], state.scratch[CHANCE]
    _draw(shop, state, resource.failure_term, key, left)
    for lane in range(len(lost)):
        # Mostly nothing fails, which this tells without an exponential.
        chance[lane] = 1.0 if left[lane] <= 1 - expected[lane] else math.exp(-expected[lane])
    fill(lost, 0.0)
    for failure in range(1, _MOST_ROUNDS):
        failing, share = 0, 1 / failure
        for lane in range(len(lost)):
            left[lane] -= chance[lane]
            chance[lane] *= expected[lane] * share
            failing += left[lane] > 0
        if not failing:
            break
        _draw(shop, state, resource.repair_term, key * _MOST_ROUNDS + failure, drawn)
        for lane in range(len(lost)):
            lost[lane] += drawn[lane] * (left[lane] > 0)

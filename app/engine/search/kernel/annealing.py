"""Simulated annealing over the order of work."""

import math
from typing import Any

import numpy as np

from app.engine.kernel.blocks import run_block
from app.engine.kernel.compiled import compiled, entry_point
from app.engine.kernel.placing import elapsed_in
from app.engine.kernel.records import NONE, Array, Order, Record, Shop, State
from app.engine.kernel.rows import copy
from app.engine.search.kernel.chance import below, uniform
from app.engine.search.kernel.estimates import estimated_risk, measure, settle_level
from app.engine.search.kernel.exact import exact_risk
from app.engine.search.kernel.keeping import keep_trial, tidy
from app.engine.search.kernel.moves import Move, overtake, reassign
from app.engine.search.kernel.paths import pick_driving_step
from app.engine.search.kernel.records import Chain, Pricing, Results, Space
from app.engine.search.kernel.simple import collect_finishes, simulate_simply

# After so many kept moves, the order is tidied and the level settled anew.
_UPKEEP_EVERY = 64
# How fast `uphill` follows the moves.
_LEARNING_RATE = 0.005
# The mix of moves.
_SHARE_OFF_THE_PATH, _SHARE_REASSIGNED, _SHARE_WIDE = 0.05, 0.5, 0.3
_REACH = 0.65
# A literal 0 would have the simulation compiled a second time.
_ZERO: Any = np.int64(0)


@entry_point
def anneal(
    space: Space,
    pricing: Pricing,
    chain: Chain,
    results: Results,
    floor: tuple[Shop, Order, State, Array],
    moves: int,
    heat: float,
) -> None:
    """Tries so many moves. One that is worse by `heat` x `uphill` is kept one time in three.

    The last of `floor` is the work by mode and lane in a simple shop, and else is empty.
    """
    shop, order, state, work = floor
    aims, aim_steps, losses = pricing.aims, pricing.aim_steps, pricing.losses
    tariff = pricing.tariff[0]
    walk, places, moments = chain.walk[0], chain.places, results.moments
    low, high, is_moved, kept = 0, len(places), True, 0
    walk.risk = walk.best_risk = math.inf
    # The first turn moves nothing, and so weighs the order that it was given.
    for turn in range(moves + 1):
        if turn:
            low, high, is_moved = _propose(space, chain, aims, aim_steps)
        if is_moved:
            if len(work):
                simulate_simply(space, chain, work, low)
                collect_finishes(aims, aim_steps, chain.steps, chain.ends, low, results.finishes)
            else:
                _spell_out(space.ways, places, order)
                run_block(
                    shop, order, state, state.sample[0].block, _ZERO, results.simulated, _ZERO
                )
                for goal in range(len(aims)):
                    copy(results.finishes[goal], results.simulated[goal])
            if tariff.is_exact:
                risk = exact_risk(aims, tariff, results.finishes)
            else:
                measure(results.finishes, tariff.tick, moments)
                risk = estimated_risk(aims, tariff, losses, moments, walk)
            is_moved = _accepts(walk, risk, heat)
        if not is_moved:
            for place in places[low:high]:
                place.trial = place.kept
            continue
        keep_trial(space, chain, low)
        for place in places[len(places) if len(work) else low :]:
            step = space.ways[place.kept].step
            end = state.times[elapsed_in(shop, state, state.slots[step])]
            copy(chain.ends[chain.steps[step].row], end)
        if kept % _UPKEEP_EVERY == 0:
            tidy(space, places, chain.steps, chain.ends)
            if not tariff.is_exact:
                settle_level(aims, tariff, losses, moments, walk)
                risk = estimated_risk(aims, tariff, losses, moments, walk)
        kept, walk.risk = kept + 1, risk
        if risk < walk.best_risk:
            walk.best_risk = risk
            for place in places:
                place.best = place.kept


@compiled
def _propose(space: Space, chain: Chain, aims: Array, aim_steps: Array) -> Move:
    walk = chain.walk[0]
    mover = NONE
    if uniform(walk) > _SHARE_OFF_THE_PATH:
        mover = pick_driving_step(space, chain, aims, aim_steps)
    if mover == NONE:
        mover = below(walk, len(chain.places))
    way = space.ways[chain.steps[mover].way]
    if way.modes_to - way.modes_from > 1 and uniform(walk) < _SHARE_REASSIGNED:
        return reassign(space, chain, mover)
    if way.holds_from == way.holds_to:
        return 0, 0, False
    hold = way.holds_from + below(walk, way.holds_to + 0 - way.holds_from)
    # Mostly one turn, but now and then very many.
    turns = -int(uniform(walk) ** -_REACH)
    if uniform(walk) < 0.5 and chain.previous[hold] != len(chain.places):
        mover, turns = chain.previous[hold], -turns
    return overtake(space, chain, mover, space.holds[hold], turns, uniform(walk) > _SHARE_WIDE)


@compiled
def _accepts(walk: Record, risk: float, heat: float) -> bool:
    rise = risk - walk.risk
    if rise <= 1e-9 * abs(risk):
        return True
    if walk.uphill == 0:
        walk.uphill = rise
    walk.uphill *= 1 + (_LEARNING_RATE if rise > walk.uphill else -_LEARNING_RATE)
    return bool(rise < -heat * walk.uphill * math.log(uniform(walk)))


@compiled
def _spell_out(ways: Array, places: Array, order: Order) -> None:
    for position in range(len(places)):
        index = places[position].trial
        order.steps[position], order.modes[ways[index].step] = ways[index].step, index

"""One chain of simulated annealing, run a round at a time."""

import time
from typing import NamedTuple

import numpy as np

from app.engine.kernel.records import LANES, Array, Order, Shop
from app.engine.search.kernel.annealing import anneal
from app.engine.search.kernel.records import (
    KEPT,
    PLACE,
    USE,
    WALK,
    Chain,
    Pricing,
    Results,
    Space,
)
from app.engine.search.kernel.simple import sample_work
from app.engine.search.space import is_simple, order_of
from app.engine.simulation import Sample, aligned_rows, new_state


class Setting(NamedTuple):
    """What all annealers share in a round. Each takes `sample.size` scenarios of its own block."""

    shop: Shop
    pricing: Pricing
    sample: Sample
    heat: float


class Annealer:
    def __init__(self, space: Space, order: Order, key: int) -> None:
        self.order = order
        # What the moves of its last round took.
        self.seconds = 0.0
        self._space = space
        self._walk = np.zeros(1, WALK)
        self._walk["key"], self._walk["price"] = key, 1.0

    def run(self, block: int, moves: int, setting: Setting) -> Order:
        """Goes on from `order`, and returns the best order that it met."""
        shop, pricing, sample, heat = setting
        goals, lanes = len(pricing.aims), sample.size
        chain = self._new_chain(shop, lanes)
        results = Results(
            aligned_rows(goals, lanes), aligned_rows(goals, lanes, np.float32), np.empty((goals, 2))
        )
        work = _work(shop, sample, block) if is_simple(shop) else np.empty((0, lanes), np.float32)
        state = new_state(shop, sample, lanes=1 if len(work) else lanes)
        state.sample["block"] = block
        floor = shop, order_of(self._space, chain.places["kept"]), state, work
        began = time.monotonic()
        anneal(self._space, pricing, chain, results, floor, moves, heat)
        self.seconds = time.monotonic() - began
        self.order = order_of(self._space, chain.places["kept"])
        return order_of(self._space, chain.places["best"])

    def _new_chain(self, shop: Shop, lanes: int) -> Chain:
        count = len(shop.steps)
        places, steps = np.zeros(count, PLACE), np.zeros(count + 1, KEPT)
        places["kept"] = places["trial"] = places["best"] = self.order.modes[self.order.steps]
        steps["row"] = 2 * np.arange(count + 1)
        self._walk["stamp"] = 0
        return Chain(
            walk=self._walk,
            places=places,
            steps=steps,
            uses=np.zeros(len(shop.resources), USE),
            previous=np.zeros(len(shop.holds), np.uint32),
            ends=aligned_rows(2 * count + 2, lanes, np.float32),
        )


def _work(shop: Shop, sample: Sample, block: int) -> Array:
    """By mode and lane. Draws come a whole block at a time."""
    whole = np.empty((len(shop.modes), LANES), np.float32)
    no_rows = np.array([len(shop.initial_families)])
    sample_work(shop, new_state(shop, sample, no_rows), block, whole)
    work = aligned_rows(len(whole), sample.size, np.float32)
    work[:] = whole[:, : sample.size]
    return work

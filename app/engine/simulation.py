"""Runs the kernel over a request's scenarios."""

from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from itertools import pairwise

import numpy as np
from numpy.typing import DTypeLike

from app.engine.kernel.blocks import assign_slots, simulate_blocks
from app.engine.kernel.records import (
    BINS,
    CURVE,
    LANES,
    NONE,
    PICKED,
    SAMPLE,
    SCRATCH_ROWS,
    SPARE_SLOTS,
    Array,
    Order,
    Shop,
    State,
)
from app.engine.kernel.tracing import Trace
from app.engine.layout import Layout

# Below this many steps x scenarios, starting a thread costs more than it saves.
_WORK_PER_THREAD = 500_000
_CACHE_LINE = 64


@dataclass(frozen=True)
class Sample:
    """Which scenarios to draw."""

    seed: int
    size: int
    # They are all that there are, so nothing about them is an estimate.
    is_exact: bool = False

    @classmethod
    def of(cls, layout: Layout, seed: int, wanted: int) -> "Sample":
        """Every listed scenario is used, and each as often as any other."""
        listed = layout.network.listed_scenarios or 1
        kinds = layout.shop.distributions.terms["kind"]
        if not ((kinds == CURVE) | (kinds == BINS)).any():
            return cls(seed, listed, is_exact=True)
        return cls(seed, -(-wanted // listed) * listed)

    @property
    def blocks(self) -> int:
        return -(-self.size // LANES)

    @property
    def blocks_per_replicate(self) -> int:
        """Larger replicates give better dates, and more of them a surer standard error.

        So there are 8 to 16, or down to 4 where that keeps them at about a thousand scenarios.
        """
        most = max(self.blocks // 8, min(self.blocks // 4, 4), 1)
        return 1 << most.bit_length() - 1

    @property
    def section(self) -> int:
        """How many scenarios in a row make one independent estimate."""
        return self.blocks_per_replicate * LANES if self.blocks >= 4 else -(-self.size // 8)


def simulate(
    layout: Layout, order: Order, sample: Sample, threads: int, goals: slice = slice(None)
) -> Array:
    """The finish of each of `goals` (rows) in each scenario (columns)."""
    first, last, _ = goals.indices(len(layout.network.goals))
    finishes = np.empty((last - first, sample.blocks * LANES))
    slots = assign_slots(layout.shop, order)
    if last - first < len(layout.network.goals):
        order = _up_to_goals(layout.shop, order, first, last)

    def run(shares: Iterator[tuple[int, int]]) -> bool:
        shop, state = layout.shop, new_state(layout.shop, sample, slots)
        return all(simulate_blocks(shop, order, state, share, first, finishes) for share in shares)

    work = len(order.steps) * finishes.shape[1]
    threads = max(1, min(threads, sample.blocks, work // _WORK_PER_THREAD))
    with ThreadPoolExecutor(threads) as pool:
        while True:
            shares = iter(shares_of(sample.blocks, threads))
            others = pool.map(run, [shares] * (threads - 1))
            if all([run(shares), *others]):
                return finishes[:, : sample.size]
            layout.extend()


def _up_to_goals(shop: Shop, order: Order, first: int, last: int) -> Order:
    """Nothing that is placed after their last step can move them."""
    owners = np.repeat(
        np.arange(len(shop.steps)), shop.steps["goals_to"] - shop.steps["goals_from"]
    )
    deciding = owners[(first <= shop.goals) & (shop.goals < last)]
    return order._replace(steps=order.steps[: np.argsort(order.steps)[deciding].max() + 1])


def shares_of(blocks: int, threads: int) -> list[tuple[int, int]]:
    """Ranges of blocks for whichever thread is free. They shrink, so that all end together."""
    parts, bounds = 2 * threads - 1, [0]
    while (left := blocks - bounds[-1]) > 0:
        bounds.append(bounds[-1] + -(-left // parts))
    return list(pairwise(bounds))


def new_state(shop: Shop, sample: Sample, slots: Array | None = None, lanes: int = LANES) -> State:
    """Without `slots` every row has its own, which suits any order of work."""
    machines = len(shop.initial_families)
    if slots is None:
        slots = machines + np.arange(shop.row_count)
    slot_count = int(slots.max()) + 1 + SPARE_SLOTS
    most_holds = int(np.max(shop.modes["holds_to"] - shop.modes["holds_from"]))
    return State(
        sample=np.array([(sample.seed, sample.blocks_per_replicate, 0, 0, 0, 0, NONE, 0)], SAMPLE),
        times=aligned_rows(slot_count, lanes),
        slots=slots,
        counted_in=np.zeros(slot_count, np.int64),
        families=np.zeros((machines, lanes), np.int64),
        holders=np.zeros((machines, lanes), np.int64),
        effects=aligned_rows(len(shop.risks), lanes),
        scratch=aligned_rows(SCRATCH_ROWS, lanes),
        notes=np.zeros((PICKED + most_holds, lanes), np.int64),
        strata=aligned_rows(1, LANES)[0],
    )


def new_trace(steps: int, goals: int, lanes: int) -> Trace:
    return Trace(
        *(
            np.zeros(
                (goals if name.startswith("goal") else steps, lanes),
                np.int32 if name.endswith(("cause", "step", "mode", "turn")) else np.float64,
            )
            for name in Trace._fields
        )
    )


def aligned_rows(rows: int, lanes: int, dtype: DTypeLike = np.float64) -> Array:
    """Zeros that begin on a cache line, so that no vector straddles two."""
    memory = np.zeros(rows * lanes + _CACHE_LINE, dtype)
    skipped = -memory.__array_interface__["data"][0] % _CACHE_LINE // memory.itemsize
    return memory[skipped : skipped + rows * lanes].reshape(rows, lanes)

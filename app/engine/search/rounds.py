"""The search: annealers run side by side, and after each round their plans are judged.

An annealer compares plans on the same few scenarios, which are drawn anew for each round so that no
plan is fitted to them. In the second half, the worse annealers go on from the better ones' plans.
At the end the best plan must beat the start once more, on fresh scenarios.
"""

import math
import time
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from functools import partial

import numpy as np

from app.engine.dispatch import dispatch
from app.engine.kernel.dispatching import Blockers
from app.engine.kernel.records import LANES, Order
from app.engine.layout import Layout
from app.engine.search.annealer import Annealer, Setting
from app.engine.search.judging import Judge, Verdict
from app.engine.search.listing import all_plans
from app.engine.search.pacing import Round, chain_count, counted_rounds, timed_rounds
from app.engine.search.rules import dispatch_rules
from app.engine.search.shapes import pricing_like
from app.engine.search.space import aims_of, has_choices, pinned_blockers, space_of
from app.engine.simulation import Sample
from app.model.errors import QuoteFailedError
from app.model.request import Optimize, QuoteRequest
from app.model.result import SearchProgress

# Temperatures, as shares of the typical rise in risk of a move for the worse.
_FIRST_HEAT, _LAST_HEAT = 0.3, 0.02
_SMALL_SHOP = 30
# Few scenarios tell good plans from bad. Only late in the search must close ones be told apart.
_EARLY_SCENARIOS, _LATE = 64, 0.7
# Until then each annealer goes its own way.
_SELECT_FROM = 0.5
_CARE_AT_THE_END = 4


def search(
    request: QuoteRequest,
    optimize: Optimize,
    layout: Layout,
    given: Order,
    threads: int,
    on_progress: Callable[[SearchProgress], object],
) -> tuple[Order, int]:
    """The best order found, and the count of moves tried. It never sees the quote's scenarios."""
    started, steps = time.monotonic(), len(given.steps)
    chains = chain_count(optimize, steps, threads)
    seeds = np.random.SeedSequence(request.seed).generate_state(3 + chains)
    judge_seed, seed, *keys, last_seed = seeds.tolist()
    judge, blockers = Judge(layout, request, judge_seed, threads), pinned_blockers(layout)
    space, aims = space_of(layout.shop, blockers), aims_of(layout)
    starts = all_plans(space, steps) or _plans_by_rule(layout, blockers)
    first = best = leader = min(map(judge, [given, *starts]))
    if not has_choices(space):
        on_progress(_progress(1.0, best))
        return best.order, 0
    annealers, moves = [Annealer(space, best.order, key) for key in keys], 0
    if optimize.seconds is None:
        rounds = counted_rounds(optimize.iterations or 0, chains, steps)
    else:
        rounds = timed_rounds(
            started, optimize.seconds, chains, lambda: max(a.seconds for a in annealers)
        )
    with ThreadPoolExecutor(threads) as pool:
        for turn, this in enumerate(rounds):
            on_progress(_progress(this.begins, best))
            if leader.finishes is None:
                break
            sample, is_whole = _sample(judge.sample, seed, this)
            pricing = pricing_like(*aims, leader.finishes, judge.bounds, request, is_whole)
            setting = Setting(layout.shop, pricing, sample, _heat(this, steps))
            blocks = range(turn * chains, (turn + 1) * chains)
            run = partial(Annealer.run, setting=setting)
            verdicts = list(map(judge, list(pool.map(run, annealers, blocks, this.moves))))
            moves, best = moves + sum(this.moves), min(best, *verdicts)
            leader = min(verdicts) if min(verdicts).finishes is not None else best
            if this.begins > _SELECT_FROM:
                _replace_laggards(annealers, verdicts)
    on_progress(_progress(1.0, best))
    # The best of many verdicts on one sample is partly luck, so it must beat the start afresh.
    last_judge = Judge(layout, request, last_seed, threads, care=_CARE_AT_THE_END)
    return min(last_judge(best.order), last_judge(first.order)).order, moves


def _plans_by_rule(layout: Layout, blockers: Blockers) -> list[Order]:
    plans = []
    for ranks in dispatch_rules(layout).values():
        try:
            plans.append(dispatch(layout, blockers, ranks).order)
        except QuoteFailedError:  # Its plan outruns a calendar, which another's may not.
            continue
    return plans


def _sample(judged: Sample, seed: int, this: Round) -> tuple[Sample, bool]:
    """A round's scenarios, and whether they are all that there are."""
    if judged.is_exact and judged.size <= LANES:
        return judged, True
    return Sample(seed, _EARLY_SCENARIOS if this.begins < _LATE else LANES), False


def _heat(this: Round, steps: int) -> float:
    """A small shop has deep valleys and plenty of time to cool, so it starts hotter."""
    first = _FIRST_HEAT * max(_SMALL_SHOP / steps, 1)
    return float(first * (_LAST_HEAT / first) ** this.ends)


def _replace_laggards(annealers: list[Annealer], verdicts: list[Verdict]) -> None:
    """The worse half go on from the plans of the better half."""
    ranked = sorted(range(len(verdicts)), key=verdicts.__getitem__)
    for ahead, behind in zip(ranked[: len(ranked) // 2], reversed(ranked), strict=False):
        annealers[behind].order = verdicts[ahead].order


def _progress(fraction: float, best: Verdict) -> SearchProgress:
    return SearchProgress(fraction=fraction, best_risk=None if math.isinf(best.risk) else best.risk)

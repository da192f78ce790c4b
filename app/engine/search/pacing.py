"""Cuts a search into rounds, by the clock or by a count of moves."""

import time
from collections.abc import Callable, Iterator
from typing import NamedTuple

from app.model.request import Optimize

_ROUNDS = 50
# A round is mostly no longer than this, so that progress shows and Ctrl-C works.
_LONGEST_SECONDS, _MOST_STEPS_SIMULATED = 0.25, 20_000_000
_FEWEST_MOVES = 100
_ANNEALING_PER_OVERHEAD = 3
_MOVES_PER_STEP_OF_A_CHAIN = 5_000


class Round(NamedTuple):
    # How much of the search lies before it and, roughly, after it.
    begins: float
    ends: float
    # By chain.
    moves: list[int]


def chain_count(optimize: Optimize, steps: int, threads: int) -> int:
    """A count of iterations must repeat on any machine, so there the threads have no say."""
    if optimize.iterations is None:
        return threads
    affordable = optimize.iterations // (_MOVES_PER_STEP_OF_A_CHAIN * steps)
    return 1 << min(max(affordable, 2), 16).bit_length() - 1


def counted_rounds(iterations: int, chains: int, steps: int) -> Iterator[Round]:
    each = iterations // chains
    rounds = min(max(_ROUNDS, each * steps // _MOST_STEPS_SIMULATED), each // _FEWEST_MOVES) or 1
    for turn in range(rounds):
        moves = iterations * (turn + 1) // rounds - iterations * turn // rounds
        shares = [(moves + chain) // chains for chain in reversed(range(chains))]
        yield Round(turn / rounds, (turn + 1) / rounds, shares)


def timed_rounds(
    started: float, seconds: float, chains: int, annealed_for: Callable[[], float]
) -> Iterator[Round]:
    """Each round's moves follow from the last one: how long they took, and how long the rest."""
    usual = min(seconds / _ROUNDS, _LONGEST_SECONDS)
    pace = overhead = 0.0
    while (spent := time.monotonic() - started) + overhead < seconds:
        # Drawing and judging cost the same in any round, so a short one would be little else.
        span = min(max(usual, _ANNEALING_PER_OVERHEAD * overhead), seconds - spent - overhead)
        moves = int(pace * span) + 1 if pace else _FEWEST_MOVES // 10
        yield Round(spent / seconds, (spent + span + overhead) / seconds, [moves] * chains)
        pace = moves / max(annealed_for(), 1e-6)
        overhead = time.monotonic() - started - spent - annealed_for()

"""Cuts a search into rounds, by the clock or by a count of moves."""

import time
from collections.abc import Iterator
from typing import NamedTuple

from app.model.request import Optimize

_ROUNDS = 50
# No round is longer than about this, so that progress shows and Ctrl-C works.
_LONGEST_SECONDS, _MOST_STEPS_SIMULATED = 0.25, 20_000_000
_FEWEST_MOVES = 100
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


def timed_rounds(started: float, seconds: float, chains: int) -> Iterator[Round]:
    """Each round's moves follow from how fast the last one went."""
    usual = min(seconds / _ROUNDS, _LONGEST_SECONDS)
    moves, pace = _FEWEST_MOVES // 10, 0.0
    while (spent := time.monotonic() - started) < seconds:
        span = min(usual, seconds - spent)
        if pace:
            # Judging costs the same after any round, so a short one would be all judging.
            span = min(max(span, _FEWEST_MOVES / pace), seconds - spent)
            moves = int(pace * span) + 1
        yield Round(spent / seconds, (spent + span) / seconds, [moves] * chains)
        pace = moves / max(time.monotonic() - started - spent, 1e-6)

"""Writes learnt waits as the engine's durations, and works out what is left of them."""

from math import log2, sqrt
from typing import NamedTuple

from app.learning.clocks import Clock
from app.learning.times import Wait
from app.model.durations import Duration
from app.shop.jobs.times import lognormal, what_is_left

NO_WAIT = Wait(0, 0)
# A wait that has lasted less than this share of its mean counts as just begun.
JUST_BEGUN = 0.05


class Waits(NamedTuple):
    """A routing's learnt waits, in elapsed time units."""

    before: list[Wait]
    """By operation, beyond what the routing states."""
    breaks: Wait
    """After the last operation has begun."""
    common: float
    """The variation of the one draw that carries what they have in common."""

    @classmethod
    def of(cls, before: list[Wait], breaks: Wait, correlation: float) -> "Waits":
        least = min((wait.variation for wait in (*before, breaks) if wait.mean), default=0.0)
        return cls(before, breaks, sqrt(correlation) * least)

    def ahead_of(self, position: int, clock: Clock, lasted: float = 0) -> Duration | None:
        """Return the `wait_before` of an operation that has not begun.

        The last operation's breaks are taken before it, since work cannot be simulated in parts.
        """
        wait = rest_of(self.before[position], lasted)
        is_last = position == len(self.before) - 1
        return self.working(together(wait, self.breaks) if is_last else wait, clock)

    def working(self, wait: Wait, clock: Clock) -> Duration | None:
        """Return a wait as a `wait_before`: in working time, and without the common draw."""
        if not wait.mean:
            return None
        own = sqrt(max((1 + wait.variation**2) / (1 + self.common**2) - 1, 0))
        return lognormal(wait.mean * clock.open_share * clock.unit_seconds / clock.open_unit, own)


def rest_of(wait: Wait, lasted: float) -> Wait:
    if lasted <= JUST_BEGUN * wait.mean or not wait.mean:
        return wait
    return Wait(*what_is_left(wait.mean, wait.variation, lasted))


def together(first: Wait, second: Wait) -> Wait:
    """Return the sum of two independent waits."""
    mean = first.mean + second.mean
    variance = (first.mean * first.variation) ** 2 + (second.mean * second.variation) ** 2
    return Wait(mean, sqrt(variance) / mean if mean else 0)


def rounded(size: float) -> float:
    """Return the nearest of two sizes in each doubling, so that similar lots share times."""
    return float(2 ** (round(2 * log2(size)) / 2)) if size > 0 else 0.0

"""Dates for parties that share a schedule but not a budget, from one simulation."""

from collections.abc import Sequence
from itertools import accumulate
from typing import NamedTuple

from app.engine.dispatch import dispatch
from app.engine.layout import lay_out
from app.engine.pricing.bounds import Bounds
from app.engine.pricing.dates import price
from app.engine.pricing.finishes import Finishes
from app.engine.simulation import Sample, simulate
from app.model.network import build_network
from app.model.request import DEFAULT_SCENARIOS, QuoteRequest, Target

# Bounds the finishes that are held at once.
_PARTIES_AT_ONCE = 1000


class Party(NamedTuple):
    milestones: int
    """How many of the schedule's milestones are its own, after those of the parties before it."""
    target: Target


def dates_by_party(request: QuoteRequest, parties: Sequence[Party]) -> list[float]:
    """Each milestone's `due`, as if its party had asked alone. The request's target is unused."""
    layout = lay_out(build_network(request))
    order = dispatch(layout).order
    sample = Sample.of(layout, request.seed, request.scenarios or DEFAULT_SCENARIOS)
    dates: list[float] = []
    for first in range(0, len(parties), _PARTIES_AT_ONCE):
        some = parties[first : first + _PARTIES_AT_ONCE]
        ends = list(accumulate(party.milestones for party in some))
        rows = slice(len(dates), len(dates) + ends[-1])
        values, goals = simulate(layout, order, sample, 1, rows), layout.network.goals[rows]
        for party, end in zip(some, ends, strict=True):
            own = slice(end - party.milestones, end)
            finishes = Finishes.given(values[own], layout.shop.clocks.tolerance)
            dates += price(finishes, Bounds.of(goals[own]), party.target).due.tolist()
    return dates

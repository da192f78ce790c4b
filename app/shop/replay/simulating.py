"""Simulates a log's orders, each from what the plant would have known when it came in."""

from collections.abc import Sequence
from dataclasses import replace
from datetime import datetime
from math import ceil
from typing import NamedTuple

from app.learning.logs import came_in
from app.learning.lots import Lot
from app.learning.routings import LogRoutings
from app.learning.survey import survey_floor
from app.learning.survival import Floats
from app.learning.training import MOST_LOTS, learn
from app.model.durations import Exponential
from app.model.errors import InvalidInputError, QuoteFailedError
from app.model.instants import SECONDS_PER
from app.model.learnt import Calibration, Learnt
from app.model.plant import Plant
from app.shop.finishes import Finish
from app.shop.jobs.routings import Routings
from app.shop.jobs.schedules import Priority, RankedLot, too_far
from app.shop.plant import NamedPlant
from app.shop.replay.known import KnownLots, Orders
from app.shop.simulation import Simulation, scenarios_for
from app.shop.state import PlantState

# Times are learnt afresh whenever the orders that they rest on have grown by this share.
RELEARN_AT_GROWTH = 0.05
# The operations x scenarios of one quote. It is less than an offer's, as there are thousands.
EFFORT = 20_000
# What an operation is taken to need while the log has shown no work at all.
BLIND_SECONDS = 3600


class Stretch(NamedTuple):
    """Orders that are quoted with the same learnt times. All go by their number."""

    learnt_by: int
    """The order at whose coming the times are learnt."""
    orders: list[int]


class Simulated(NamedTuple):
    learnt: Learnt
    finishes: dict[int, Floats | str]
    """By order: its uncorrected seconds at `KNOT_LEVELS`, or why it has no finish."""


def stretches(numbers: Sequence[int]) -> list[Stretch]:
    """Return these rising numbers in stretches, whose limits depend on no later order."""
    found: list[Stretch] = []
    begin = end = 0
    for number in numbers:
        while number >= end:
            begin, end = end, end + max(ceil(RELEARN_AT_GROWTH * min(end, MOST_LOTS)), 1)
        if not found or found[-1].learnt_by != begin:
            found.append(Stretch(begin, []))
        found[-1].orders.append(number)
    return found


class LogSimulator:
    """Takes stretches in rising order. Without a `plant`, the reports so far stand in for it."""

    def __init__(self, orders: Orders, time_zone: str, plant: Plant | None) -> None:
        self._orders, self._time_zone, self._given = orders, time_zone, plant
        self._known = KnownLots(orders, plant.time_unit if plant else "hours")
        self._routed: dict[int, Lot] = {}

    def simulate(self, stretch: Stretch) -> Simulated:
        self._learn(stretch.learnt_by)
        finishes: dict[int, Floats | str] = {}
        for number in stretch.orders:
            try:
                finishes[number] = self._finish(number).knots
            except (InvalidInputError, QuoteFailedError) as error:
                finishes[number] = str(error)
        return Simulated(self._learnt, finishes)

    def _advance(self, number: int) -> datetime:
        for changed in self._known.advance(number):
            self._routed.pop(changed, None)
        return came_in(self._orders[number])

    def _learn(self, number: int) -> None:
        """Learn from the orders before this one, as they stood when it came in."""
        now = self._advance(number)
        recent = self._known.lots[:number][-MOST_LOTS:]
        plant = self._given or survey_floor(recent, self._time_zone, "hours", now)
        self._plant = NamedPlant.of(plant, "replay").without_products
        self._routings, self._routed = LogRoutings(plant, recent), {}
        self._learnt = learn(plant, map(self._routings.routed, recent), now)
        self._timed = Routings(PlantState(self._plant, self._learnt, Calibration(), (), now))

    def _finish(self, number: int) -> Finish:
        now = self._advance(number).replace(microsecond=0)
        state = PlantState(self._plant, self._learnt, Calibration(), (), now)
        # Without resources, no order gets in another's way.
        others = [n for n in self._known.open if n != number] if self._plant.resources else []
        lots = [self._lot(n) for n in [*others, number]]
        # The floor of the log went by the plant's own promises, if by any, and held nothing back.
        ranked = [RankedLot(lot, Priority(lot.finish_by)) for lot in lots]
        scenarios = scenarios_for(ranked, EFFORT)
        simulation, name = Simulation(state, ranked, scenarios, routings=self._timed), lots[-1].id
        if failure := simulation.work.failures.get(name):
            raise failure
        finish = Finish(state, lots[-1:], simulation.run(only=[name]))
        if not finish.is_reached(0.9):
            raise too_far(name)
        return finish

    def _lot(self, number: int) -> Lot:
        if number not in self._routed:
            lot = self._routings.routed(self._known.lots[number])
            self._routed[number] = lot if self._learnt.observations else self._with_guesses(lot)
        return self._routed[number]

    def _with_guesses(self, lot: Lot) -> Lot:
        guess = {"duration": Exponential(mean=BLIND_SECONDS / SECONDS_PER[self._plant.time_unit])}
        operations = [
            o.model_copy(update=guess) if o.duration is o.per_unit is o.per_cycle is None else o
            for o in lot.operations
        ]
        return replace(lot, operations=operations)

"""Quotes a log's orders, each from what the plant would have known when it came in."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from datetime import datetime
from math import ceil

from app.learning.calibration import calibrate
from app.learning.logs import came_in, rows_by_order
from app.learning.lots import Lot
from app.learning.routings import LogRoutings
from app.learning.survey import survey_floor
from app.learning.training import MOST_LOTS, learn
from app.model.durations import Exponential
from app.model.errors import InvalidInputError, QuoteFailedError
from app.model.history import LogEntry
from app.model.instants import SECONDS_PER
from app.model.learnt import Calibration, Claim
from app.model.plant import Plant
from app.shop.finishes import Finish
from app.shop.jobs.routings import Routings
from app.shop.jobs.schedules import Priority, RankedLot, too_far
from app.shop.plant import NamedPlant
from app.shop.replay.known import KnownLots
from app.shop.simulation import Simulation, scenarios_for
from app.shop.state import PlantState

# So many orders are quoted ahead of the first date that matters, to fit its correction.
WARM_UP = 300
# Times are learnt afresh whenever the orders that they rest on have grown by this share. The
# correction takes less effort, and is also renewed after this many orders.
RELEARN_AT_GROWTH, RECALIBRATE_EVERY = 0.05, 10
# The operations x scenarios of one quote. It is less than an offer's, as there are thousands.
EFFORT = 20_000
# What an operation is taken to need while the log has shown no work at all.
BLIND_SECONDS = 3600

Orders = Sequence[Sequence[LogEntry]]


def claims_for_history(
    plant: Plant, entries: Sequence[LogEntry], known: Mapping[str, Claim]
) -> dict[str, Claim]:
    """Return what the plant would have said of a log's latest orders, beyond those `known`."""
    orders = rows_by_order(entries)
    latest = range(max(len(orders) - WARM_UP, 0), len(orders))
    missing = [number for number in latest if orders[number][0].order not in known]
    quoted = Replay(orders, plant.time_zone, plant, known).quote(missing)
    return {orders[number][0].order: said for number, said in quoted if isinstance(said, Claim)}


class Replay:
    """Without a `plant`, the reports so far stand in for its master data."""

    def __init__(
        self,
        orders: Orders,
        time_zone: str,
        plant: Plant | None = None,
        claims: Mapping[str, Claim] = {},
    ) -> None:
        self._orders, self._time_zone, self._given = orders, time_zone, plant
        self.known = KnownLots(orders, plant.time_unit if plant else "hours")
        self._claims = {n: claims[o[0].order] for n, o in enumerate(orders) if o[0].order in claims}
        self._routed: dict[int, Lot] = {}

    def quote(self, numbers: Sequence[int]) -> Iterator[tuple[int, Claim | str]]:
        """Yield these orders in turn, each with what was said of it or why it got no date."""
        learnt_by, learnt_at, calibrated_at = lessons(len(self._orders)), -1, -1
        calibration = Calibration()
        for number in numbers:
            if learnt_by[number] > learnt_at:
                learnt_at, calibrated_at = learnt_by[number], -RECALIBRATE_EVERY
                self._learn(learnt_at)
            self._advance(number)
            now = came_in(self._orders[number])
            if number >= calibrated_at + RECALIBRATE_EVERY:
                finishes, calibrated_at = self.known.finishes, number
                outcomes = [(c, finishes[n]) for n, c in self._claims.items() if n < number]
                calibration = calibrate(outcomes, self._learnt, now)
            try:
                self._claims[number] = self._claim(number, calibration, now)
            except (InvalidInputError, QuoteFailedError) as error:
                yield number, str(error)
            else:
                yield number, self._claims[number]

    def _advance(self, number: int) -> None:
        for changed in self.known.advance(number):
            self._routed.pop(changed, None)

    def _learn(self, number: int) -> None:
        """Learn from the orders before this one, as they stood when it came in."""
        self._advance(number)
        now, recent = came_in(self._orders[number]), self.known.lots[:number][-MOST_LOTS:]
        plant = self._given or survey_floor(recent, self._time_zone, "hours", now)
        self._plant = NamedPlant.of(plant, "replay").without_products
        self._routings, self._routed = LogRoutings(plant, recent), {}
        self._learnt = learn(plant, map(self._routings.routed, recent), now)
        self._timed = Routings(PlantState(self._plant, self._learnt, Calibration(), (), now))

    def _claim(self, number: int, calibration: Calibration, now: datetime) -> Claim:
        state = PlantState(self._plant, self._learnt, calibration, (), now.replace(microsecond=0))
        # Without resources, no order gets in another's way.
        others = [n for n in self.known.open if n != number] if self._plant.resources else []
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
        return finish.claim()

    def _lot(self, number: int) -> Lot:
        if number not in self._routed:
            lot = self._routings.routed(self.known.lots[number])
            self._routed[number] = lot if self._learnt.observations else self._with_guesses(lot)
        return self._routed[number]

    def _with_guesses(self, lot: Lot) -> Lot:
        guess = {"duration": Exponential(mean=BLIND_SECONDS / SECONDS_PER[self._plant.time_unit])}
        operations = [
            o.model_copy(update=guess) if o.duration is o.per_unit is o.per_cycle is None else o
            for o in lot.operations
        ]
        return replace(lot, operations=operations)


def lessons(count: int) -> list[int]:
    """Return for each order the one at whose coming the times were last learnt."""
    found: list[int] = []
    while (number := len(found)) < count:
        found += [number] * max(ceil(RELEARN_AT_GROWTH * min(number, MOST_LOTS)), 1)
    return found

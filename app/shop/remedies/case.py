"""One promised order among the others, and the trying of changes for its sake."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from datetime import datetime
from functools import cached_property
from typing import NamedTuple

import numpy as np

from app.engine.kernel.records import Array
from app.learning.clocks import Clock
from app.learning.lots import Lot
from app.model.orders import Impact
from app.model.plant import DEFAULT_ON_TIME_PROBABILITY
from app.model.remedies import LineChance, Remedy, RemedyKind, RemedyToApply
from app.model.schedule import Operation
from app.shop.backlog import as_confirmed
from app.shop.forecasts.reading import chance_of
from app.shop.jobs.schedules import Priority
from app.shop.offers.guard import TOLERANCE
from app.shop.offers.impact import impacts
from app.shop.orders.records import LineRecord, OrderRecord, Part
from app.shop.simulation import Run, Simulation, scenarios_for
from app.shop.state import PlantState
from app.shop.what_if.comparing import EFFORT

# The operations x scenarios of a run that only sizes a remedy.
SIZING_EFFORT = 400_000
# A size takes so many runs at most, and fewer and shorter ones where one exceeds that effort.
MOST_TRIES, FEWEST_TRIES = 12, 5
# A remedy that cannot restore the target must gain the first, and may give up the second of that.
LEAST_HELP, NEARLY = 0.1, 0.01
# No remedy is sized for certainty.
HIGHEST_TARGET = 0.99


class Aim(NamedTuple):
    """A date of the order, and how likely it is to be."""

    part: Part
    lots: tuple[str, ...]
    due: datetime
    target: float


class Size(NamedTuple):
    steps: int
    chances: Array
    """What it was sized to reach, by date in danger."""


def aims_of(order: OrderRecord) -> list[Aim]:
    """Return the order's promises, that of the whole last."""
    aims = []
    for part in order.parts if len(order.lines) > 1 else [order]:
        if part.promised:
            target = order.on_time_probability or part.relied_on or DEFAULT_ON_TIME_PROBABILITY
            target = min(target, HIGHEST_TARGET)
            aims.append(Aim(part, order.lots_of(part), part.promised.due_date, target))
    return aims


class Case:
    """All its runs share their random numbers, which are the first of the forecast's own."""

    def __init__(
        self, state: PlantState, orders: Sequence[OrderRecord], name: str, threads: int = 1
    ) -> None:
        self.state, self.threads, self._orders = state, threads, orders
        self.order = next(order for order in orders if order.id == name)
        self.others = [order for order in orders if order.id != name]
        self.aims, lots = aims_of(self.order), as_confirmed(orders)
        self.simulation = Simulation(state, lots, scenarios_for(lots, EFFORT), threads)
        self.before = Run(self.simulation, self.simulation.run())
        self._fewer, self._tries = scenarios_for(lots, SIZING_EFFORT), MOST_TRIES
        if self.simulation.effort * self._fewer > SIZING_EFFORT * self.simulation.scenarios:
            self._fewer, self._tries = self._fewer // 2, FEWEST_TRIES

    @cached_property
    def endangered(self) -> list[Aim]:
        """The dates that have fallen below their target by more than noise, the weakest first."""
        chances = [(chance_of(self.before, aim.lots, aim.due), aim) for aim in self.aims]
        chances.sort(key=lambda pair: pair[0])
        return [aim for chance, aim in chances if chance < aim.target - TOLERANCE]

    @cached_property
    def late_lines(self) -> list[LineRecord]:
        """The lines that may miss one of those dates."""
        order = self.order
        return [
            line
            for line in order.open_lines
            if any(
                order.name_of(line) in aim.lots
                and chance_of(self.before, order.lots_of(line), aim.due) < HIGHEST_TARGET
                for aim in self.endangered
            )
        ]

    @cached_property
    def late_work(self) -> list[str]:
        """The names of the late lines, and of all the lines that they wait for."""
        plans = self.simulation.work.materials.plans
        names = [self.order.name_of(line) for line in self.late_lines]
        for name in names:
            names += sorted(plans[name].upstream - {*names}) if name in plans else ()
        return names

    def work_left(self) -> Iterator[tuple[Lot, Operation]]:
        """Yield the unfinished operations of those lines, and of their made parts."""
        work = self.simulation.work
        for name in (lot for line in self.late_work for lot in work.materials.family(line)):
            if (ranked := work.lots.get(name) or work.given.get(name)) is None:
                continue
            lot = ranked.lot
            for operation in lot.operations:
                if not (operation.id in lot.reported and lot.reported[operation.id].finished):
                    yield lot, operation

    def hours_late(self, clock: Clock) -> float:
        """Return the hours of this clock by which the safe finish misses a date at most."""
        seconds, unit = self.state.clocks.seconds, self.state.unit_seconds
        finishes = (
            (max(seconds(aim.due), 0), self.before.finish(*aim.lots).quantile(aim.target) * unit)
            for aim in self.endangered
            if self.before.has(*aim.lots)
        )
        return max((clock.between(*pair) for pair in finishes), default=0) / 3600

    def simulation_of(self, state: PlantState, *changed: OrderRecord) -> Simulation:
        """Return the floor in this state, with these orders changed or added."""
        orders = {order.id: order for order in (*self._orders, *changed)}
        routings = self.simulation.work.routings if state.plant is self.state.plant else None
        scenarios = self.simulation.scenarios
        return Simulation(state, as_confirmed(orders.values()), scenarios, self.threads, routings)

    def glance(self, simulation: Simulation, priorities: Mapping[str, Priority] = {}) -> Run:
        """Return a short run, which has the finishes of this order alone."""
        own = [name for name in self.order.lots_of(self.order) if name in simulation.rows]
        rows = simulation.run(priorities, only=own, scenarios=self._fewer) if own else None
        finishes = np.full((len(simulation.rows), 1 if rows is None else rows.shape[1]), np.inf)
        if rows is not None:
            finishes[[simulation.rows[name] for name in own]] = rows
        return Run(simulation, finishes)

    def chances(self, run: Run) -> Array:
        """Return the probabilities of the dates in danger."""
        return np.array([chance_of(run, aim.lots, aim.due) for aim in self.endangered])

    def least(self, glance: Callable[[int], Run], guess: float, most: int) -> Size | None:
        """Return the least size found to restore the targets, or else to do as well as `most`.

        None if even that is of little help.
        """
        targets = np.array([aim.target for aim in self.endangered])
        # A short run must leave room for the scenarios that it lacks.
        doubt = 1 / self._fewer - 1 / self.simulation.scenarios
        wanted = np.minimum(targets + np.sqrt(targets * (1 - targets) * doubt), 1)
        low, high = 0, max(min(round(guess), most), 1)
        if np.any((guessed := self.chances(glance(high))) < wanted):
            best = self.chances(glance(most)) if high < most else guessed
            if np.any(best < wanted) and np.all(best - self.chances(self.before) < LEAST_HELP):
                return None
            wanted = np.where(best < wanted, best - NEARLY, wanted)
            low, high = (high, most) if np.any(guessed < wanted) else (0, high)
        for _ in range(self._tries - 1 - bool(low)):
            if high - low <= 1:
                break
            size = min((low + high) // 2, 2 * low) if low else high * 2 // 3
            is_enough = np.all(self.chances(glance(size)) >= wanted)
            low, high = (low, size) if is_enough else (size, high)
        return Size(high, wanted)

    def put_at_risk(self, impact: Sequence[Impact]) -> list[str]:
        """Return the orders that would be at risk, and are not yet."""
        already = {order.id for order in self.others if order.at_risk}
        return [each.order for each in impact if each.at_risk and each.order not in already]

    def remedy(
        self, kind: RemedyKind, detail: str, after: Run, order: OrderRecord, **change: object
    ) -> Remedy:
        """Return what a change comes to. `order` is the order as it is after it."""
        aims = aims_of(order)
        chances = [chance_of(after, aim.lots, aim.due) for aim in aims]
        impact = [] if after is self.before else impacts(self.others, self.before, after)
        shown = {"on_time_probability": chances[-1], "puts_at_risk": self.put_at_risk(impact)}
        return Remedy(
            kind=kind,
            detail=detail,
            on_time_probability=chances[-1],
            restores_target=all(
                chance >= aim.target - TOLERANCE for aim, chance in zip(aims, chances, strict=True)
            ),
            due_date=aims[-1].due,
            lines=[
                LineChance(
                    id=line.id,
                    quantity=line.quantity,
                    due_date=line.promised.due_date,
                    on_time_probability=chance_of(
                        after, order.lots_of(line), line.promised.due_date
                    ),
                )
                for line in order.open_lines
                if line.promised
            ],
            impact=impact,
            apply=RemedyToApply.model_validate(change | shown) if change else None,
        )


def run_of(simulation: Simulation) -> Run:
    return Run(simulation, simulation.run())

"""Places lots among a plant's open work: the heart of an offer, and of a backtest."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from datetime import datetime

from app.shop.jobs.schedules import Priority, RankedLot
from app.shop.offers.guard import Guard, Promise
from app.shop.offers.priorities import Ask, first_look, in_turn, safe_finish
from app.shop.offers.ranking import Ranking, rank_harmlessly
from app.shop.simulation import Run, Simulation

# A lot whose date allows for no orders to come is spared them until it is this surely finished.
_SPARED_UNTIL_LEVEL = 0.95
# New lots wait their turn behind so many promises, where trying to overtake is costly, and behind
# so many fresh ones: in a burst, overtaking uses up their margins, and all later lots are held.
LONG_BACKLOG, BURST = 100, 5


@dataclass(frozen=True)
class Placement(Run):
    """The run that gives the asking lots their dates."""

    priorities: dict[str, Priority]
    """Those that the asking lots had in it."""
    does_harm: bool = False
    """No priority and no hold was found to spare the promises, as when running work has grown."""
    sheltered: "Placement | None" = None
    """The run that forecasts will see, if they keep orders to come away for a while."""

    def unsheltered(self) -> "Placement":
        """Return the run with orders to come from now on.

        They are kept from promises that did not allow for them. A new date must allow for them
        all the same, or every later order would have to be held back for its sake too.
        """
        simulation = self.simulation.unsheltered()
        if simulation is self.simulation:
            return self
        finishes = simulation.run(self.priorities)
        return Placement(simulation, finishes, self.priorities, self.does_harm, self)

    def finish_by(self, ask: Ask) -> datetime:
        """Return the priority to store. A floor that does not rank by it still has `start_by`."""
        return self.priorities[ask.lot].finish_by or self.safe_finish(ask)

    def safe_finish(self, ask: Ask) -> datetime:
        offset = safe_finish(self.simulation, ask, self.finish(ask.lot))
        return self.simulation.state.moment(offset)

    def arrivals_from(self, lot: str) -> datetime | None:
        """Return until when the lot's date counts on no further orders getting in its way."""
        finish = self.finish(lot)
        finished = finish.before_correction(finish.quantile(_SPARED_UNTIL_LEVEL))
        spared = min(self.simulation.first_arrival, finished)
        return self.simulation.state.moment(spared) if spared > 0 else None


@dataclass(frozen=True)
class Baseline(Run):
    """The run without the asking lots."""

    _guards: list[tuple[Sequence[Promise], Guard]] = field(default_factory=list)

    def guard(self, promises: Sequence[Promise]) -> Guard:
        """Return the guard of these promises. The last is kept, as most offers have the same."""
        if not self._guards or self._guards[0][0] != promises:
            self._guards[:] = [(promises, Guard(self.simulation, self.finishes, promises))]
        return self._guards[0][1]


def run_as_before(simulation: Simulation, before: Sequence[RankedLot]) -> Baseline:
    """Return the run of the lots as they were, on the same layout if lots were only added."""
    lots, failed = simulation.work.given, simulation.work.failures
    added = lots.keys() - {each.lot.id for each in before}
    is_same = all(each.lot.id in failed or lots.get(each.lot.id) == each for each in before)
    if is_same and simulation.work.materials.is_untouched_by(added):
        return Baseline(simulation, simulation.run(without=added))
    sizes = simulation.scenarios, simulation.threads
    earlier = Simulation(simulation.state, before, *sizes, simulation.work.routings)
    return Baseline(earlier, earlier.run())


def place(
    simulation: Simulation,
    asks: Sequence[Ask],
    before: Baseline | None = None,
    promises: Sequence[Promise] = (),
    others: Sequence[tuple[Simulation, Baseline]] = (),
) -> Placement:
    """Rank the asking lots so that they harm none of `promises`, and run the floor with them.

    A lot that has a priority already starts from it, or from an earlier one if it can have that.
    `others` are floors that may come about instead, each with its run as it was before.
    """
    state, lots = simulation.state, simulation.work.lots
    priorities = {ask.lot: lots[ask.lot].priority._replace(not_before=None) for ask in asks}
    for name in (ask.lot for ask in asks if ask.is_agreed):
        priorities[name] = priorities[name]._replace(yields_until=None)
    if asks and state.floor_rule == "priority":
        look = first_look(simulation, asks, _means(before))
        for name, priority in priorities.items():
            found = look.finish_by[name]
            priorities[name] = priority._replace(finish_by=min(found, priority.finish_by or found))
        if len(promises) >= LONG_BACKLOG or sum(each.is_fresh for each in promises) >= BURST:
            priorities |= in_turn(simulation, priorities, look)
    if before and promises and asks and state.heeds_holds:
        floors = [(floor, was.guard(promises)) for floor, was in [(simulation, before), *others]]
        agreed = {ask.lot for ask in asks if ask.is_agreed}
        ranking = rank_harmlessly(floors, priorities, agreed)
    else:
        ranking = Ranking(priorities, simulation.run(priorities))
    return Placement(simulation, ranking.finishes, ranking.priorities, bool(ranking.harmed))


def _means(run: Run | None) -> Mapping[str, float]:
    if run is None:
        return {}
    return dict(zip(run.simulation.rows, run.finishes.mean(axis=1).tolist(), strict=True))

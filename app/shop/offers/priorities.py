"""Gives new lots their first priorities.

A date follows from a priority, and the priority from the date. So a lot is first tried behind all
work that has no time to spare, and then ranks by the finish that it had there, or by its requested
date if that is later. Its date comes from a run with that priority, which is stored with it.
"""

from collections.abc import Collection, Mapping, Sequence
from datetime import datetime
from typing import NamedTuple

from app.learning.clocks import Clock
from app.shop.finishes import Finish
from app.shop.jobs.schedules import Priority
from app.shop.offers.yielding import yielding
from app.shop.simulation import Simulation

# Enough for a mean and a rough margin, and enough to tell whether overtaking halves a lead time.
FIRST_LOOK_SCENARIOS, OVERTAKING_SCENARIOS = 64, 4
# A lot that is wanted late is started in time to be this safe.
SAFE_LEVEL = 0.99
# A lot that is to wait its turn overtakes only to save this share of its lead time.
LEAST_SAVING = 0.5
# Slack of less than this share of the time until a lot's latest start is only noise.
LEAST_SLACK = 0.25


class Ask(NamedTuple):
    """A lot that needs a date. Times are offsets."""

    lot: str
    level: float
    """The on-time probability that it is after."""
    wanted: float | None = None
    is_agreed: bool = False
    """It has been promised for `wanted`, however unlikely that is."""


class FirstLook(NamedTuple):
    finish_by: dict[str, datetime]
    slack: dict[str, float]
    """For the lots that are wanted later than they can be made, or rank so: by how much."""


def first_look(
    simulation: Simulation, asks: Sequence[Ask], before: Mapping[str, float]
) -> FirstLook:
    """Return where each lot would rank. `before` has the mean finishes of the standing lots."""
    is_wanted = any(ask.wanted is not None for ask in asks)
    look = _from_the_back(simulation, asks, ()) if is_wanted else FirstLook({}, {})
    hurried = [ask for ask in asks if ask.lot not in look.slack and not ask.is_agreed]
    if not hurried:
        return look
    least = min(own_time(simulation, ask.lot, longest=True) for ask in hurried)
    slack = look.slack | _slack_of_others(simulation, asks, before)
    resources = {name for ask in hurried for name in resources_of(simulation, ask.lot)}
    patient = [
        name
        for name, spare in slack.items()
        if spare >= least
        and not resources.isdisjoint(resources_of(simulation, name))
        and not simulation.work.left.is_running(simulation.lot(name))
    ]
    look.slack.update((name, slack[name]) for name in patient)
    if patient or not is_wanted:
        second = _from_the_back(simulation, hurried, patient)
        look.finish_by.update(second.finish_by)
    return look


def in_turn(
    simulation: Simulation, priorities: Mapping[str, Priority], look: FirstLook
) -> dict[str, Priority]:
    """Return new priorities for the new lots that gain little by overtaking work without slack."""
    state, lots = simulation.state, simulation.work.given
    hurried = {
        name: priority
        for name, priority in priorities.items()
        if name not in look.slack
        and not lots[name].priority.finish_by
        and not simulation.work.materials.downstream([name])
    }
    behind = yielding(
        simulation,
        hurried,
        (lots.keys() & simulation.rows.keys()) - look.slack.keys() - priorities.keys(),
    )
    if not behind:
        return {}
    rows = simulation.run(priorities, only=list(behind), scenarios=OVERTAKING_SCENARIOS)
    return {
        name: priority
        for (name, priority), mean in zip(behind.items(), rows.mean(axis=1), strict=True)
        if mean > state.offset(look.finish_by[name]) * (1 - LEAST_SAVING)
    }


def safe_finish(simulation: Simulation, ask: Ask, finish: Finish) -> float:
    """Return the latest mean finish that keeps the lot's date, and is not before its own."""
    if ask.wanted is None:
        return finish.mean
    safe = max(finish.mean, _less_margin(simulation, ask, finish, max(ask.level, SAFE_LEVEL)))
    return min(safe, _less_margin(simulation, ask, finish, ask.level)) if ask.is_agreed else safe


def resources_of(simulation: Simulation, name: str) -> set[str]:
    """Return all the resources that a lot may hold."""
    visits = simulation.visits(name)
    return {each for _, visit, _ in visits for each in (*visit.holds, *visit.alternatives)}


def own_time(simulation: Simulation, name: str, *, longest: bool = False) -> float:
    """Return the elapsed time of a lot's work on means: of all operations, or of the longest."""
    times = [v.work(pieces) / v.clock.open_share for _, v, pieces in simulation.visits(name)]
    return (max(times) if longest else sum(times)) / simulation.state.unit_seconds


def _from_the_back(
    simulation: Simulation, asks: Sequence[Ask], without: Collection[str]
) -> FirstLook:
    names, state = [ask.lot for ask in asks], simulation.state
    last = {name: Priority(rush=simulation.work.lots[name].priority.rush) for name in names}
    scenarios = min(FIRST_LOOK_SCENARIOS, simulation.scenarios // 8)
    rows = simulation.run(last, without, names, scenarios)
    look = FirstLook({}, {})
    for row, ask in enumerate(asks):
        finish = Finish(state, [simulation.lot(ask.lot)], rows[row : row + 1])
        look.finish_by[ask.lot] = state.moment(safe_finish(simulation, ask, finish))
        if ask.wanted is not None and (spare := ask.wanted - finish.quantile(ask.level)) > 0:
            look.slack[ask.lot] = spare
    return look


def _slack_of_others(
    simulation: Simulation, asks: Sequence[Ask], before: Mapping[str, float]
) -> dict[str, float]:
    """Return, for the standing lots that have slack, how long before `finish_by` they finish."""
    slack, others = {}, (before.keys() & simulation.work.given.keys()) - {ask.lot for ask in asks}
    for name, (_, priority, _) in simulation.work.lots.items():
        if name in others and priority.finish_by and not priority.rush:
            finish_by = simulation.state.offset(priority.finish_by)
            spare = finish_by - before[name]
            if spare > 0 and spare >= LEAST_SLACK * (finish_by - own_time(simulation, name)):
                slack[name] = spare
    return slack


def _less_margin(simulation: Simulation, ask: Ask, finish: Finish, level: float) -> float:
    """Return the wanted date less the lot's margin, in working time: a weekend is no margin."""
    assert ask.wanted is not None
    clock = simulation.work.routings.of(simulation.lot(ask.lot)).visits[-1].clock
    unit = clock.unit_seconds
    margin = max(clock.between(finish.mean * unit, finish.quantile(level) * unit), 0)
    return _earlier_by(clock, ask.wanted * unit, margin) / unit


def _earlier_by(clock: Clock, moment: float, work: float) -> float:
    left = clock.reading(moment) - work
    return min(clock.finish(0, left), moment) if left > 0 else min(moment, left)

"""How long a node works and waits, and when that work reaches its marks and its finish."""

from app.engine.kernel.clocks import elapsed_at, worked_by
from app.engine.kernel.compiled import compiled, inlined
from app.engine.kernel.draws import draw_one, mixed
from app.engine.kernel.records import (
    NONE,
    RUN,
    TO_START,
    WAIT,
    WORK,
    Array,
    Clocks,
    Distributions,
    Record,
    Shop,
    State,
)
from app.engine.kernel.rows import later
from app.engine.kernel.work import changeover_term, draw_wait, extend_work
from app.engine.reacting.kernel.heaps import at
from app.engine.reacting.kernel.records import ONLY_USE


@inlined
def turn_to_copy(sample: Record, copy: int) -> None:
    """An order to come draws by its turn alone, whatever jobs are listed. Those are copy 0."""
    sample.copy = mixed(copy, copy) >> 1 if copy else 0


@compiled
def drawn(distributions: Distributions, sample: Record, term: int, use: int) -> float:
    """`draw_one` as a call, where it is too rare to be worth its room."""
    return draw_one(distributions, sample, term, use)


@inlined
def sum_of_draws(distributions: Distributions, sample: Record, first: int, last: int) -> float:
    total = 0.0
    for term in range(first, last):
        total += draw_one(distributions, sample, term, ONLY_USE)
    return total


@inlined
def changeover(shop: Shop, state: State, step: int, resource: int, machine: int) -> float:
    set_up, own = state.families[machine, 0], at(shop.steps, step)
    if set_up < 0 or set_up == own.family or own.has_started:
        return 0.0
    term = changeover_term(shop, resource, set_up, own.family)
    return 0.0 if term == NONE else drawn(shop.distributions, state.sample[0], term, own.key)


@compiled
def with_troubles(
    shop: Shop, state: State, mode: Record, work: float, run: float
) -> tuple[float, float, float]:
    """Return work, run and wait with changeovers, risks and repairs, as in a fixed order."""
    scratch = state.scratch
    scratch[WORK, 0], scratch[RUN, 0] = work, run
    extend_work(shop, state, shop.steps[mode.step], mode)
    draw_wait(shop, state, mode)
    return scratch[WORK, 0], scratch[RUN, 0], scratch[WAIT, 0]


@inlined
def reach(
    shop: Shop,
    step: Record,
    calendar: int,
    rows: tuple[Array, Array, int],
    mark: int,
    span: tuple[float, float, float],
) -> tuple[float, int]:
    """Return when work reaches the row `mark`, and the link that held it up, or NONE.

    `span` is its beginning, its work up to the mark, and its whole run. `rows` has the times, the
    places and the base to find a row's time by. It is `kernel.placing`'s rule, for one scenario.
    """
    (time, work, run), (times, places, base), clocks = span, rows, shop.clocks
    worked, cause = _worked_by(clocks, calendar, time) + work, NONE
    for index in range(step.links_from, step.links_to):
        link = at(shop.links, index)
        if link.kind != TO_START and link.mark == mark:
            arrival = at(times, base + at(places, link.row)) + link.lag
            bound, time = (
                _worked_by(clocks, calendar, arrival) + link.share * run,
                later(time, arrival),
            )
            cause = index if bound >= worked else cause
            worked = later(worked, bound)
    if calendar:
        worked = elapsed_at(clocks, at(clocks.calendars, calendar), worked, -clocks.tolerance)
    return later(time, worked), cause


@inlined
def _worked_by(clocks: Clocks, calendar: int, time: float) -> float:
    return worked_by(clocks, at(clocks.calendars, calendar), time) if calendar else time

"""A layout's finishes and its plan on means, by whichever way its schedule is simulated."""

import numpy as np

from app.engine.corrections import corrected_rows
from app.engine.dispatch import Dispatched, dispatch
from app.engine.kernel.records import Array, Order
from app.engine.layout import Layout
from app.engine.reacting.course import typical_course
from app.engine.reacting.ranks import Changes, Ranking
from app.engine.reacting.running import awaiting, check_reached, react
from app.engine.simulation import Sample, simulate


def finishes_of(
    layout: Layout, order: Order | None, sample: Sample, threads: int, rows: slice
) -> Array:
    """Return the corrected finishes of a range of goals, or raise QuoteFailedError.

    A floor that reacts needs no `order`, and follows none.
    """
    goals = layout.network.goals[rows]
    if layout.floor is None:
        assert order is not None
        return corrected_rows(simulate(layout, order, sample, threads, rows), goals)
    floor = awaiting(Ranking(layout).floor(Changes()), goals)
    finishes = react(layout, floor, sample.seed, range(sample.size), threads)
    check_reached(layout, goals, finishes)
    return corrected_rows(finishes, goals)


def planned_order(layout: Layout) -> Dispatched:
    """Return the order of work on mean times: the one that is kept to, or a typical one."""
    if layout.floor is None:
        return dispatch(layout)
    course = typical_course(layout, Ranking(layout).floor(Changes()))
    return Dispatched(course.order, np.column_stack([course.start, course.finish]))

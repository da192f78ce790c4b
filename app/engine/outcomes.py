"""The finishes of a layout's milestones, by whichever way its schedule is simulated."""

from app.engine.corrections import corrected_rows
from app.engine.kernel.records import Array, Order
from app.engine.layout import Layout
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

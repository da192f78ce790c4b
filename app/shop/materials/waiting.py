"""How long a line can wait for a supply, rather than make or buy anew."""

from collections.abc import Sequence
from datetime import datetime

from app.shop.materials.lots import LineLot
from app.shop.materials.plans import LinePlan
from app.shop.materials.supplies import Supply
from app.shop.state import PlantState

# A supply is in time for a promise if it leaves this share of the line's lead time to spare.
MARGIN = 0.25


def times_needed(state: PlantState, lots: Sequence[LineLot]) -> dict[str, float]:
    """Return by line the offset until which it can do without its materials."""
    times = {lot.id: _needed_at(state, lot) for lot in lots}
    # What was given up for a later promise cannot be taken back by wanting it sooner.
    for swap in (lot.line.swap for lot in lots if lot.line.swap):
        for name, until in (swap.donors or {}).items():
            if name in times:
                times[name] = max(times[name], state.offset(until))
    return times


def in_good_time(
    state: PlantState, start_by: datetime, due: datetime, slack_until: datetime | None
) -> datetime:
    """Return when the materials of a line should be there."""
    if state.floor_rule != "priority":  # It will queue, however urgent it is by then.
        start_by = min(start_by, slack_until or state.now)
    return start_by - MARGIN * abs(due - start_by)


def is_in_time(state: PlantState, plan: LinePlan, supply: Supply) -> bool:
    """Whether a line waits for a supply, even if making or buying anew would be sooner.

    A latest start allows for no queue, so waiting until then may spend what the line's date counts
    on. A supply that its offer passed over stays so, unless it is brought forward.
    """
    line = plan.given.line
    then = line.passed_over.get(supply.job)
    if then is None or state.moment(supply.stated) < then:
        return supply.stated <= plan.needed_at
    return bool(line.waits_until and supply.stated <= state.offset(line.waits_until))


def _needed_at(state: PlantState, lot: LineLot) -> float:
    moments = lot.release, lot.line.needed_at, lot.line.waits_until
    return max([0.0, *(state.offset(moment) for moment in moments if moment)])

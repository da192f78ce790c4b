"""Orders that wait for their material are part of the flow of work that is to come."""

from collections.abc import Iterable
from datetime import datetime

from app.learning.lots import Lot
from app.shop.state import PlantState

# They stand in for that flow for as long as they are released at this share of its rate.
LEAST_SHARE = 0.5


def announced_until(state: PlantState, lots: Iterable[Lot]) -> datetime | None:
    """Return until when known lots take the place of orders to come, or they would count twice."""
    if not (arrivals := state.learnt.arrivals):
        return None
    ahead = sorted(state.offset(x.release) for x in lots if x.release and x.release > state.now)
    usual = (count * arrivals.mean_time_between for count in range(1, len(ahead) + 1))
    covered = [
        min(pair) for pair in zip(ahead, usual, strict=True) if LEAST_SHARE * pair[0] <= pair[1]
    ]
    return state.moment(max(covered)) if covered else None

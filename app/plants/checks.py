"""Keeps out work that could not be simulated. Once open, it would fail every later quote too."""

from collections.abc import Sequence
from datetime import timedelta

from app.learning.lots import Lot
from app.model.durations import Scenarios
from app.model.errors import InvalidInputError
from app.model.network import build_network
from app.model.schedule import Milestone, Operation
from app.plants.tasks import Shop

# Well within the engine's horizon, which a whole backlog and its spread have to fit.
FARTHEST_YEARS = 10
FARTHEST = timedelta(days=FARTHEST_YEARS * 366)


def obstacle(shop: Shop, lots: Sequence[Lot]) -> str | None:
    """Why the plant cannot do these lots, if there is a reason."""
    if not lots:
        return None
    try:
        for loaded in shop.loader().load(lots, ()):
            if loaded.finish > FARTHEST.total_seconds():
                return f"'{loaded.lot.id}' would not be finished within {FARTHEST_YEARS} years"
            if any(map(_lists_scenarios, loaded.lot.operations)):
                return f"'{loaded.lot.id}' has a 'scenarios' duration; in a plant use 'empirical'"
        build_network(shop.prepare(lots, [Milestone(id=lots[-1].id)]).request)
    except InvalidInputError as error:
        return error.faults[0].detail
    return None


def _lists_scenarios(operation: Operation) -> bool:
    """Such lists need one length throughout a schedule, which separate orders cannot agree on."""
    times = (time for _, time in operation), (t for a in operation.alternatives for _, t in a)
    return any(isinstance(time, Scenarios) for own in times for time in own)

"""Finds the reasons why a plant cannot take work on, without simulating it."""

from collections.abc import Sequence

from app.learning.lots import Lot
from app.model.durations import Scenarios
from app.model.errors import InvalidInputError
from app.model.network import build_network
from app.model.request import QuoteRequest
from app.model.schedule import Alternative, Operation
from app.shop.jobs.routings import Routings
from app.shop.jobs.schedules import OpenWork, RankedLot, too_far
from app.shop.plant import FARTHEST
from app.shop.state import PlantState


def obstacles(state: PlantState, lots: Sequence[Lot]) -> dict[str, str]:
    """Return, by lot, why it could not be made even on an empty floor."""
    work = OpenWork(state, [RankedLot(lot) for lot in lots])
    found = {name: error.detail for name, error in work.failures.items()}
    for lot, *_ in work.lots.values():
        line = work.materials.line_of.get(lot.id, lot.id)
        if any(map(_lists_scenarios, lot.operations)):
            found[line] = f"'{lot.id}' has a 'scenarios' duration; in a plant use 'empirical'"
        elif _outlasts_its_calendars(work.routings, lot):
            found[line] = too_far(lot.id).detail
    if found or not lots:
        return found
    try:
        schedule = work.schedule().model_copy(update={"orders_to_come": None})
        build_network(QuoteRequest(schedule=schedule, on_time_probability=1, scenarios=1))
    except InvalidInputError as error:
        place = error.faults[0].pointer.split("/")
        number = int(place[3]) if place[2:3] == ["jobs"] and place[3:] else 0
        name = [*work.lots][number] if number < len(work.lots) else lots[0].id
        return {work.materials.line_of.get(name, name): error.faults[0].detail}
    return {}


def _outlasts_its_calendars(routings: Routings, lot: Lot) -> bool:
    """Whether an operation that has not begun, and has no alternative, needs more than is open."""
    visits = zip(lot.operations, routings.of(lot).visits, strict=True)
    return any(
        visit.clock.finish(0, visit.work(routings.quantity(lot))) > FARTHEST.total_seconds()
        for operation, visit in visits
        if operation.id not in lot.reported and not visit.alternatives
    )


def _lists_scenarios(operation: Operation) -> bool:
    """Such lists need one length throughout a schedule, which separate orders cannot agree on."""
    parts: list[Operation | Alternative] = [operation, *operation.alternatives]
    times = (
        t
        for part in parts
        for t in (part.setup, part.duration, part.per_unit, part.per_cycle, part.wait)
    )
    return any(isinstance(time, Scenarios) for time in times)

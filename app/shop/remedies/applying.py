"""What a remedy changes. Showing one and applying it both go through here, so they agree."""

from collections.abc import Sequence

from app.model.errors import InvalidInputError, QuoteFailedError, unknown
from app.model.orders import OrderError
from app.model.remedies import LinePriority, NewDate, Overtime
from app.shop.offers.taking import Offer, take_offer
from app.shop.orders import lifecycle
from app.shop.orders.records import LineRecord, OrderRecord, Part
from app.shop.plant import NamedPlant
from app.shop.state import PlantState
from app.shop.what_if.hours import with_overtime
from app.shop.what_if.moments import read_moment, read_stretch


def plant_with(state: PlantState, overtime: Sequence[Overtime]) -> NamedPlant:
    """Return the master data with this overtime. Raises InvalidInputError."""
    plant = state.plant
    for index, period in enumerate(overtime):
        place = f"/overtime/{index}"
        plant = with_overtime(plant, period.calendar, read_stretch(state, period, place), place)
    return plant


def with_priorities(
    state: PlantState, order: OrderRecord, priorities: Sequence[LinePriority]
) -> OrderRecord:
    """Return a copy of the order whose lines rank as told. Raises InvalidInputError."""
    order = order.model_copy(deep=True)
    for index, priority in enumerate(priorities):
        line = _line(order, priority.line, f"/priority/{index}")
        finish_by = read_moment(state, priority.finish_by, f"/priority/{index}/finish_by")
        if line.yields_until and line.finish_by:
            line.yields_until += finish_by - line.finish_by
        line.finish_by = finish_by
        line.ahead |= priority.ahead
        # Up to now it was rightly left alone, which learning needs to know.
        line.not_before = line.not_before and min(line.not_before, state.moment(0))
    return order


def with_dates(state: PlantState, order: OrderRecord, dates: Sequence[NewDate]) -> OrderRecord:
    """Return a copy of the order as if it had been promised for these dates.

    Its priorities stay, since the dates were read off them. Raises InvalidInputError.
    """
    order = order.model_copy(deep=True)
    for index, date in enumerate(dates):
        place = f"/new_date/{index}"
        named: Part = _line(order, date.line, place) if date.line else order
        due = read_moment(state, date.due_date, f"{place}/due_date")
        for part in order.parts if len(order.lines) == 1 else [named]:
            if part.promised is None:
                raise InvalidInputError.at(f"{place}/line", "it has no promise to move")
            part.promised = part.promised.model_copy(update={"due_date": due})
            part.agreed = order.agreed = None
    return order


def asking_for(
    state: PlantState, order: OrderRecord, dates: Sequence[NewDate], by: str | None
) -> OrderRecord:
    """Return the order that asks for a quote of just these dates, since a promise needs one."""
    asking = with_dates(state, order, dates)
    asking.pending, asking.ignores_promise, asking.asked_by = True, False, by
    for part in asking.parts:
        part.relied_on = 0  # However unlikely a date is, it has been shown as such.
    return asking


def promise_anew(
    state: PlantState,
    order: OrderRecord,
    dates: Sequence[NewDate],
    offer: Offer | OrderError,
    quote_id: str,
    by: str | None,
) -> None:
    """Promise these dates, given the offer for `asking_for` them. Raises QuoteFailedError."""
    if isinstance(offer, OrderError):
        raise outdated(offer.detail)
    for part, wanted in zip(order.parts, with_dates(state, order, dates).parts, strict=True):
        if (
            wanted.promised
            and offer.dates[order.name_of(part)].due_date != wanted.promised.due_date
        ):
            raise outdated("these dates can no longer be promised")
        part.agreed = wanted.agreed
    order.error = None
    take_offer(state.plant, order, offer, quote_id, state.now)
    lifecycle.confirm(state.plant, order, state.now, by, None)


def outdated(reason: str) -> QuoteFailedError:
    """Return the refusal of a remedy that no longer does what was shown."""
    detail = f"the plant has changed since this remedy was shown: {reason}; ask for remedies again"
    return QuoteFailedError("remedy_outdated", detail)


def _line(order: OrderRecord, name: str, place: str) -> LineRecord:
    lines = {line.id: line for line in order.open_lines}
    if name not in lines:
        raise InvalidInputError.at(f"{place}/line", unknown("open line", name, lines))
    return lines[name]

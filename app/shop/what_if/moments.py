"""Reads the times of a change that is tried or applied. Faults raise InvalidInputError."""

from datetime import datetime, timedelta

from app.model.errors import Fault, InvalidInputError
from app.model.what_if import Stretch
from app.shop.plant import FARTHEST, FARTHEST_YEARS
from app.shop.state import PlantState


def read_moment(state: PlantState, text: str, place: str, *, end_of_day: bool = True) -> datetime:
    """Return a local time within the plant's horizon, to the second."""
    faults: list[Fault] = []
    if (moment := state.plant.read(text, place, faults, end_of_day=end_of_day)) is None:
        raise InvalidInputError(faults)
    if abs(moment - state.now) > FARTHEST:
        raise InvalidInputError.at(place, f"'{text}' is over {FARTHEST_YEARS} years from now")
    return moment.replace(microsecond=0)


def read_stretch(state: PlantState, stretch: Stretch, place: str) -> tuple[datetime, datetime]:
    """Return its beginning and its end, which is still to come."""
    begin = read_moment(state, stretch.begin, f"{place}/from", end_of_day=False)
    end = read_moment(state, stretch.end, f"{place}/to")
    end += timedelta(seconds=len(stretch.end) == len("2027-01-04"))
    if end <= max(begin, state.now):
        cause = f"is not after 'from', '{stretch.begin}'" if end <= begin else "has passed"
        raise InvalidInputError.at(f"{place}/to", f"'{stretch.end}' {cause}")
    # The past stays as it was, since running work is measured against it. An hour that has just
    # begun keeps its start, so that a retry names the same period.
    return (begin if begin > state.now - timedelta(hours=1) else state.moment(0)), end

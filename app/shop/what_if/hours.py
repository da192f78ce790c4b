"""A plant with other working hours: overtime, and machines that stand still."""

from collections.abc import Iterable, Iterator
from dataclasses import replace
from datetime import datetime

from app.model.calendars import WEEKDAYS, Calendar, Period, Shift
from app.model.durations import Uniform
from app.model.errors import InvalidInputError, unknown
from app.model.schedule import Job, Operation, Resource
from app.model.what_if import MOST_CHANGES, Stop, WhatIf
from app.shop.plant import NamedPlant
from app.shop.reports.outages import Outage
from app.shop.state import PlantState
from app.shop.what_if.moments import read_stretch

_ALWAYS = Calendar(
    id="always", shifts=[Shift.model_validate({"days": WEEKDAYS, "from": "00:00", "to": "24:00"})]
)


def with_hours(state: PlantState, changes: WhatIf) -> PlantState:
    """Return the plant with these stops and this overtime. Raises InvalidInputError."""
    plant, shifts = state.plant, list(enumerate(changes.overtime))
    # Calendars first, so that a resource's own copy has their overtime too.
    for index, extra in sorted(shifts, key=lambda pair: pair[1].calendar is None):
        place, name = f"/overtime/{index}", extra.calendar or ""
        if extra.resource:
            resource = _resource(plant, extra.resource, place)
            if resource.calendar is None:
                detail = f"'{resource.id}' has no calendar, so it works around the clock already"
                raise InvalidInputError.at(f"{place}/resource", detail)
            plant, name = _with_own_calendar(plant, resource)
        plant = with_overtime(plant, name, read_stretch(state, extra, place), place)
    outages, stops = list(state.outages), list[Job]()
    for index, stop in enumerate(changes.down):
        place = f"/down/{index}"
        resource = _resource(plant, stop.resource, place)
        begin, end = read_stretch(state, stop, place)
        if _stops_all(stop, resource, place):
            plant, name = _with_own_calendar(plant, resource)
            plant = _with_period(plant, name, "closed", (begin, end))
        elif begin <= state.now:
            outages.append(Outage(resource.id, stop.machines, end))
        else:
            stops += _as_jobs(replace(state, plant=plant), stop, (begin, end), place)
    return replace(state, plant=plant, outages=outages, other_jobs=stops)


def with_overtime(
    plant: NamedPlant, calendar: str, stretch: tuple[datetime, datetime], place: str
) -> NamedPlant:
    """Return the plant with one more period of overtime. Raises InvalidInputError."""
    known = [each.id for each in plant.calendars]
    if calendar not in known:
        raise InvalidInputError.at(f"{place}/calendar", unknown("calendar", calendar, known))
    return _with_period(plant, calendar, "overtime", stretch)


def _resource(plant: NamedPlant, name: str, place: str) -> Resource:
    known = {resource.id: resource for resource in plant.resources}
    if name not in known:
        raise InvalidInputError.at(f"{place}/resource", unknown("resource", name, known))
    return known[name]


def _stops_all(stop: Stop, resource: Resource, place: str) -> bool:
    machines = stop.machines or resource.machines
    if machines > resource.machines:
        detail = f"'{resource.id}' has only {resource.machines}"
        raise InvalidInputError.at(f"{place}/machines", detail)
    if MOST_CHANGES < machines < resource.machines:
        detail = f"stop all of a resource's machines, or at most {MOST_CHANGES}"
        raise InvalidInputError.at(f"{place}/machines", detail)
    return machines == resource.machines


def _as_jobs(
    state: PlantState, stop: Stop, stretch: tuple[datetime, datetime], place: str
) -> Iterator[Job]:
    """A calendar closes all machines or none, so a rush job takes each of those that stop."""
    clock = state.clocks.on(None, stop.resource)
    if length := clock.between(*map(state.clocks.seconds, stretch)) / clock.work_unit:
        exactly = Uniform(min=length, max=length)  # A plain number would get the plant's spread.
        held = [Operation(id="down", resource=stop.resource, duration=exactly)]
        for number in range(stop.machines or 0):
            release = stretch[0].isoformat()
            yield Job(id=f"{place}/{number}", operations=held, release=release, rush=True)


def _with_own_calendar(plant: NamedPlant, resource: Resource) -> tuple[NamedPlant, str]:
    """Return the plant in which nothing else works by the resource's calendar, and its id."""
    name = f"{resource.id} (what if)"
    if resource.calendar == name:
        return plant, name
    shared = next((each for each in plant.calendars if each.id == resource.calendar), _ALWAYS)
    own = resource.model_copy(update={"calendar": name})
    return _changed(
        plant,
        calendars=[*plant.calendars, shared.model_copy(update={"id": name})],
        resources=[own if each.id == own.id else each for each in plant.resources],
    ), name


def _with_period(
    plant: NamedPlant, name: str, field: str, stretch: tuple[datetime, datetime]
) -> NamedPlant:
    period = Period.model_validate({"from": stretch[0].isoformat(), "to": stretch[1].isoformat()})
    calendars = [
        each.model_copy(update={field: [*getattr(each, field), period]})
        if each.id == name and period not in getattr(each, field)
        else each
        for each in plant.calendars
    ]
    return _changed(plant, calendars=calendars)


def _changed(plant: NamedPlant, **fields: Iterable[Calendar | Resource]) -> NamedPlant:
    """A plain copy would keep what the plant has cached."""
    changed = NamedPlant.of(plant.model_copy(update=fields), plant.id, plant.version)
    # A worker's plant has no products from which to make its catalogue again.
    changed.__dict__["catalogue"] = plant.catalogue
    return changed

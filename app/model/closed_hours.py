"""When a schedule's resources do no work, for a chart of its plan."""

from collections import defaultdict

from pydantic import Field

from app.model.base import Output
from app.model.calendars import DAY_SECONDS
from app.model.opening import OpeningHours
from app.model.result import LocalTime
from app.model.schedule import Schedule


class ClosedPeriod(Output):
    begin: LocalTime = Field(serialization_alias="from")
    end: LocalTime = Field(serialization_alias="to")


class ClosedCalendar(Output):
    calendar: str
    resources: list[str]
    closed: list[ClosedPeriod]


class ClosedHours(Output):
    items: list[ClosedCalendar]
    """A resource that none of them lists is always open."""


def closed_hours(schedule: Schedule, days: int) -> ClosedHours:
    """List the closed periods of the resources' calendars, for so many days from the start."""
    timeline, horizon = schedule.timeline, days * DAY_SECONDS
    users = defaultdict(list)
    for resource in schedule.resources:
        users[resource.calendar].append(resource.id)

    items = []
    for calendar in (each for each in schedule.calendars if each.id in users):
        windows = OpeningHours(calendar, timeline).windows(0, horizon)
        edges = [0, *(edge for window in windows for edge in window), horizon]
        closed = [
            ClosedPeriod(
                begin=timeline.moment(begin / timeline.unit_seconds),
                end=timeline.moment(end / timeline.unit_seconds),
            )
            for begin, end in zip(edges[::2], edges[1::2], strict=True)
            if begin < end
        ]
        items.append(
            ClosedCalendar(calendar=calendar.id, resources=users[calendar.id], closed=closed)
        )
    return ClosedHours(items=items)

"""From a finish to the day on which goods leave and arrive, and back."""

from datetime import date, datetime, time, timedelta

from app.model.instants import from_timestamp
from app.model.opening import OpeningHours
from app.shop.plant import NamedPlant

# A calendar that has no day in so long before a date counts as having none before it.
_LOOK_BACK = timedelta(days=366)


def finish_for(
    plant: NamedPlant, requested: datetime | None, transit_days: int | None
) -> datetime | None:
    """Return by when goods must be finished to arrive by `requested`. None if that is the same."""
    if requested is None or not (transit_days or plant.shipping_calendar):
        return None
    local = requested.astimezone(plant.zone) - timedelta(days=transit_days or 0)
    for calendar in (each for each in plant.calendars if each.id == plant.shipping_calendar):
        day_end = datetime.combine(local.date() + timedelta(days=1), time(), plant.zone)
        hours = OpeningHours(calendar, plant.timeline(day_end))
        for span in (timedelta(days=8), _LOOK_BACK):
            if windows := hours.windows(-span.total_seconds(), -1):
                close = day_end.timestamp() + windows[-1][1]
                return plant.local(from_timestamp(min(close, local.timestamp()), plant.zone))
    return plant.local(local)


def arrival(ship_date: date, transit_days: int | None) -> date | None:
    return None if transit_days is None else ship_date + timedelta(days=transit_days)

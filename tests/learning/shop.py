"""Small plants and lots for tests, with times in hours after `at(0)`."""

from datetime import UTC, datetime, timedelta

from app.learning.lots import Lot, Reported
from app.model.history import LogEntry
from app.model.plant import Plant, check_plant

DAY_SHIFT = {
    "id": "days",
    "shifts": [{"days": ["mon", "tue", "wed", "thu", "fri"], "from": "08:00", "to": "16:00"}],
}


def at(hours):
    """From midnight on a Monday."""
    return None if hours is None else datetime(2027, 1, 4, tzinfo=UTC) + timedelta(hours=hours)


def plant_of(routings, resources=("saw", "mill"), **fields):
    plant = Plant.model_validate(
        {
            "resources": [{"id": r} if isinstance(r, str) else r for r in resources],
            "products": [{"id": name, "operations": steps} for name, steps in routings.items()],
            **fields,
        }
    )
    check_plant(plant)
    return plant


def step(name, duration=None, **fields):
    return {"id": name, "resource": name, "duration": duration, **fields}


def lot_of(plant, name, product, release=None, quantity=1, **times):
    """`saw=(1, 3)` says that the operation "saw" ran from hour 1 to hour 3."""
    reported = {
        operation: Reported(at(start), at(end)) for operation, (start, end) in times.items()
    }
    return Lot(str(name), plant.routings[product], product, quantity, at(release), reported)


def row(order, operation, start, end, **fields):
    return LogEntry(
        str(order), operation, fields.pop("resource", operation), at(start), at(end), **fields
    )

"""Which resources are down, and when they are expected back."""

from collections.abc import Iterable, Mapping
from datetime import datetime, timedelta
from typing import NamedTuple

from sqlalchemy import Connection, select

from app.learning.moments import moments
from app.model.instants import SECONDS_PER
from app.plants.master_data.repository import update_plant
from app.plants.tables import plants
from app.shop.orders.progress import StoredReport
from app.shop.plant import NamedPlant
from app.shop.reports.outages import Outage

# For a resource whose master data says nothing of repairs.
USUAL_REPAIR = timedelta(hours=4)


class _Word(NamedTuple):
    """A report on a resource, in POSIX seconds. Of two, the greater is the one that counts."""

    at: float
    is_up: bool
    until: float


def note_outages(connection: Connection, plant_id: str, reports: Iterable[StoredReport]) -> None:
    latest = connection.execute(select(plants.c.outages).filter_by(id=plant_id)).scalar_one()
    for report in reports:
        until = report.until.timestamp() if report.until else 0
        word = _Word(report.at.timestamp(), report.type == "up", until)
        latest[report.resource] = max(word, _Word(*latest.get(report.resource, word)))
    update_plant(connection, plant_id, outages=latest)


def outages_at(
    plant: NamedPlant, outages: Mapping[str, tuple[float, bool, float]], now: datetime
) -> list[Outage]:
    """With no word on its return, a resource is taken to stay down as long again as it has been."""
    back = []
    for resource in plant.resources:
        at, is_up, until = outages.get(resource.id, (0, True, 0))
        if is_up:
            continue
        if until <= now.timestamp():
            repair = USUAL_REPAIR.total_seconds()
            if resource.breakdowns:
                repair = moments(resource.breakdowns.repair)[0] * SECONDS_PER[plant.time_unit]
            until = now.timestamp() + max(now.timestamp() - max(at, until), repair)
        back.append(Outage(resource.id, None, datetime.fromtimestamp(until, now.tzinfo)))
    return back

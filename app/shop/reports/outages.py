"""Which machines are down, and when they are expected back.

`open_outages` and `not_ended_by` follow the reports, and their result is small enough to store.
`outages_in_force` reads it for one moment.
"""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from datetime import datetime, timedelta
from itertools import groupby
from typing import NamedTuple

from app.learning.moments import moments
from app.model.instants import SECONDS_PER
from app.model.plant import Plant
from app.model.schedule import Resource
from app.shop.reports.records import StoredReport

# For a resource whose master data says nothing of repairs.
USUAL_REPAIR = timedelta(hours=4)


class Outage(NamedTuple):
    """Machines that do no work before `until`. Those of one resource are different machines."""

    resource: str
    machines: int | None
    """None stands for all of them."""
    until: datetime


class OpenOutage(NamedTuple):
    """An outage as it was reported, whose end has not been."""

    resource: str
    machines: int | None
    """None stands for all of them."""
    since: datetime
    until: datetime | None


def open_outages(plant: Plant, reports: Iterable[StoredReport], now: datetime) -> list[OpenOutage]:
    """Return what the `down` and `up` reports leave open."""
    resources = {resource.id: resource for resource in plant.resources}
    standing = {r.digest: r for r in reports if r.resource in resources and not r.withdrawn}
    found = []
    for name, own in groupby(sorted(standing.values(), key=_sequence), lambda r: r.resource or ""):
        resource, outages = resources[name], list[OpenOutage]()
        for report in own:
            outages = [o for o in outages if _expected_back(plant, resource, o, report.at)]
            outages = (_after_up if report.type == "up" else _after_down)(resource, outages, report)
        found += [o for o in outages if _expected_back(plant, resource, o, now)]
    return found


def not_ended_by(outages: Iterable[OpenOutage], worked: Mapping[str, datetime]) -> list[OpenOutage]:
    """Drop the outages of all machines that began before the resource's latest known work."""
    return [o for o in outages if o.machines or worked.get(o.resource, o.since) <= o.since]


def outages_in_force(plant: Plant, outages: Sequence[OpenOutage], now: datetime) -> list[Outage]:
    """Return the machines that are down now, with the time at which each is expected back."""
    names = {outage.resource for outage in outages}
    return [
        outage
        for resource in plant.resources
        if resource.id in names
        for outage in _in_force(plant, resource, outages, now)
    ]


def _in_force(
    plant: Plant, resource: Resource, outages: Sequence[OpenOutage], now: datetime
) -> Iterator[Outage]:
    ends = [
        (back, outage.machines or resource.machines)
        for outage in outages
        if outage.resource == resource.id and (back := _expected_back(plant, resource, outage, now))
    ]
    left = resource.machines
    for back, machines in sorted(ends, reverse=True):
        if count := min(machines, left):
            yield Outage(resource.id, None if count == resource.machines else count, back)
            left -= count


def _sequence(report: StoredReport) -> tuple[object, ...]:
    """Order a resource's reports by time. At one moment, `up` and the later `until` prevail."""
    rest = report.type == "up", report.until or report.at, report.machines or 0
    return report.resource, report.at, *rest


def _after_down(
    resource: Resource, outages: list[OpenOutage], report: StoredReport
) -> list[OpenOutage]:
    """Outages of some machines add up. One of all machines replaces the one before it."""
    if report.machines and report.machines < resource.machines:
        return [*outages, OpenOutage(resource.id, report.machines, report.at, report.until)]
    partial = [outage for outage in outages if outage.machines]
    return [*partial, OpenOutage(resource.id, None, report.at, report.until)]


def _after_up(
    resource: Resource, outages: list[OpenOutage], report: StoredReport
) -> list[OpenOutage]:
    """Take the machines that are back out of the outages, those expected soonest first."""
    stop = next((outage for outage in outages if outage.machines is None), None)
    if stop and report.machines and any(outage.since > stop.since for outage in outages):
        # It speaks of the later failure. Work may have ended the stop without a word.
        return [stop, *_after_up(resource, [o for o in outages if o is not stop], report)]
    down = min(sum(o.machines or resource.machines for o in outages), resource.machines)
    left = down - (report.machines or down)
    kept = []
    for outage in sorted(outages, key=lambda o: (o.until or report.at, o.since), reverse=True):
        if (count := min(outage.machines or resource.machines, left)) > 0:
            kept.append(outage._replace(machines=count))
            left -= count
    return kept


def _expected_back(
    plant: Plant, resource: Resource, outage: OpenOutage, now: datetime
) -> datetime | None:
    """Return when the outage is expected to end, or None if it is taken to be over."""
    if outage.until and outage.until > now:
        return outage.until
    repair = USUAL_REPAIR
    if resource.breakdowns:
        mean = moments(resource.breakdowns.repair)[0] * SECONDS_PER[plant.time_unit]
        repair = timedelta(seconds=min(mean, timedelta(days=366).total_seconds()))
    if outage.until is None:
        return now + max(now - outage.since, repair, timedelta(seconds=1))
    # Repairs overrun, but floors also forget to say that a machine is back.
    latest = outage.until + min(repair, outage.until - outage.since)
    return latest if latest > now else None

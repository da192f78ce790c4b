"""From reports as they are sent to checked records, before anything is stored."""

from collections.abc import Iterator, Mapping, Sequence
from datetime import UTC, datetime

from app.model.errors import Fault, InvalidInputError, unknown
from app.model.parsing import MOST_FAULTS
from app.model.reports import Report
from app.shop.plant import FARTHEST, FARTHEST_YEARS, NamedPlant
from app.shop.reports.matching import CLOCK_SKEW
from app.shop.reports.records import StoredReport

# A clock that has lost its setting starts in 1900, 1970, 1980 or 2000.
LAST_UNSET_YEAR = 2000


def read_reports(plant: NamedPlant, sent: Sequence[Report], now: datetime) -> list[StoredReport]:
    """Raises InvalidInputError, with pointers that begin with the report's index."""
    machines = {resource.id: resource.machines for resource in plant.resources}
    reports = []
    faults: list[Fault] = []
    for index, report in enumerate(sent):
        at = plant.read(report.at, f"/{index}/at", faults)
        until = plant.read(report.until, f"/{index}/until", faults, end_of_day=True)
        causes = dict(_time_faults(plant, report, at, until, now))
        causes.update(_resource_faults(report, machines))
        faults += [Fault(f"/{index}/{name}", cause) for name, cause in causes.items()]
        if len(faults) >= MOST_FAULTS:
            break
        if at:
            reports.append(_record(report, at, until, now))
    if faults:
        raise InvalidInputError(faults)
    return reports


def why_in_future(plant: NamedPlant, moment: datetime, now: datetime) -> str | None:
    """Return why a moment cannot have passed, if it cannot."""
    if moment > now + CLOCK_SKEW:
        zone = plant.time_zone
        return f"{plant.local(moment).isoformat()} lies in the future; the plant's zone is {zone}"
    return None


def _time_faults(
    plant: NamedPlant, report: Report, at: datetime | None, until: datetime | None, now: datetime
) -> Iterator[tuple[str, str]]:
    if at and (cause := why_in_future(plant, at, now)):
        yield "at", cause
    if at and at.year <= LAST_UNSET_YEAR:
        yield "at", f"'{report.at}' looks like the time of a clock that was never set"
    # An outage is expected to last as long again, so its age must fit the horizon too.
    for name, moment in (("at", at if report.type == "down" else None), ("until", until)):
        if moment and abs(moment - now) > FARTHEST:
            yield name, f"'{getattr(report, name)}' is over {FARTHEST_YEARS} years from now"
    if at and until and until < at:
        yield "until", f"'{report.until}' is before the report's own time, '{report.at}'"


def _resource_faults(report: Report, machines: Mapping[str, int]) -> Iterator[tuple[str, str]]:
    if report.order is not None or report.resource is None:
        return
    if (count := machines.get(report.resource)) is None:
        yield "resource", unknown("resource", report.resource, machines)
    elif (report.machines or count) > count and not report.withdrawn:
        yield "machines", f"'{report.resource}' has only {count}"


def _record(report: Report, at: datetime, until: datetime | None, now: datetime) -> StoredReport:
    return StoredReport(
        type=report.type,
        at=at.astimezone(UTC),
        order_id=report.order,
        line=report.line,
        operation=report.operation,
        resource=report.resource,
        quantity_done=report.quantity_done,
        until=until and until.astimezone(UTC),
        quantity_scrapped=report.quantity_scrapped,
        machines=report.machines,
        received_at=now,
        withdrawn=report.withdrawn,
    )

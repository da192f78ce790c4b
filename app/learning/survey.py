"""Works out a plant's master data from a log."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from datetime import datetime
from statistics import median
from typing import NamedTuple

import numpy as np

from app.learning.logs import logged_lots
from app.learning.lots import Lot, Spell
from app.learning.moments import moments
from app.learning.routings import LogRoutings, usual_route
from app.learning.working_hours import usual_hours
from app.model.errors import some_of
from app.model.history import LogEntry
from app.model.instants import TimeUnit
from app.model.plant import Plant, Product
from app.model.schedule import Operation, Resource

# A resource has as many machines as suffice for this share of the time in which it works.
USUAL_SHARE = 0.95
# Spells of over so many times a resource's median were left clocked on, and show no machine.
LEFT_ON = 10
# A product's routing is taken from so many of its latest orders.
RECENT_LOTS = 20


class Survey(NamedTuple):
    plant: Plant
    assumed: list[str]
    """What a planner should check, in sentences."""


def survey(
    entries: Iterable[LogEntry], time_zone: str = "UTC", time_unit: TimeUnit = "hours"
) -> Survey:
    """Return the resources, calendar, products and routings that a log shows.

    LogRoutings have times only where the log has standards. The other times, and the floor's rule,
    are left to learning, which keeps them up to date.
    """
    lots = logged_lots(entries, time_unit)
    floor = survey_floor(lots, time_zone, time_unit)
    by_product: dict[str, list[Lot]] = defaultdict(list)
    for lot in lots:
        if lot.product:
            by_product[lot.product].append(lot)
    routings = LogRoutings(floor, lots)
    products = [_product(name, by_product[name], routings) for name in sorted(by_product)]
    plant = Plant(
        time_zone=time_zone,
        time_unit=time_unit,
        resources=floor.resources,
        calendars=floor.calendars,
        products=products,
    )
    return Survey(plant, _assumed(plant, by_product))


def survey_floor(
    lots: Sequence[Lot], time_zone: str, time_unit: TimeUnit, now: datetime | None = None
) -> Plant:
    """Return a plant with resources and a calendar alone. Running work counts until `now`."""
    spells: dict[str, list[Spell]] = defaultdict(list)
    for lot in lots:
        for report in lot.reported.values():
            for spell in report.work:
                if spell.resource:
                    spells[spell.resource].append(spell)
    calendar = usual_hours([spell for own in spells.values() for spell in own], time_zone)
    resources = [
        Resource(id=name, machines=_machines(spells[name], now), calendar=calendar and calendar.id)
        for name in sorted(spells)
    ]
    calendars = [calendar] if calendar else []
    return Plant(time_zone=time_zone, time_unit=time_unit, resources=resources, calendars=calendars)


def _machines(spells: list[Spell], now: datetime | None) -> int:
    spans = np.array([(s.start.timestamp(), (s.end or now or s.start).timestamp()) for s in spells])
    lengths = spans[:, 1] - spans[:, 0]
    if not lengths.any():
        return 1
    starts, ends = np.sort(spans[lengths <= LEFT_ON * np.median(lengths[lengths > 0])].T)
    edges = np.union1d(starts, ends)
    at_once = starts.searchsorted(edges, side="right") - ends.searchsorted(edges, side="right")
    time_with = np.bincount(at_once[:-1], np.diff(edges), minlength=2)[1:]
    return 1 + int(np.cumsum(time_with).searchsorted(USUAL_SHARE * time_with.sum()))


def _product(name: str, lots: Sequence[Lot], routings: LogRoutings) -> Product:
    recent = lots[-RECENT_LOTS:]
    operations = (routings.operation(name, step) for step in usual_route(recent))
    return Product(id=name, operations=[_with_standard(each, recent) for each in operations])


def _with_standard(operation: Operation, lots: Sequence[Lot]) -> Operation:
    """Fit a setup and a time per piece to the standards of lots of different sizes."""
    known = [
        (lot.quantity or 0, moments(logged.duration)[0])
        for lot in lots
        for logged in lot.operations
        if logged.id == operation.id and logged.duration is not None
    ]
    if not known:
        return operation
    counted = [(quantity, time) for quantity, time in known if quantity]
    slopes = [(t - u) / (q - r) for q, t in counted for r, u in counted if q > r]
    piece = median(slopes or [time / quantity for quantity, time in counted] or [0])
    if piece <= 0:
        return operation.model_copy(update={"duration": median(time for _, time in known)})
    setup = round(median(time - piece * quantity for quantity, time in counted), 9)
    if setup <= 0:
        piece = median(time / quantity for quantity, time in counted)
    return operation.model_copy(update={"per_unit": piece, "setup": setup if setup > 0 else None})


def _assumed(plant: Plant, by_product: dict[str, list[Lot]]) -> list[str]:
    said = []
    if not plant.resources:
        said.append("The log names no resources, so orders do not queue behind each other.")
    elif several := [f"{r.id} ({r.machines})" for r in plant.resources if r.machines > 1]:
        said.append(
            f"These resources often had several jobs at once, and got as many machines: "
            f"{some_of(several)}. The others have one."
        )
    else:
        said.append("Each resource has one machine, as it seldom had two jobs at once.")
    for calendar in plant.calendars:
        hours = ", ".join(f"{shift.begin} to {shift.end}" for shift in calendar.shifts)
        days = ", ".join(calendar.shifts[0].days)
        said.append(f"All resources work {days}, {hours} ({plant.time_zone}), with no holidays.")
    if plant.resources and not plant.calendars:
        said.append("All resources are always open: the log shows no regular closed hours.")
    if not by_product:
        said.append("The log names no products, so each order line must bring its operations.")
    if varying := [
        name
        for name, lots in by_product.items()
        if len({tuple(o.id for o in lot.operations) for lot in lots[-RECENT_LOTS:]}) > 1
    ]:
        said.append(
            f"Orders of these products took different routes, and the most typical one is their "
            f"routing: {some_of(sorted(varying))}."
        )
    operations = [operation for product in plant.products for operation in product.operations]
    if any(operation.alternatives for operation in operations):
        said.append("An operation may use any resource on which it has often been done.")
    if any(o.duration is o.per_unit is o.per_cycle is None for o in operations):
        said.append("Operations without a standard in the log take the times that are learnt.")
    return said

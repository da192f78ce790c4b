"""Quotes a simulated plant's orders as the service does, from what was reported until then."""

from collections.abc import Iterator
from dataclasses import replace
from datetime import datetime

from app.learning.requests import prepare

from app.engine.quoting import quote
from app.learning.calibration import calibrate
from app.learning.lots import Lot, Reported
from app.learning.training import learn
from app.model.history import LogEntry
from app.model.plant import Plant
from app.model.request import Target
from app.model.result import MilestoneQuote
from app.model.schedule import Milestone
from benchmarks.simulated_plant.truth import MACHINES, Kind, Order, Standard

# Times and the correction are renewed after this many orders.
RENEWAL = 20
TWO_SHIFTS = {"days": ["mon", "tue", "wed", "thu", "fri"], "from": "06:00", "to": "22:00"}


def master_data(kind: Kind, products: dict[str, list[Standard]]) -> Plant:
    """The standards are single numbers, and wrong. Nothing in them tells of transport."""
    calendar = "two shifts" if kind.shifts else None
    return Plant.model_validate(
        {
            "calendars": [{"id": calendar, "shifts": [TWO_SHIFTS]}] if calendar else [],
            "resources": [
                {"id": name, "machines": count, "calendar": calendar}
                for name, count in MACHINES.items()
            ],
            "products": [
                {"id": product, "operations": [_operation(step) for step in steps]}
                for product, steps in products.items()
            ],
        }
    )


def _operation(step: Standard) -> dict[str, object]:
    name = step.resource
    return {"id": name, "resource": name, "setup": step.setup, "per_unit": step.per_piece}


def log_of(orders: list[Order]) -> list[LogEntry]:
    return [
        LogEntry(order.id, name, name, start, end, order.product, order.quantity)
        for order in orders
        for name, start, end in order.steps
    ]


def lot_at(plant: Plant, order: Order, now: datetime) -> Lot:
    reported = {
        name: Reported(start, end if end <= now else None)
        for name, start, end in order.steps
        if start <= now
    }
    routing = plant.routings[order.product]
    return Lot(order.id, routing, order.product, order.quantity, order.release, reported)


def quotes(plant: Plant, orders: list[Order], target: Target) -> Iterator[MilestoneQuote]:
    lots, claims, unfinished = [], [], []
    for number, order in enumerate(orders):
        now = order.release
        for earlier in unfinished:
            lots[earlier] = lot_at(plant, orders[earlier], now)
        unfinished = [*(n for n in unfinished if not lots[n].finished), number]
        if number % RENEWAL == 0:
            learnt = learn(plant, lots, now)
            outcomes = zip(claims, (lot.finished for lot in lots), strict=True)
            calibration = calibrate(outcomes, learnt, now)
        lots.append(replace(lot_at(plant, order, now), reported={}))
        work, milestones = [lots[n] for n in unfinished], [Milestone(id=order.id)]
        prepared = prepare(plant, learnt, calibration, work, milestones, target, now)
        result = quote(prepared.request).result
        claims.append(prepared.claims(result)[order.id])
        yield result.milestones[0]

"""The changes to a plant's orders, each inside its caller's write transaction."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from functools import partial
from itertools import islice

from sqlalchemy import Connection

from app.database import now
from app.errors import ConflictError
from app.model.errors import Fault, InvalidInputError
from app.model.orders import Order
from app.model.parsing import MOST_FAULTS
from app.plants.master_data.repository import locked_plant, next_turns, read_count
from app.plants.offers.repository import count_offer
from app.plants.orders.outcomes import finishes_of, record_finishes
from app.plants.orders.repository import (
    add_orders,
    find_orders,
    orders_by_id,
    read_order,
    save_orders,
)
from app.plants.reports.outages import note_outages
from app.plants.reports.repository import reports_by_order
from app.plants.reports.traces import note_traces
from app.plants.state import read_state
from app.plants.tables import orders
from app.shop.materials.links import link_faults
from app.shop.obstacles import obstacles
from app.shop.orders import lifecycle
from app.shop.orders.intake import Intake
from app.shop.orders.records import OrderRecord
from app.shop.plant import NamedPlant


def take_orders(
    connection: Connection, plant_id: str, sent: Sequence[Order], by: str | None
) -> set[str]:
    """Store all of these orders or none, and return the ids of those that are new.

    Raises InvalidInputError, with pointers that begin with the order's index.
    """
    plant = expire_offers(connection, plant_id)
    ids = [order.id for order in sent]
    held = orders_by_id(connection, plant_id, ids)
    reports = reports_by_order(connection, plant_id, ids)
    finishes = finishes_of(held.values())
    intake, turns = Intake(plant, now(), by), next_turns(connection, plant_id, len(sent))
    taken: dict[int, OrderRecord] = {}
    faults: list[Fault] = []
    seen = set()
    for index, (order, turn) in enumerate(zip(sent, turns, strict=True)):
        try:
            if order.id in seen:
                raise InvalidInputError.at("/id", f"order '{order.id}' is listed twice")
            seen.add(order.id)
            taken[index] = intake.take(order, held.get(order.id), reports[order.id], turn)
        except InvalidInputError as error:
            faults += [Fault(f"/{index}{fault.pointer}", fault.detail) for fault in error.faults]
            if len(faults) >= MOST_FAULTS:
                break
    asking = {index: order for index, order in taken.items() if order.turn in turns}
    faults += islice(link_faults(asking, partial(orders_by_id, connection, plant_id)), MOST_FAULTS)
    faults += [Fault(f"/{i}/lines", why) for i, why in _obstacles(connection, plant, asking)]
    if faults:
        raise InvalidInputError(faults[:MOST_FAULTS])
    changed = [order for order in taken.values() if order.id in held]
    record_finishes(connection, changed, finishes)
    save_orders(connection, changed)
    add_orders(connection, [order for order in taken.values() if order.id not in held])
    if work := [report for own in reports.values() for report in own if not report.withdrawn]:
        note_outages(connection, plant, taken.values(), work)
        note_traces(connection, plant, taken.values(), work)
    return seen - held.keys()


def requote(connection: Connection, plant_id: str, order_id: str, by: str | None) -> None:
    """Have an order wait for a new offer."""
    with _changing(connection, plant_id, order_id) as (plant, order):
        reports = reports_by_order(connection, plant_id, [order_id])[order_id]
        Intake(plant, now(), by).requote(order, reports, next_turns(connection, plant_id, 1)[0])
        for _, reason in _obstacles(connection, plant, {0: order}):
            raise ConflictError("order_infeasible", f"with today's master data, {reason}")


def confirm(
    connection: Connection, plant_id: str, order_id: str, quote_id: str | None, by: str | None
) -> OrderRecord:
    """Make an offer a promise. With `quote_id`, only if that is still its latest quote."""
    with _changing(connection, plant_id, order_id) as (plant, order):
        if any(line.offered_finish_by for line in order.lines):
            offers = read_count(connection, plant_id, "offers")
            lifecycle.keep_priorities_if_overtaken(order, offers)
            count_offer(connection, plant_id, offers)  # One that is under way must start again.
        lifecycle.confirm(plant, order, now(), by, quote_id)
    return order


def cancel(connection: Connection, plant_id: str, order_id: str) -> OrderRecord:
    with _changing(connection, plant_id, order_id) as (_, order):
        lifecycle.cancel(order)
    return order


def expire_offers(connection: Connection, plant_id: str) -> NamedPlant:
    """Take the plant's lock, end the offers whose time is up, and return the plant."""
    plant = locked_plant(connection, plant_id)
    due = find_orders(connection, plant_id, orders.c.expires_at <= now())
    for order in due:
        lifecycle.expire(order)
    save_orders(connection, due)
    return plant


@contextmanager
def _changing(
    connection: Connection, plant_id: str, order_id: str
) -> Iterator[tuple[NamedPlant, OrderRecord]]:
    plant = expire_offers(connection, plant_id)
    order = read_order(connection, plant_id, order_id)
    yield plant, order
    save_orders(connection, [order])


def _obstacles(
    connection: Connection, plant: NamedPlant, asking: dict[int, OrderRecord]
) -> Iterator[tuple[int, str]]:
    """Yield the index of each order that the plant could never make, with the reason."""
    if lots := [lot for order in asking.values() for lot in order.open_lots]:
        found = obstacles(read_state(connection, plant), lots)
        for index, order in asking.items():
            if reasons := [found[name] for name in order.lots_of(order) if name in found]:
                yield index, reasons[0]

"""Deletes what came to nothing in a plant.

Finished and cancelled orders stay, with their reports: learning reads them, a late report is held
against the earlier ones, and an order that an ERP posts again must not count as new work.
"""

from collections.abc import Iterator
from datetime import datetime

from sqlalchemy import exists, select

from app.database import Database
from app.plants.master_data.repository import lock_plant
from app.plants.orders.repository import find_orders
from app.plants.tables import (
    awaited_orders,
    orders,
    plant_quotes,
    plant_versions,
    plants,
    reports,
    stock_moves,
)
from app.retention.batches import BATCH, deleting, in_batches
from app.shop.orders.records import OrderRecord, latest

_CAME_TO_NOTHING = (
    orders.c.status.in_(("inquiry", "expired", "failed")),
    orders.c.unquoted_since.is_(None),
    *(
        ~exists().where(column.table.c.plant_id == orders.c.plant_id, column == orders.c.id)
        for column in (reports.c.order_id, stock_moves.c.order_id, awaited_orders.c.awaited_id)
    ),
)


def prune_orders(database: Database, before: datetime) -> int:
    """Delete inquiries, and expired and failed orders, that were never promised or worked on."""
    count = 0
    for plant in _plant_ids(database):
        query = select(orders.c.number).where(orders.c.plant_id == plant, *_CAME_TO_NOTHING)
        for rows in in_batches(database, query, orders.c.number):
            with deleting(database) as connection:
                lock_plant(connection, plant)
                in_batch = orders.c.number.in_([row.number for row in rows])
                found = find_orders(connection, plant, in_batch, *_CAME_TO_NOTHING)
                ids = [order.id for order in found if _is_forgotten(order, before)]
                removal = orders.delete().where(orders.c.plant_id == plant, orders.c.id.in_(ids))
                count += connection.execute(removal).rowcount
    return count


def prune_reports(database: Database, before: datetime) -> int:
    """Delete reports on orders that never came."""
    count, report = 0, reports.c
    has_order = exists().where(orders.c.plant_id == report.plant_id, orders.c.id == report.order_id)
    for plant in _plant_ids(database):
        is_stray = (report.plant_id == plant) & report.order_id.is_not(None) & ~has_order
        query = select(report.digest).where(is_stray, report.received_at < before)
        for rows in in_batches(database, query, report.digest):
            with deleting(database) as connection:
                lock_plant(connection, plant)
                in_batch = report.digest.in_([row.digest for row in rows])
                count += connection.execute(reports.delete().where(is_stray, in_batch)).rowcount
    return count


def prune_versions(database: Database, before: datetime) -> int:
    """Delete master data that were replaced before `before`, unless a kept offer rests on them."""
    count, version = 0, plant_versions.c.version
    for plant in _plant_ids(database):
        own = plant_versions.c.plant_id == plant
        with database.read() as connection:
            old = select(version).where(own, plant_versions.c.created_at < before)
            replaced = connection.scalars(old.order_by(version)).all()[:-1]
            used = select(plant_quotes.c.plant_version).filter_by(plant_id=plant).distinct()
            unused = sorted(set(replaced) - set(connection.scalars(used)))
        for start in range(0, len(unused), BATCH):
            with deleting(database) as connection:
                removal = plant_versions.delete().where(own, version.in_(unused[start:][:BATCH]))
                count += connection.execute(removal).rowcount
    return count


def quotes_of_orders(database: Database) -> set[str]:
    """Return the quotes behind each order's latest offer, its promises and its first promises."""
    return {
        quote
        for rows in in_batches(database, select(*orders.c["number", "record"]), orders.c.number)
        for row in rows
        for quote in _quotes_of(OrderRecord.model_validate_json(row.record))
    }


def _quotes_of(order: OrderRecord) -> Iterator[str]:
    if order.quote:
        yield order.quote
    for part in (order, *order.lines):
        dates = (part.quoted, part.promised, part.first_promised)
        yield from (each.quote for each in dates if each)


def _is_forgotten(order: OrderRecord, before: datetime) -> bool:
    parts = (order, *order.lines)
    was_promised = any(part.promised or part.first_promised or part.agreed for part in parts)
    return not was_promised and (latest(order.changed_at, order.expires) or before) < before


def _plant_ids(database: Database) -> list[str]:
    with database.read() as connection:
        return list(connection.scalars(select(plants.c.id)))

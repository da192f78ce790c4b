"""Brings the plans of lines up to date before their reports are booked."""

from collections.abc import Mapping, Sequence
from datetime import datetime

from sqlalchemy import Connection

from app.plants.orders.repository import open_orders
from app.plants.state import read_state
from app.shop.materials.replanning import Presumed, presumed_lines, replan
from app.shop.orders.records import OrderRecord
from app.shop.plant import NamedPlant
from app.shop.reports.records import StoredReport


def renew_plans(
    connection: Connection,
    plant: NamedPlant,
    orders: Sequence[OrderRecord],
    reports: Mapping[str, Sequence[StoredReport]],
    moment: datetime,
) -> None:
    """Call it under the plant's lock. Few reports need it, and only those read the open orders."""
    presumed: Presumed = {}
    for order in orders:
        presumed |= presumed_lines(plant, order, reports[order.id])
    if presumed:
        own = {order.id: order for order in orders}
        backlog = [own.get(order.id, order) for order in open_orders(connection, plant.id)]
        replan(read_state(connection, plant), backlog, presumed, moment)

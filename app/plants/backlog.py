"""A plant's open work at one moment, in the order in which it is served."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from functools import lru_cache

from sqlalchemy import Connection, select

from app.database import now
from app.learning.lots import Lot
from app.model.learnt import Calibration, Learnt
from app.plants.master import Site, read_site
from app.plants.outages import expected_back
from app.plants.records import LineRecord, OrderRecord
from app.plants.storage import open_orders
from app.plants.tables import plants
from app.plants.tasks import Shop

GoesFirst = Callable[[OrderRecord, LineRecord], bool]


@dataclass(frozen=True)
class Backlog:
    site: Site
    shop: Shop
    orders: dict[str, OrderRecord]


def as_confirmed(order: OrderRecord, line: LineRecord) -> bool:
    """How the floor works: a rush order has priority once it is confirmed."""
    return line.ahead


def as_offered(order: OrderRecord, line: LineRecord) -> bool:
    """How dates are offered: they must also hold if the rush orders on offer are confirmed."""
    return order.rush


def in_line(
    orders: Iterable[OrderRecord],
    goes_first: GoesFirst,
    as_changed: Callable[[OrderRecord], bool] = lambda order: True,
) -> list[Lot]:
    """The open lines by priority. A grown one counts as it was, unless `as_changed`."""
    lines = [(order, line) for order in orders for line in order.open_lines]
    lines.sort(key=lambda pair: (not goes_first(*pair), pair[1].turn))
    return [order.lot(line, None if as_changed(order) else line.former) for order, line in lines]


def read_backlog(connection: Connection, plant_id: str) -> Backlog:
    # Orders first: master data that is read after them has whatever they need.
    orders = {order.id: order for order in open_orders(connection, plant_id)}
    site = read_site(connection, plant_id)
    return Backlog(site, read_shop(connection, site), orders)


def read_shop(connection: Connection, site: Site) -> Shop:
    query = select(*plants.c["learnt", "calibration", "outages"]).where(plants.c.id == site.id)
    learnt, calibration, outages = connection.execute(query).one()
    moment = now().replace(microsecond=0)
    return Shop.of(
        site.master,
        _learnt(learnt),
        Calibration.model_validate_json(calibration),
        expected_back(site, outages, moment),
        moment,
    )


@lru_cache(maxsize=32)
def _learnt(text: str) -> Learnt:
    return Learnt.model_validate_json(text)

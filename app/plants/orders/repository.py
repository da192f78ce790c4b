"""Reads and writes orders."""

from collections.abc import Collection, Iterable, Iterator, Sequence
from datetime import datetime
from typing import TypeVar

from pydantic import Field
from sqlalchemy import ColumnElement, Connection, bindparam, select

from app.api.parameters import PageSize, QueryModel
from app.errors import NotFoundError
from app.events.service import record
from app.model.base import Id
from app.model.orders import OrderPage, OrderStatus
from app.plants.master_data.repository import outdate, read_plant
from app.plants.materials.ledger import book
from app.plants.tables import orders, plants
from app.shop.orders.records import OPEN, OrderRecord

T = TypeVar("T")

_RECORDS = select(orders.c.record, plants.c.forecast_at).join_from(orders, plants)
_FROM_FORECASTS = ("order.forecast_moved", "order.at_risk", "order.recovered")
_ADD = orders.insert()
_SAVE = orders.update().where(
    orders.c.plant_id == bindparam("plant"), orders.c.id == bindparam("order")
)


class OrderQuery(QueryModel):
    status: list[OrderStatus] = Field(default_factory=list)
    """Repeat it for several. Open orders are `quoted` and `confirmed`."""
    at_risk: bool | None = None
    customer: Id | None = None
    search: Id | None = None
    """Text in the order's id, its customer or one of its products, in any case."""
    limit: PageSize = 50
    cursor: str | None = Field(None, pattern=r"^[0-9]{1,18}$")
    """The `next_cursor` of the page before."""


def in_chunks(items: Iterable[T], size: int = 1000) -> Iterator[list[T]]:
    """Split a list, since databases limit the parameters of a statement."""
    listed = list(items)
    return (listed[start : start + size] for start in range(0, len(listed), size))


def find_orders(
    connection: Connection, plant_id: str, *conditions: ColumnElement[bool]
) -> list[OrderRecord]:
    query = _RECORDS.where(orders.c.plant_id == plant_id, *conditions).order_by(orders.c.number)
    return [_parsed(*row) for row in connection.execute(query).all()]


def open_orders(connection: Connection, plant_id: str) -> list[OrderRecord]:
    return find_orders(connection, plant_id, orders.c.status.in_(OPEN))


def open_records(connection: Connection, plant_id: str) -> list[str]:
    """Return the open orders as they are stored."""
    query = select(orders.c.record).where(orders.c.plant_id == plant_id, orders.c.status.in_(OPEN))
    return list(connection.scalars(query.order_by(orders.c.number)))


def orders_by_id(
    connection: Connection, plant_id: str, ids: Iterable[str]
) -> dict[str, OrderRecord]:
    return {
        order.id: order
        for chunk in in_chunks(ids)
        for order in find_orders(connection, plant_id, orders.c.id.in_(chunk))
    }


def any_pending(connection: Connection, plant_id: str, ids: Collection[str] | None) -> bool:
    """Whether any of these orders, or for None any at all, is waiting for dates."""
    query = select(orders.c.id).where(
        orders.c.plant_id == plant_id, orders.c.unquoted_since.is_not(None)
    )
    pending = set(connection.scalars(query))
    return bool(pending if ids is None else pending.intersection(ids))


def read_order(connection: Connection, plant_id: str, order_id: str) -> OrderRecord:
    # PostgreSQL refuses even to look for a NUL.
    if "\0" not in order_id and (found := orders_by_id(connection, plant_id, [order_id])):
        return found[order_id]
    read_plant(connection, plant_id)
    raise NotFoundError("order_not_found", f"plant '{plant_id}' has no order '{order_id}'")


def list_orders(connection: Connection, plant_id: str, query: OrderQuery) -> OrderPage:
    read_plant(connection, plant_id)
    statement = _RECORDS.add_columns(orders.c.number).where(orders.c.plant_id == plant_id)
    if statuses := query.status or (["confirmed"] if query.at_risk else []):
        statement = statement.where(orders.c.status.in_(statuses))
    if query.at_risk is not None:
        statement = statement.where(orders.c.at_risk == query.at_risk)
    if query.customer:
        statement = statement.where(orders.c.customer == query.customer)
    if query.search:
        text = query.search.casefold()
        statement = statement.where(orders.c.search_text.contains(text, autoescape=True))
    if query.cursor:
        statement = statement.where(orders.c.number < int(query.cursor))
    rows = connection.execute(statement.order_by(orders.c.number.desc()).limit(query.limit + 1))
    found = rows.all()
    page = found[: query.limit]
    return OrderPage(
        items=[_parsed(row.record, row.forecast_at) for row in page],
        next_cursor=str(page[-1].number) if len(found) > query.limit else None,
    )


def add_orders(connection: Connection, new: Sequence[OrderRecord]) -> None:
    """Store new orders, and pass their events on to the change feed."""
    if new:
        book(connection, new)
        rows = [{"plant_id": order.plant, "id": order.id, **_columns(order)} for order in new]
        connection.execute(_ADD, rows)
        _publish(connection, new)


def save_orders(connection: Connection, changed: Sequence[OrderRecord]) -> None:
    """Store changed orders, and pass their events on to the change feed."""
    if changed:
        book(connection, changed)
        rows = [{"plant": order.plant, "order": order.id, **_columns(order)} for order in changed]
        connection.execute(_SAVE, rows)
        _publish(connection, changed)


def _publish(connection: Connection, saved: Sequence[OrderRecord]) -> None:
    """Tell the feed, and have the forecasts renewed if the plant's load has changed."""
    events = [(order, event) for order in saved for event in order.events]
    for order, event in events:
        record(connection, event.type, order.id, event.data)
    if any(e.type not in _FROM_FORECASTS and order.status != "inquiry" for order, e in events):
        outdate(connection, saved[0].plant, "forecast")
    for order in saved:
        order.events = []


def _parsed(text: str, forecast_at: datetime | None) -> OrderRecord:
    """A forecast is stored only when it moves, so it is as recent as the plant's latest."""
    order = OrderRecord.model_validate_json(text)
    for part in order.parts if forecast_at and not order.pending else ():
        if forecast_at and part.forecast and part.forecast.made_at < forecast_at:
            part.forecast.made_at = forecast_at.astimezone(part.forecast.made_at.tzinfo)
    return order


def _columns(order: OrderRecord) -> dict[str, object]:
    names = [order.id, order.customer, *(line.product for line in order.lines)]
    return {
        "customer": order.customer,
        "search_text": "\n".join(filter(None, names)).casefold(),
        "status": order.status,
        "at_risk": order.at_risk,
        "expires_at": order.expires if order.status == "quoted" else None,
        "unquoted_since": order.changed_at if order.pending else None,
        "quote_id": order.quote,
        "promised_by": order.promised_by,
        "record": order.model_dump_json(exclude_defaults=True),
    }

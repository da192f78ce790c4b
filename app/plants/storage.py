"""Reads and writes orders."""

from collections.abc import Iterable, Iterator, Sequence
from typing import TypeVar

from pydantic import Field
from sqlalchemy import ColumnElement, Connection, bindparam, select

from app.api.parameters import PageSize, QueryModel
from app.errors import NotFoundError
from app.events.service import record
from app.events.types import ChangeType
from app.model.orders import OrderPage, OrderStatus
from app.plants.master import read_site
from app.plants.records import OPEN, OrderRecord
from app.plants.tables import orders

T = TypeVar("T")

_ADD = orders.insert()
_SAVE = orders.update().where(
    orders.c.plant_id == bindparam("plant"), orders.c.id == bindparam("order")
)
_TOLD = {
    *("id", "plant", "status", "quote", "error", "needs_confirmation", "at_risk"),
    *("requested", "quoted", "promised", "forecast", "finished"),
}


class OrderQuery(QueryModel):
    status: list[OrderStatus] = Field(default_factory=list)
    """Repeat it for several. Open orders are `quoted` and `confirmed`."""
    at_risk: bool | None = None
    limit: PageSize = 50
    cursor: str | None = Field(None, pattern=r"^[0-9]{1,18}$")
    """The `next_cursor` of the page before."""


def in_chunks(items: Iterable[T], size: int = 1000) -> Iterator[list[T]]:
    """Databases limit the parameters of a statement."""
    listed = list(items)
    return (listed[start : start + size] for start in range(0, len(listed), size))


def find_orders(
    connection: Connection, plant_id: str, *conditions: ColumnElement[bool]
) -> list[OrderRecord]:
    query = select(orders.c.record).where(orders.c.plant_id == plant_id, *conditions)
    return [OrderRecord.model_validate_json(text) for text in connection.scalars(query).all()]


def open_orders(connection: Connection, plant_id: str) -> list[OrderRecord]:
    return find_orders(connection, plant_id, orders.c.status.in_(OPEN))


def orders_by_id(
    connection: Connection, plant_id: str, ids: Iterable[str]
) -> dict[str, OrderRecord]:
    return {
        order.id: order
        for chunk in in_chunks(ids)
        for order in find_orders(connection, plant_id, orders.c.id.in_(chunk))
    }


def read_order(connection: Connection, plant_id: str, order_id: str) -> OrderRecord:
    # PostgreSQL refuses even to look for a NUL.
    if "\0" not in order_id and (found := orders_by_id(connection, plant_id, [order_id])):
        return found[order_id]
    read_site(connection, plant_id)
    raise NotFoundError("order_not_found", f"plant '{plant_id}' has no order '{order_id}'")


def list_orders(connection: Connection, plant_id: str, query: OrderQuery) -> OrderPage:
    read_site(connection, plant_id)
    statement = select(orders.c.number, orders.c.record).where(orders.c.plant_id == plant_id)
    if statuses := query.status or (["confirmed"] if query.at_risk else []):
        statement = statement.where(orders.c.status.in_(statuses))
    if query.at_risk is not None:
        statement = statement.where(orders.c.at_risk == query.at_risk)
    if query.cursor:
        statement = statement.where(orders.c.number < int(query.cursor))
    rows = connection.execute(statement.order_by(orders.c.number.desc()).limit(query.limit + 1))
    found = rows.all()
    page = found[: query.limit]
    return OrderPage(
        items=[OrderRecord.model_validate_json(row.record) for row in page],
        next_cursor=str(page[-1].number) if len(found) > query.limit else None,
    )


def add_order(connection: Connection, order: OrderRecord) -> None:
    connection.execute(_ADD, {"plant_id": order.plant, "id": order.id, **_columns(order)})


def save_orders(connection: Connection, changed: Sequence[OrderRecord]) -> None:
    if changed:
        rows = [{"plant": order.plant, "order": order.id, **_columns(order)} for order in changed]
        connection.execute(_SAVE, rows)


def announce(connection: Connection, what: ChangeType, order: OrderRecord) -> None:
    """Tell the change feed of the order as it is at this moment."""
    record(connection, what, order.id, order.model_dump(mode="json", include=_TOLD))


def _columns(order: OrderRecord) -> dict[str, object]:
    return {
        "status": order.status,
        "at_risk": order.at_risk,
        "expires_at": order.expires if order.status == "quoted" else None,
        "unquoted_since": order.changed_at if order.is_unquoted else None,
        "quote_id": order.quote,
        "promised_by": order.promised_by,
        "record": order.model_dump_json(exclude_defaults=True),
    }

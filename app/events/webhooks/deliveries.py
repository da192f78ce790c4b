"""The log of deliveries, and retries by hand."""

from datetime import datetime
from typing import Any

from pydantic import Field
from sqlalchemy import ColumnElement, Connection, Row, select

from app.api.parameters import PageSize, QueryModel
from app.database import now
from app.errors import ConflictError, NotFoundError
from app.events.tables import changes
from app.events.webhooks.schemas import Delivery, DeliveryPage, DeliveryStatus, Message
from app.events.webhooks.subscriptions import as_id, end_rest, read_webhook
from app.events.webhooks.tables import deliveries

WITH_CHANGES = select(deliveries, changes).join_from(deliveries, changes)


class DeliveryQuery(QueryModel):
    status: DeliveryStatus | None = None
    limit: PageSize = 50
    cursor: str | None = Field(None, pattern=r"^[0-9]{1,18}$")
    """The `next_cursor` of the page before."""


def page_of_deliveries(
    connection: Connection, webhook_id: str, query: DeliveryQuery
) -> DeliveryPage:
    statement = WITH_CHANGES.where(_belongs_to(connection, webhook_id))
    if query.status:
        statement = statement.where(deliveries.c.status == query.status)
    if query.cursor:
        statement = statement.where(deliveries.c.change_number < int(query.cursor))
    statement = statement.order_by(deliveries.c.change_number.desc()).limit(query.limit + 1)
    rows = connection.execute(statement).all()
    items = [_delivery_of(row) for row in rows[: query.limit]]
    next_cursor = items[-1].message.cursor if len(rows) > query.limit else None
    return DeliveryPage(items=items, next_cursor=next_cursor)


def read_delivery(connection: Connection, webhook_id: str, id: str) -> Delivery:
    query = WITH_CHANGES.where(_belongs_to(connection, webhook_id), deliveries.c.id == as_id(id))
    if row := connection.execute(query).first():
        return _delivery_of(row)
    raise NotFoundError("delivery_not_found", f"webhook '{webhook_id}' has no delivery '{id}'")


def retry_one(connection: Connection, webhook_id: str, id: str) -> Delivery:
    _retry(connection, webhook_id, deliveries.c.id == as_id(id))
    return read_delivery(connection, webhook_id, id)


def retry_undelivered(connection: Connection, webhook_id: str) -> int:
    return _retry(connection, webhook_id, deliveries.c.status.in_(("pending", "failed")))


def pending(due: datetime) -> dict[str, object]:
    """The columns of a delivery at the start of its retry schedule."""
    return {"status": "pending", "failures": 0, "next_attempt_at": due, "ended_at": None}


def message_of(row: Row[Any]) -> Message:
    return Message(timestamp=row.created_at, cursor=str(row.number), **row._mapping)


def _delivery_of(row: Row[Any]) -> Delivery:
    return Delivery(message=message_of(row), **row._mapping)


def _belongs_to(connection: Connection, webhook_id: str) -> ColumnElement[bool]:
    return deliveries.c.webhook_id == read_webhook(connection, webhook_id).id


def _retry(connection: Connection, webhook_id: str, which: ColumnElement[bool]) -> int:
    webhook = read_webhook(connection, webhook_id, for_update=True)
    if webhook.disabled_reason:
        detail = f"webhook '{webhook.id}' is disabled ({webhook.disabled_reason}); enable it first"
        raise ConflictError("webhook_disabled", detail)
    end_rest(connection, webhook.id)
    update = deliveries.update().where(deliveries.c.webhook_id == webhook.id, which)
    return connection.execute(update.values(pending(now()))).rowcount

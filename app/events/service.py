"""Writes and reads the change feed."""

from collections.abc import Mapping
from datetime import datetime
from typing import Any

from pydantic_core import to_jsonable_python
from sqlalchemy import Connection, func, select

from app.database import gathered, lock, now
from app.errors import GoneError
from app.events.tables import changes, pruned_changes
from app.events.types import ChangeType
from app.model.base import Output
from app.model.errors import InvalidInputError

_INSERT = changes.insert()


class Change(Output):
    cursor: str
    """Its place in the feed. Pass it as `after` to read on from here."""
    type: str
    """What happened, such as `quote.succeeded`. Skip types that you do not know."""
    subject: str
    """The id of what it happened to."""
    created_at: datetime
    data: dict[str, Any]


class ChangePage(Output):
    items: list[Change]
    next_cursor: str
    """The `after` of the next call, also when there are no items."""
    has_more: bool
    """Whether the next call would return items at once."""


def record(
    connection: Connection, type: ChangeType, subject: str, data: Mapping[str, object]
) -> None:
    """Add a change to the feed, if and when the caller's write transaction commits."""
    row = {"type": type, "subject": subject, "data": to_jsonable_python(data)}
    gathered(connection, _append).append(row | {"plant": data.get("plant")})


def _append(connection: Connection, rows: list[dict[str, object]]) -> None:
    # Numbers must rise in commit order, or a poller could pass one that is yet to commit.
    # The lock is the transaction's last, so it is held briefly and cannot deadlock.
    lock(connection, "changes")
    connection.execute(_INSERT, [row | {"created_at": now()} for row in rows])


def latest(connection: Connection) -> int:
    """The number of the newest change, or 0."""
    return connection.scalar(select(func.max(changes.c.number))) or 0


def pruned_through(connection: Connection, plant: str | None) -> int:
    """Return the number of the latest change that was deleted, of this plant or of all, or 0."""
    query = select(func.max(pruned_changes.c.number))
    return connection.scalar(query if plant is None else query.filter_by(plant=plant)) or 0


def check_not_pruned(connection: Connection, after: int, plant: str | None) -> None:
    if after < (oldest := pruned_through(connection, plant)):
        detail = (
            f"changes after {after} are older than the retention, and deleted; "
            f"read the present state anew, then follow the feed from after={oldest}"
        )
        raise GoneError("cursor_too_old", detail)


def changes_after(
    connection: Connection, after: int, limit: int, plant: str | None = None
) -> ChangePage:
    query = select(changes).where(changes.c.number > after).order_by(changes.c.number)
    if plant is not None:
        query = query.where(changes.c.plant == plant)
    rows = connection.execute(query.limit(limit + 1)).all()
    if not rows and after > latest(connection):
        detail = f"the feed has not reached {after}; that cursor comes from another database"
        raise InvalidInputError.at("/query/after", detail)
    items = [Change(cursor=str(row.number), **row._mapping) for row in rows[:limit]]
    next_cursor = items[-1].cursor if items else str(after)
    return ChangePage(items=items, next_cursor=next_cursor, has_more=len(rows) > limit)

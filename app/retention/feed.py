"""Deletes the oldest changes, and notes how far, so that a poller that missed some is told."""

from collections.abc import Sequence
from datetime import datetime
from typing import Any

from sqlalchemy import Connection, Row, func, select

from app.database import Database, lock, upsert
from app.events.service import latest
from app.events.tables import changes, pruned_changes
from app.events.webhooks.tables import deliveries, webhooks
from app.retention.batches import deleting, in_batches


def prune_changes(database: Database, before: datetime) -> int:
    count, query = 0, select(*changes.c["number", "plant", "created_at"])
    for rows in in_batches(database, query, changes.c.number):
        with deleting(database) as connection:
            lock(connection, "pruning the feed")
            young = (row.number for row in rows if row.created_at >= before)
            end = min([_first_needed(connection), *young])
            old = [row for row in rows if row.number < end]
            count += _delete(connection, old) if old else 0
        if len(old) < len(rows):
            break
    return count


def _first_needed(connection: Connection) -> int:
    """Keep what an enabled webhook has yet to get, and the newest change, which marks the end."""
    # Whoever writes to a webhook's deliveries locks its row first.
    hooks = connection.execute(select(webhooks).order_by(webhooks.c.id).with_for_update()).all()
    enabled = [hook for hook in hooks if not hook.disabled_reason]
    undelivered = select(func.min(deliveries.c.change_number)).where(
        deliveries.c.webhook_id.in_([hook.id for hook in enabled]), deliveries.c.status == "pending"
    )
    unseen = (hook.change_number + 1 for hook in enabled)
    end = latest(connection)
    return int(min(end, connection.scalar(undelivered) or end, *unseen))


def _delete(connection: Connection, rows: Sequence[Row[*tuple[Any, ...]]]) -> int:
    insert, last = upsert(connection, pruned_changes), rows[-1].number
    mark = insert.on_conflict_do_update(
        index_elements=pruned_changes.primary_key,
        set_={"number": insert.excluded.number},
        where=insert.excluded.number > pruned_changes.c.number,
    )
    by_plant = {row.plant or "": row.number for row in rows}
    connection.execute(mark, [{"plant": plant, "number": n} for plant, n in by_plant.items()])
    connection.execute(deliveries.delete().where(deliveries.c.change_number <= last))
    return connection.execute(changes.delete().where(changes.c.number <= last)).rowcount

"""From the change feed to deliveries and their attempts. Any number of nodes may do this at once.

A webhook has at most one attempt under way, held by a claim that lapses if its node dies.
"""

import logging
from dataclasses import dataclass
from datetime import datetime, timedelta
from typing import Any
from uuid import UUID, uuid4, uuid5

from sqlalchemy import ColumnElement, Connection, Row, and_, exists, select

from app.database import Database, now
from app.events.service import Change, changes_after, latest
from app.events.webhooks import retries
from app.events.webhooks.deliveries import WITH_CHANGES, message_of, pending
from app.events.webhooks.filters import matches
from app.events.webhooks.schemas import Attempt
from app.events.webhooks.sending import Letter
from app.events.webhooks.tables import deliveries, webhooks

log = logging.getLogger(__name__)

BATCH = 500
# A lookup and a request at their limits, and 10 s for clocks that differ between nodes.
CLAIM_LASTS = timedelta(seconds=30)
KEEP_ENDED = timedelta(days=30)

_IS_ENABLED = webhooks.c.disabled_reason.is_(None)


@dataclass(frozen=True)
class Claim:
    id: str
    webhook_id: str
    letter: Letter


class Outbox:
    def __init__(self, database: Database, retry_seconds: float) -> None:
        self._database = database
        self._retry_seconds = retry_seconds

    def collect(self) -> None:
        """Make deliveries of the changes that each webhook has not seen, a batch at a time."""
        with self._database.read() as connection:
            is_behind = and_(_IS_ENABLED, webhooks.c.change_number < latest(connection))
            webhook_ids = connection.scalars(select(webhooks.c.id).where(is_behind)).all()
        for webhook_id in webhook_ids:
            with self._database.write() as connection:
                if webhook := _lock(connection, webhook_id, is_behind):
                    _collect(connection, webhook)

    def ready(self) -> list[str]:
        """The webhooks that have a delivery to claim."""
        with self._database.read() as connection:
            return list(connection.scalars(select(webhooks.c.id).where(_is_ready(now()))))

    def claim(self, webhook_id: str) -> Claim | None:
        """Take the delivery that has been due longest, unless the webhook is taken or resting."""
        with self._database.write() as connection:
            moment = now()
            webhook = _lock(connection, webhook_id, _is_ready(moment))
            due = WITH_CHANGES.where(deliveries.c.webhook_id == webhook_id, _is_due(moment))
            due = due.order_by(deliveries.c.next_attempt_at, deliveries.c.change_number)
            if not webhook or not (delivery := connection.execute(due.limit(1)).first()):
                return None
            claim_id = str(uuid4())
            _update(connection, webhook, claim=claim_id, free_at=now() + CLAIM_LASTS)
        body = message_of(delivery).model_dump_json()
        return Claim(claim_id, webhook_id, Letter(delivery.id, webhook.url, webhook.secret, body))

    def settle(self, claim: Claim, attempt: Attempt, retry_after: float) -> None:
        """Store an attempt, unless its webhook was deleted or another node has taken over."""
        rest = retries.rest(attempt, retry_after, self._retry_seconds)
        with self._database.write() as connection:
            if webhook := _lock(connection, claim.webhook_id, webhooks.c.claim == claim.id):
                self._store(connection, claim.letter.delivery_id, attempt, rest)
                health = _health(webhook, attempt)
                _update(connection, webhook, claim=None, free_at=now() + rest, **health)

    def prune(self) -> None:
        """Forget deliveries that ended long ago, in transactions that keep no writer waiting."""
        with self._database.read() as connection:
            webhook_ids = connection.scalars(select(webhooks.c.id)).all()
        for webhook_id in webhook_ids:
            while self._prune_batch(webhook_id) == BATCH:
                pass

    def _prune_batch(self, webhook_id: str) -> int:
        old = select(deliveries.c.id).where(
            deliveries.c.webhook_id == webhook_id, deliveries.c.ended_at < now() - KEEP_ENDED
        )
        with self._database.write() as connection:
            _lock(connection, webhook_id)
            removal = deliveries.delete().where(deliveries.c.id.in_(old.limit(BATCH)))
            return connection.execute(removal).rowcount

    def _store(
        self, connection: Connection, delivery_id: str, attempt: Attempt, rest: timedelta
    ) -> None:
        is_this = deliveries.c.id == delivery_id
        delivery = connection.execute(select(deliveries).where(is_this)).one()
        attempts = [*delivery.attempts, attempt.model_dump(mode="json")]
        failures = delivery.failures + bool(attempt.error)
        values = {"failures": failures, "attempts": attempts[-retries.MOST_ATTEMPTS :]}
        if attempt.error and failures < retries.MOST_ATTEMPTS:
            delay = retries.delay(failures, self._retry_seconds)
            values |= {"next_attempt_at": now() + max(delay, rest)}
        else:
            status = "failed" if attempt.error else "succeeded"
            values |= {"status": status, "next_attempt_at": None, "ended_at": now()}
        connection.execute(deliveries.update().where(is_this).values(values))


def _collect(connection: Connection, webhook: Row[Any]) -> None:
    page = changes_after(connection, webhook.change_number, BATCH)
    rows = [
        pending(change.created_at)
        | {
            "id": _delivery_id(webhook.id, change),
            "webhook_id": webhook.id,
            "change_number": int(change.cursor),
            "attempts": [],
        }
        for change in page.items
        if matches(change, webhook.types, webhook.plant)
    ]
    if rows:
        connection.execute(deliveries.insert(), rows)
    _update(connection, webhook, change_number=int(page.next_cursor))


def _delivery_id(webhook_id: str, change: Change) -> str:
    """After a restore from backup, an old change keeps its id and a reused number gets its own."""
    return str(uuid5(UUID(webhook_id), f"{change.cursor} {change.created_at.isoformat()}"))


def _health(webhook: Row[Any], attempt: Attempt) -> dict[str, object]:
    if not attempt.error:
        return {"failing_since": None}
    since = webhook.failing_since or attempt.started_at
    if not webhook.failing_since:
        log.warning("Webhook %s has begun to fail: %s", webhook.id, attempt.error.code)
    if attempt.response_status != 410 and now() - since < retries.DISABLE_AFTER:
        return {"failing_since": since}
    reason = "gone" if attempt.response_status == 410 else "failing"
    log.warning("Webhook %s is disabled: %s", webhook.id, reason)
    return {"failing_since": since, "disabled_reason": reason}


def _is_due(moment: datetime) -> ColumnElement[bool]:
    return deliveries.c.next_attempt_at <= moment


def _is_ready(moment: datetime) -> ColumnElement[bool]:
    has_work = exists().where(deliveries.c.webhook_id == webhooks.c.id, _is_due(moment))
    return and_(_IS_ENABLED, webhooks.c.free_at <= moment, has_work)


def _lock(connection: Connection, id: str, *conditions: ColumnElement[bool]) -> Row[Any] | None:
    query = select(webhooks).where(webhooks.c.id == id, *conditions)
    return connection.execute(query.with_for_update()).first()


def _update(connection: Connection, webhook: Row[Any], **values: object) -> None:
    connection.execute(webhooks.update().where(webhooks.c.id == webhook.id).values(values))

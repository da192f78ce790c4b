"""Stores webhooks."""

import base64
import secrets
from uuid import UUID, uuid4

from sqlalchemy import Connection, func, select

from app.api.callers import current_caller, invalid_key
from app.api.tables import api_keys
from app.database import lock, now
from app.errors import ConflictError, NotFoundError
from app.events.service import latest
from app.events.webhooks.schemas import NewWebhook, Subscription, Webhook
from app.events.webhooks.tables import webhooks
from app.events.webhooks.vault import CLEAR_PREFIX, Vault

# Each can keep a thread busy, so that no receiver waits for another.
MOST_WEBHOOKS = 100


def add_webhook(connection: Connection, subscription: Subscription, vault: Vault) -> NewWebhook:
    lock(connection, "webhooks")
    if connection.execute(select(func.count()).select_from(webhooks)).scalar_one() >= MOST_WEBHOOKS:
        detail = f"there can be at most {MOST_WEBHOOKS} webhooks; delete one first"
        raise ConflictError("too_many_webhooks", detail)
    secret = CLEAR_PREFIX + base64.b64encode(secrets.token_bytes(32)).decode()
    addition = webhooks.insert().values(
        id=str(uuid4()),
        secret=vault.seal(secret),
        key_name=_callers_live_key(connection),
        created_at=now(),
        free_at=now(),
        change_number=latest(connection),
        **subscription.model_dump(),
    )
    stored = connection.execute(addition.returning(webhooks)).mappings().one()
    return NewWebhook.model_validate({**stored, "secret": secret})


def all_webhooks(connection: Connection) -> list[Webhook]:
    rows = connection.execute(select(webhooks).order_by(webhooks.c.created_at.desc())).mappings()
    return [Webhook(**row) for row in rows]


def read_webhook(connection: Connection, id: str, *, for_update: bool = False) -> Webhook:
    query = select(webhooks).where(webhooks.c.id == as_id(id))
    row = connection.execute(query.with_for_update() if for_update else query).mappings().first()
    if row is None:
        raise no_such_webhook(id)
    return Webhook(**row)


def no_such_webhook(id: str) -> NotFoundError:
    return NotFoundError("webhook_not_found", f"there is no webhook '{id}'")


def remove_webhook(connection: Connection, id: str) -> None:
    webhook = read_webhook(connection, id, for_update=True)
    connection.execute(webhooks.delete().where(webhooks.c.id == webhook.id))


def enable(connection: Connection, id: str) -> Webhook:
    """Resume a webhook if it is disabled, and make it depend on the caller's key."""
    key_name = _callers_live_key(connection)
    is_this = webhooks.c.id == read_webhook(connection, id, for_update=True).id
    connection.execute(webhooks.update().where(is_this).values(key_name=key_name))
    update = webhooks.update().where(is_this, webhooks.c.disabled_reason.is_not(None))
    connection.execute(update.values(disabled_reason=None, failing_since=None))
    end_rest(connection, id)
    return read_webhook(connection, id)


def disable_for_key(connection: Connection, key_name: str) -> None:
    """Disable the webhooks of a key that is being revoked."""
    update = webhooks.update().filter_by(key_name=key_name)
    connection.execute(update.values(disabled_reason="key_revoked"))


def _callers_live_key(connection: Connection) -> str | None:
    """Return the caller's key, unless it was revoked while the request was under way."""
    if (name := current_caller.get().name) is not None:
        lock(connection, "keys")
        if connection.scalar(select(api_keys.c.revoked_at).filter_by(name=name)):
            raise invalid_key()
    return name


def end_rest(connection: Connection, id: str) -> None:
    """Someone vouches that the receiver is back. An attempt under way keeps its claim."""
    update = webhooks.update().where(webhooks.c.id == as_id(id), webhooks.c.claim.is_(None))
    connection.execute(update.values(free_at=now()))


def as_id(text: str) -> str | None:
    """A client's spelling of an id as ours, or None, which matches no row."""
    try:
        return str(UUID(text))
    except ValueError:
        return None

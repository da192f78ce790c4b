"""Makes, lists and revokes keys. Only a digest of each is stored."""

import re
import secrets
from dataclasses import dataclass
from datetime import datetime
from hashlib import sha256

from sqlalchemy import Connection, select

from app.api.callers import Role
from app.api.tables import api_keys
from app.database import lock, now
from app.events.webhooks.subscriptions import disable_for_key
from app.model.errors import InvalidInputError, unknown
from app.model.plant import PLANT_ID_PATTERN


@dataclass(frozen=True)
class Key:
    name: str
    digest: str
    role: Role
    plant: str | None
    created_at: datetime
    revoked_at: datetime | None


def digest_of(secret: str) -> str:
    """A secret is 256 random bits, so a slow hash would add nothing."""
    return sha256(secret.encode()).hexdigest()


def create_key(connection: Connection, name: str, role: Role, plant: str | None = None) -> str:
    """Returns the secret, which cannot be had again."""
    if not (0 < len(name) <= 64 and name.isprintable() and name == name.strip()):
        detail = "a key's name is 1 to 64 printable characters, with no space at either end"
        raise InvalidInputError.at("", detail)
    if plant is not None and not re.fullmatch(PLANT_ID_PATTERN, plant):
        raise InvalidInputError.at("", "a plant's id is 1 to 64 characters, and has no slash")
    lock(connection, "keys")
    if any(key.name == name for key in all_keys(connection)):
        detail = f"the name '{name}' is taken; it stays with its key, even one that is revoked"
        raise InvalidInputError.at("", detail)
    secret = f"dq_{secrets.token_hex(32)}"
    row = {"name": name, "digest": digest_of(secret), "role": role, "plant": plant}
    connection.execute(api_keys.insert(), row | {"created_at": now()})
    return secret


def all_keys(connection: Connection) -> list[Key]:
    """Oldest first, with those that are revoked."""
    rows = connection.execute(select(api_keys).order_by(api_keys.c.created_at))
    return [Key(**row) for row in rows.mappings()]


def revoke_key(connection: Connection, name: str) -> None:
    """Refuse a key from now on, and disable its webhooks. Revoking twice is harmless."""
    lock(connection, "keys")
    if name not in (names := [key.name for key in all_keys(connection)]):
        raise InvalidInputError.at("", unknown("key", name, names))
    is_live = (api_keys.c.name == name) & api_keys.c.revoked_at.is_(None)
    connection.execute(api_keys.update().where(is_live).values(revoked_at=now()))
    disable_for_key(connection, name)

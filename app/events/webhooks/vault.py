"""Keeps the secrets of webhooks encrypted under DUEQUOTE_SECRET_KEY."""

import base64
import logging
from functools import cached_property

from cryptography.fernet import Fernet, InvalidToken, MultiFernet
from cryptography.hazmat.primitives.kdf.scrypt import Scrypt
from sqlalchemy import select

from app.database import DATABASE_TROUBLE, Database
from app.database.shredding import shred_old_rows
from app.events.webhooks.tables import webhooks

log = logging.getLogger(__name__)

# Every secret starts so, and no Fernet token does.
CLEAR_PREFIX = "whsec_"
UNREADABLE = (
    "its secret was encrypted under a DUEQUOTE_SECRET_KEY that this node does not have; "
    "set that key again or, if it is lost, replace the webhook"
)


class Vault:
    """Encrypts with `key`, and also reads what `old_key` encrypted. No key leaves secrets clear."""

    def __init__(self, key: str | None = None, old_key: str | None = None) -> None:
        self._key = key
        self._old_key = old_key

    def seal(self, secret: str) -> str:
        """Return a secret as it is to be stored."""
        return self._ciphers[0].encrypt(secret.encode()).decode() if self._key else secret

    def open(self, stored: str) -> str | None:
        """Return the secret, or None if neither key opens it."""
        return stored if stored.startswith(CLEAR_PREFIX) else _decrypted(stored, self._ciphers)

    def seal_stored(self, database: Database) -> None:
        """Bring every stored secret under the key, and log those that cannot be read."""
        was_any_sealed = False
        with database.write() as connection:
            query = select(webhooks.c.id, webhooks.c.secret).order_by(webhooks.c.id)
            for id, stored in connection.execute(query).all():
                if (secret := self.open(stored)) is None:
                    log.error("Webhook %s cannot be delivered to: %s", id, UNREADABLE)
                elif self._key and not _decrypted(stored, self._ciphers[:1]):
                    update = webhooks.update().filter_by(id=id)
                    connection.execute(update.values(secret=self.seal(secret)))
                    was_any_sealed = True
        if was_any_sealed:
            log.info("The secrets of webhooks are now encrypted. Removing their earlier copies.")
            try:
                shred_old_rows(database, webhooks)
            except DATABASE_TROUBLE as error:
                log.warning("Earlier copies may remain until the database is vacuumed: %s", error)

    @cached_property
    def _ciphers(self) -> list[Fernet]:
        return [_cipher(key) for key in (self._key, self._old_key) if key]


def _cipher(key: str) -> Fernet:
    """A slow hash, since the key may be a passphrase."""
    derivation = Scrypt(salt=b"duequote webhook secrets", length=32, n=2**15, r=8, p=1)
    derived = derivation.derive(key.encode(errors="surrogateescape"))
    return Fernet(base64.urlsafe_b64encode(derived))


def _decrypted(token: str, ciphers: list[Fernet]) -> str | None:
    try:
        return MultiFernet(ciphers).decrypt(token).decode() if ciphers else None
    except InvalidToken:
        return None

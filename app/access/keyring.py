"""A node's copy of the keys, so that neither a good key nor a flood of bad ones costs a query."""

import asyncio
import math
import time

from app.access.keys import all_keys, digest_of
from app.api.callers import Caller
from app.database import Database

# A change is in force on every node after this long. `duequote keys` waits as long.
FRESH_SECONDS = 1.0


class Keyring:
    def __init__(self, database: Database) -> None:
        self.is_locked = False
        """Whether a key was ever made. Nothing sets it back, not even restoring an old backup."""
        self._database = database
        self._callers: dict[str, Caller] = {}
        self._read_at = -math.inf
        self._reading: asyncio.Task[None] | None = None

    def caller_with(self, secret: str) -> Caller | None:
        return self._callers.get(digest_of(secret))

    async def refresh(self) -> None:
        """Raises if the copy is old and the database cannot be read."""
        wanted = time.monotonic() - FRESH_SECONDS
        while self._read_at < wanted:
            if self._reading is None or self._reading.done():
                self._reading = asyncio.create_task(asyncio.to_thread(self.read))
            await asyncio.shield(self._reading)  # Others wait for it too.

    def read(self) -> None:
        began = time.monotonic()
        with self._database.read() as connection:
            keys = all_keys(connection)
        self._callers = {
            key.digest: Caller(key.name, key.role, key.plant) for key in keys if not key.revoked_at
        }
        self.is_locked |= bool(keys)
        self._read_at = began

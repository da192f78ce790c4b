"""SQLite has one writer at a time, and another program may keep that place for long."""

import sqlite3
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager

from sqlalchemy import Connection
from sqlalchemy.exc import OperationalError

_QUEUE_SECONDS = 2.0


class WriteLock:
    """Our writers queue here, which is quicker than SQLite's sleeping and retrying.

    While another program holds the file, one of them waits for it. The others are soon refused,
    or they would take up all the threads that serve reads.
    """

    def __init__(self) -> None:
        self._turn = threading.Lock()
        self._refused_since: float | None = None

    @property
    def is_held_elsewhere(self) -> bool:
        since = self._refused_since
        return since is not None and time.monotonic() - since > _QUEUE_SECONDS

    @contextmanager
    def turn(self) -> Iterator[None]:
        while not self._turn.acquire(timeout=0.01 if self.is_held_elsewhere else 0.5):
            if self.is_held_elsewhere:
                cause = sqlite3.OperationalError("another program holds the file's write lock")
                raise OperationalError(None, None, cause)
        try:
            yield
        finally:
            self._turn.release()

    def begin(self, connection: Connection, patience: float) -> None:
        """Take the file's lock at once: a transaction that began by reading could be refused it."""
        began = time.monotonic()
        while True:
            try:
                connection.exec_driver_sql("BEGIN IMMEDIATE")
            except OperationalError as error:
                if getattr(error.orig, "sqlite_errorcode", 0) & 0xFF != sqlite3.SQLITE_BUSY:
                    raise
                self._refused_since = self._refused_since or began
                if time.monotonic() - began >= patience:
                    raise
            else:
                self._refused_since = None
                return

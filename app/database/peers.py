"""What the nodes that share a PostgreSQL database learn from each other."""

import logging
import threading
import time
from collections.abc import Callable

from sqlalchemy import Connection, bindparam, func, select

from app.database.transactions import Database

log = logging.getLogger(__name__)

_CHANNEL = "duequote"
_NOTIFY = select(func.pg_notify(_CHANNEL, bindparam("message")))
_PULSE_SECONDS = 0.5


def tell_peers(connection: Connection, message: str) -> None:
    """Have every node hear `message`, if and when this write transaction commits."""
    if connection.dialect.name == "postgresql":
        connection.execute(_NOTIFY, {"message": message})


class Peers:
    """Listens to the other nodes, and bids to be the one that leads. On SQLite there are none.

    `hear` gets each message, and None whenever some may have been missed.
    """

    def __init__(
        self, database: Database, hear: Callable[[str | None], None], takeover_seconds: float
    ) -> None:
        self._database = database
        self._hear = hear
        self._takeover_seconds = takeover_seconds
        self._leads_until = 0.0
        self._stopped = threading.Event()

    def is_leader(self) -> bool:
        """True on one node at a time. One that wakes from a freeze finds that it has lapsed."""
        return self._database.is_sqlite or time.monotonic() < self._leads_until

    def start(self) -> None:
        if not self._database.is_sqlite:
            threading.Thread(target=self._stay_connected, name="peers", daemon=True).start()

    def stop(self) -> None:
        self._stopped.set()

    def _stay_connected(self) -> None:
        import psycopg

        while not self._stopped.is_set():
            try:
                self._listen()
            except psycopg.Error as error:
                log.warning("Out of touch with the other nodes: %s", error)
            self._leads_until = 0.0
            self._stopped.wait(1)

    def _listen(self) -> None:
        import psycopg

        with psycopg.connect(**self._database.driver_options(), autocommit=True) as session:
            # The lock lasts as long as the session, which the server ends if this node freezes.
            session.execute(f"SET idle_session_timeout = {self._takeover_seconds * 1000:.0f}")
            session.execute(f"LISTEN {_CHANNEL}")
            self._hear(None)
            leads = False
            while not self._stopped.is_set():
                asked_at = time.monotonic()
                bid = "true" if leads else "pg_try_advisory_lock(hashtextextended('leader', 0))"
                if leads := session.execute(f"SELECT {bid}").fetchone() == (True,):
                    self._leads_until = asked_at + self._takeover_seconds
                for notification in session.notifies(timeout=_PULSE_SECONDS):
                    self._hear(notification.payload)

"""How stored quotes reach a worker."""

import logging
import threading
from collections.abc import Iterable
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from typing import Protocol

from sqlalchemy import Connection

from app.database import after_commit
from app.workers.periodic import Periodic
from app.workers.pool import Lane, Pool

log = logging.getLogger(__name__)

# A running attempt shows that it lives several times a second.
STALLED_SECONDS = 20
SWEEP_SECONDS = 5


class Runner(Protocol):
    """What a queue asks of the feature whose work it carries."""

    def run(self, quote_id: str, lane: Lane) -> None:
        """Make one attempt at a queued quote, and block until it ends. Harmless on any other."""

    def recover(self, silent_seconds: float) -> Iterable[tuple[str, Lane]]:
        """Queue again the quotes whose attempt fell silent, and list those waiting that long."""


class Queue(Protocol):
    def enqueue(self, connection: Connection, quote_id: str, lane: Lane) -> None:
        """Have the quote run, if and when the caller's write transaction commits."""

    def start(self) -> None: ...

    def stop(self, drain_seconds: float) -> None:
        """Start nothing more, and give what is running this long to end."""


class LocalQueue:
    """Runs quotes in this node's pool. The stored rows are the queue that survives a crash."""

    def __init__(self, runner: Runner, pool: Pool, periodic: Periodic) -> None:
        self._runner = runner
        lanes: tuple[Lane, ...] = ("quotes", "searches") if pool.sizes["quotes"] else ()
        self._threads = {lane: ThreadPoolExecutor(pool.sizes[lane], lane) for lane in lanes}
        self._held: set[str] = set()
        self._running = 0
        self._changed = threading.Condition()
        self._stopping = False
        if lanes:
            periodic.every(SWEEP_SECONDS, "recover_quotes", partial(self._sweep, STALLED_SECONDS))

    def enqueue(self, connection: Connection, quote_id: str, lane: Lane) -> None:
        if self._threads:
            after_commit(connection, partial(self._submit, quote_id, lane))

    def start(self) -> None:
        if self._threads:
            self._sweep(0)

    def stop(self, drain_seconds: float) -> None:
        with self._changed:
            self._stopping = True
            for threads in self._threads.values():
                threads.shutdown(wait=False, cancel_futures=True)
            self._changed.wait_for(lambda: not self._running, drain_seconds)

    def _sweep(self, silent_seconds: float) -> None:
        for quote_id, lane in self._runner.recover(silent_seconds):
            self._submit(quote_id, lane)

    def _submit(self, quote_id: str, lane: Lane) -> None:
        with self._changed:
            if not self._stopping and quote_id not in self._held:
                self._held.add(quote_id)
                self._threads[lane].submit(self._run, quote_id, lane)

    def _run(self, quote_id: str, lane: Lane) -> None:
        with self._changed:
            self._running += 1
        try:
            self._runner.run(quote_id, lane)
        except Exception:
            log.exception("Quote %s was interrupted and will be tried again", quote_id)
        finally:
            with self._changed:
                self._running -= 1
                self._held.discard(quote_id)
                self._changed.notify_all()

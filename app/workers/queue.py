"""How stored quotes reach a worker."""

from functools import partial
from typing import Protocol

from sqlalchemy import Connection

from app.database import after_commit
from app.workers.dispatcher import Dispatcher, Runner
from app.workers.pool import Lane, Pool


class Queue(Protocol):
    dispatcher: Dispatcher
    is_shared: bool
    """Whether other nodes took work from it lately."""

    def enqueue(self, connection: Connection, quote_id: str, lane: Lane) -> None:
        """Have the quote run, if and when the caller's write transaction commits."""

    def recover(self, silent_seconds: float) -> None:
        """See to the quotes that nobody has looked after for this long."""

    def has_workers(self, connection: Connection) -> bool:
        """Whether some node is there to run what is enqueued."""

    def start(self) -> None: ...

    def stop(self, drain_seconds: float) -> None:
        """Start nothing more, give what is running this long to end, and hand back the rest."""


class LocalQueue:
    """For SQLite and its one node. The stored rows are the queue that survives a crash."""

    def __init__(self, runner: Runner, pool: Pool) -> None:
        self._runner = runner
        self.dispatcher = Dispatcher(runner, pool)
        self.is_shared = False

    def enqueue(self, connection: Connection, quote_id: str, lane: Lane) -> None:
        if self.dispatcher.sizes:
            after_commit(connection, partial(self.dispatcher.submit, quote_id, lane))

    def recover(self, silent_seconds: float) -> None:
        if self.dispatcher.sizes:
            for quote_id, lane in self._runner.recover(silent_seconds):
                self.dispatcher.submit(quote_id, lane)

    def has_workers(self, connection: Connection) -> bool:
        return bool(self.dispatcher.sizes)

    def start(self) -> None:
        self.recover(0)  # Whatever is marked as running was this node's, before it died.

    def stop(self, drain_seconds: float) -> None:
        self.dispatcher.stop(drain_seconds)

"""Takes a queued quote through a worker to its end.

Each attempt has a number, and may write only while that number is the quote's latest. So one
that was cancelled, or given up for dead, changes nothing when it comes back.
"""

import logging
import threading
from collections.abc import Callable
from contextlib import suppress
from datetime import datetime, timedelta
from functools import partial
from typing import Any, TypeAlias, TypeVar

from sqlalchemy import Connection, Row, bindparam, select

from app.database import DATABASE_TROUBLE, Clock, Database, now
from app.model.errors import InvalidInputError, QuoteFailedError
from app.model.result import SearchProgress
from app.quotes.endings import Endings, copy_status_to_tags
from app.quotes.reading import read_request
from app.quotes.schemas import QuoteError
from app.quotes.tables import quotes
from app.quotes.tasks import Answer, work_out_quote
from app.settings import Settings
from app.workers.pool import Lane, Pool
from app.workers.process import Watch, Worker, WorkerError

log = logging.getLogger(__name__)

T = TypeVar("T")
Claim: TypeAlias = Row[*tuple[Any, ...]]

_THIS_QUOTE = quotes.update().where(quotes.c.id == bindparam("quote"))
_CLAIM = (
    _THIS_QUOTE.where(quotes.c.status == "queued")
    .values(status="running", attempts=quotes.c.attempts + 1, heartbeat_at=Clock())
    .returning(quotes.c.attempts, quotes.c.lost_attempts, quotes.c.search_seconds, quotes.c.tags)
)
_THIS_ATTEMPT = _THIS_QUOTE.where(
    quotes.c.status == "running", quotes.c.attempts == bindparam("attempt")
)
_HEARTBEAT = _THIS_ATTEMPT.values(heartbeat_at=Clock())
_HAND_BACK = _THIS_ATTEMPT.values(status="queued", progress=None)


class OvertakenError(Exception):
    """The quote was cancelled, or another attempt has it."""


class StoppingError(Exception):
    """This node is stopping, and the attempt's time to end is up."""


def claim(connection: Connection, quote_id: str, started_at: datetime) -> Claim | None:
    """Begin a quote's next attempt, if it is queued."""
    claimed = connection.execute(_CLAIM, {"quote": quote_id, "started_at": started_at}).first()
    if claimed and claimed.tags:
        copy_status_to_tags(connection, quote_id, "running")
    return claimed


class Attempts:
    def __init__(self, database: Database, pool: Pool, endings: Endings, settings: Settings):
        self._database = database
        self._pool = pool
        self._endings = endings
        self._settings = settings
        self._stopping = threading.Event()

    def run(self, quote_id: str, lane: Lane) -> bool:
        with self._pool.worker(lane) as worker:
            with self._database.write() as connection:
                if (claimed := claim(connection, quote_id, now())) is None:
                    return True
                request = read_request(connection, quote_id)
            task = partial(work_out_quote, request, self._pool.threads(lane))
            try:
                self.store(quote_id, claimed.attempts, self._work(worker, task, quote_id, claimed))
            except OvertakenError:
                log.info("Quote %s was cancelled or taken over", quote_id)
            except StoppingError:
                self.requeue(quote_id, claimed.attempts)
                return False
        return True

    def hand_back(self) -> None:
        self._stopping.set()

    def recover(self, silent_seconds: float) -> list[tuple[str, Lane]]:
        with self._database.write() as connection:
            since = connection.execute(select(Clock())).scalar_one()
            since -= timedelta(seconds=silent_seconds)
            requeue = (
                quotes.update()
                .where(quotes.c.status == "running", quotes.c.heartbeat_at <= since)
                .values(status="queued", progress=None, lost_attempts=quotes.c.lost_attempts + 1)
            )
            for quote_id in connection.scalars(requeue.returning(quotes.c.id)).all():
                log.warning("Quote %s lost its node and is queued again", quote_id)
                copy_status_to_tags(connection, quote_id, "queued")
            waiting = (quotes.c.status == "queued") & (quotes.c.created_at <= since)
            query = select(quotes.c.id, quotes.c.lane).where(waiting).order_by(quotes.c.id)
            return [(row.id, row.lane) for row in connection.execute(query)]

    def _work(
        self, worker: Worker, task: partial[Answer], quote_id: str, claimed: Claim
    ) -> Answer | QuoteError:
        if claimed.lost_attempts >= self._settings.max_attempts:
            detail = f"it was begun {claimed.lost_attempts} times, and each time its node was lost"
            return QuoteError(code="too_many_attempts", detail=detail)
        watch = partial(self.heartbeat, quote_id, claimed.attempts)
        return self.call(worker, task, quote_id, claimed.search_seconds, watch)

    def call(
        self,
        worker: Worker,
        task: Callable[[], T],
        quote_id: str,
        search_seconds: float,
        watch: Watch,
    ) -> T | QuoteError:
        """Run a quote's task within its time limit, and return what it gives or why it failed."""
        try:
            return worker.call(task, self._settings.time_limit_seconds + search_seconds, watch)
        except (OvertakenError, StoppingError):
            raise
        except QuoteFailedError as error:
            return QuoteError.of(error)
        except InvalidInputError as error:
            return QuoteError(code="invalid_input", detail=str(error))
        except WorkerError as error:
            if self._pool.is_closed:
                raise StoppingError from error  # We killed it ourselves.
            log.warning("Quote %s failed: %s", quote_id, error)
            return QuoteError(code=error.code, detail=error.detail)
        except Exception:
            log.exception("Quote %s failed", quote_id)
            return QuoteError(code="internal_error", detail="the service's log has the cause")

    def store(self, quote_id: str, attempt: int, ending: Answer | QuoteError) -> None:
        """Holds on to the ending for as long as the database is down or full."""
        while True:
            try:
                with self._database.write() as connection:
                    if not self._endings.end(connection, quote_id, ending, attempt):
                        raise OvertakenError
                return
            except DATABASE_TROUBLE as error:
                log.warning("Quote %s waits for its database: %s", quote_id, error)
            self._stopping.wait(1)
            self.heartbeat(quote_id, attempt, None)

    def heartbeat(self, quote_id: str, attempt: int, progress: SearchProgress | None) -> None:
        if self._stopping.is_set():
            raise StoppingError
        values = {"quote": quote_id, "attempt": attempt}
        shown = progress.model_dump() if progress else None
        # Without the database the work goes on. Should another take over, the next beat tells.
        with suppress(*DATABASE_TROUBLE), self._database.write() as connection:
            if not connection.execute(_HEARTBEAT, {**values, "progress": shown}).rowcount:
                raise OvertakenError

    def requeue(self, quote_id: str, attempt: int) -> None:
        with self._database.write() as connection:
            if connection.execute(_HAND_BACK, {"quote": quote_id, "attempt": attempt}).rowcount:
                copy_status_to_tags(connection, quote_id, "queued")

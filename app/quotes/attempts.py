"""Takes a queued quote through a worker to its end.

Each attempt has a number, and may write only while that number is the quote's latest. So one
that was cancelled, or given up for dead, changes nothing when it comes back.
"""

import logging
import threading
from contextlib import suppress
from datetime import timedelta
from functools import partial
from typing import Any

from sqlalchemy import Row, bindparam, select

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
from app.workers.process import Worker, WorkerError

log = logging.getLogger(__name__)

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


class _OvertakenError(Exception):
    """The quote was cancelled, or another attempt has it."""


class _StoppingError(Exception):
    """This node is stopping, and the attempt's time to end is up."""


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
                claim = connection.execute(_CLAIM, {"quote": quote_id, "started_at": now()}).first()
                if claim is None:
                    return True
                if claim.tags:
                    copy_status_to_tags(connection, quote_id, "running")
                request = read_request(connection, quote_id)
            task = partial(work_out_quote, request, self._pool.threads(lane))
            try:
                self._store(quote_id, claim.attempts, self._work(worker, task, quote_id, claim))
            except _OvertakenError:
                log.info("Quote %s was cancelled or taken over", quote_id)
            except _StoppingError:
                self._requeue(quote_id, claim.attempts)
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
        self, worker: Worker, task: partial[Answer], quote_id: str, claim: Row[*tuple[Any, ...]]
    ) -> Answer | QuoteError:
        if claim.lost_attempts >= self._settings.max_attempts:
            detail = f"it was begun {claim.lost_attempts} times, and each time its node was lost"
            return QuoteError(code="too_many_attempts", detail=detail)
        seconds = self._settings.time_limit_seconds + claim.search_seconds
        try:
            return worker.call(task, seconds, partial(self._heartbeat, quote_id, claim.attempts))
        except (_OvertakenError, _StoppingError):
            raise
        except QuoteFailedError as error:
            minimum = error.minimum_budget
            return QuoteError(code=error.code, detail=error.detail, minimum_budget=minimum)
        except InvalidInputError as error:
            return QuoteError(code="invalid_input", detail=str(error))
        except WorkerError as error:
            if self._pool.is_closed:
                raise _StoppingError from error  # We killed it ourselves.
            log.warning("Quote %s failed: %s", quote_id, error)
            return QuoteError(code=error.code, detail=error.detail)
        except Exception:
            log.exception("Quote %s failed", quote_id)
            return QuoteError(code="internal_error", detail="the service's log has the cause")

    def _store(self, quote_id: str, attempt: int, ending: Answer | QuoteError) -> None:
        """Holds on to the ending for as long as the database is down or full."""
        while True:
            try:
                with self._database.write() as connection:
                    if not self._endings.end(connection, quote_id, ending, attempt):
                        raise _OvertakenError
                return
            except DATABASE_TROUBLE as error:
                log.warning("Quote %s waits for its database: %s", quote_id, error)
            self._stopping.wait(1)
            self._heartbeat(quote_id, attempt, None)

    def _heartbeat(self, quote_id: str, attempt: int, progress: SearchProgress | None) -> None:
        if self._stopping.is_set():
            raise _StoppingError
        values = {"quote": quote_id, "attempt": attempt}
        shown = progress.model_dump() if progress else None
        # Without the database the work goes on. Should another take over, the next beat tells.
        with suppress(*DATABASE_TROUBLE), self._database.write() as connection:
            if not connection.execute(_HEARTBEAT, {**values, "progress": shown}).rowcount:
                raise _OvertakenError

    def _requeue(self, quote_id: str, attempt: int) -> None:
        with self._database.write() as connection:
            if connection.execute(_HAND_BACK, {"quote": quote_id, "attempt": attempt}).rowcount:
                copy_status_to_tags(connection, quote_id, "queued")

"""Takes a queued quote through a worker to its end.

Each attempt has a number, and may write only while that number is the quote's latest. So one
that was cancelled, or given up for dead, changes nothing when it comes back.
"""

import logging
from datetime import timedelta
from functools import partial

from sqlalchemy import bindparam, select
from sqlalchemy.exc import SQLAlchemyError

from app.database import Database, now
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
    .values(status="running", attempts=quotes.c.attempts + 1)
    .returning(quotes.c.attempts, quotes.c.search_seconds, quotes.c.tags)
)
_HEARTBEAT = _THIS_QUOTE.where(
    quotes.c.status == "running", quotes.c.attempts == bindparam("attempt")
)


class _OvertakenError(Exception):
    """The quote was cancelled, or another attempt has it."""


class Attempts:
    def __init__(self, database: Database, pool: Pool, endings: Endings, settings: Settings):
        self._database = database
        self._pool = pool
        self._endings = endings
        self._settings = settings

    def run(self, quote_id: str, lane: Lane) -> None:
        # The worker comes first, so that a quote stays queued while the engine compiles.
        with self._pool.worker(lane) as worker:
            with self._database.write() as connection:
                times = {"started_at": now(), "heartbeat_at": now()}
                claim = connection.execute(_CLAIM, {"quote": quote_id, **times}).first()
                if claim is None:
                    return
                if claim.tags:
                    copy_status_to_tags(connection, quote_id, "running")
                request = read_request(connection, quote_id)
            task = partial(work_out_quote, request, self._pool.threads(lane))
            ending = self._work(worker, task, quote_id, claim.attempts, claim.search_seconds)
        if ending is not None:
            with self._database.write() as connection:
                self._endings.end(connection, quote_id, ending, claim.attempts)

    def recover(self, silent_seconds: float) -> list[tuple[str, Lane]]:
        since = now() - timedelta(seconds=silent_seconds)
        stalled = (quotes.c.status == "running") & (quotes.c.heartbeat_at <= since)
        requeue = quotes.update().where(stalled).values(status="queued", progress=None)
        waiting = (quotes.c.status == "queued") & (quotes.c.created_at <= since)
        with self._database.write() as connection:
            for quote_id in connection.scalars(requeue.returning(quotes.c.id)).all():
                copy_status_to_tags(connection, quote_id, "queued")
            query = select(quotes.c.id, quotes.c.lane).where(waiting).order_by(quotes.c.id)
            return [(row.id, row.lane) for row in connection.execute(query)]

    def _work(
        self,
        worker: Worker,
        task: partial[Answer],
        quote_id: str,
        attempt: int,
        search_seconds: float,
    ) -> Answer | QuoteError | None:
        """How the quote ends, or None if this attempt has no say in that."""
        if attempt > self._settings.max_attempts:
            detail = f"it was begun {attempt - 1} times, and each time its node stopped or died"
            return QuoteError(code="too_many_attempts", detail=detail)
        seconds = self._settings.time_limit_seconds + search_seconds
        try:
            return worker.call(task, seconds, partial(self._heartbeat, quote_id, attempt))
        except _OvertakenError:
            return None
        except QuoteFailedError as error:
            minimum = error.minimum_budget
            return QuoteError(code=error.code, detail=error.detail, minimum_budget=minimum)
        except InvalidInputError as error:
            return QuoteError(code="invalid_input", detail=str(error))
        except WorkerError as error:
            if self._pool.is_closed:
                return None  # We killed it ourselves; the next start takes the quote up again.
            log.warning("Quote %s failed: %s", quote_id, error)
            return QuoteError(code=error.code, detail=error.detail)
        except Exception:
            log.exception("Quote %s failed", quote_id)
            return QuoteError(code="internal_error", detail="the service's log has the cause")

    def _heartbeat(self, quote_id: str, attempt: int, progress: SearchProgress | None) -> None:
        values = {"heartbeat_at": now(), "progress": progress.model_dump() if progress else None}
        try:
            with self._database.write() as connection:
                found = connection.execute(
                    _HEARTBEAT, {"quote": quote_id, "attempt": attempt, **values}
                ).rowcount
        except SQLAlchemyError as error:
            log.warning("Quote %s works on without its database: %s", quote_id, error)
            return
        if not found:
            raise _OvertakenError

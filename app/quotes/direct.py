"""Works a quote out before it is stored, for a client that waits.

Most end within moments, and then need one commit instead of three. One that does not is stored as
running at its first heartbeat, and is an ordinary attempt from then on. Either way the client is
told of no quote that is not committed.
"""

import asyncio
import logging
from functools import partial

from app.database import Database
from app.quotes.attempts import Attempts, OvertakenError, StoppingError, claim
from app.quotes.commits import Reply, SharedCommits
from app.quotes.drafts import Draft, Posted
from app.quotes.schemas import QuoteError, StoredQuote
from app.quotes.storing import add_queued, earlier_quote
from app.quotes.tasks import Ended, Refusal, check_and_work_out, check_posted
from app.workers.pool import Pool
from app.workers.process import WATCH_SECONDS
from app.workers.queue import Queue

log = logging.getLogger(__name__)

# A larger one is seldom quick, nor even checked by its first heartbeat.
MOST_BYTES = 2**20
# How long a request waits for a worker before it is queued. Other nodes might take it from there.
_PATIENCE_ALONE, _PATIENCE_AMONG_NODES = 1.0, 0.25


class DirectQuotes:
    def __init__(self, database: Database, pool: Pool, queue: Queue, attempts: Attempts) -> None:
        self._database = database
        self._pool = pool
        self._queue, self._dispatcher = queue, queue.dispatcher
        self._attempts = attempts
        self._commits = SharedCommits(database)

    @property
    def _patience(self) -> float:
        return _PATIENCE_AMONG_NODES if self._queue.is_shared else _PATIENCE_ALONE

    def can_take(self, body: bytes, wait_seconds: float) -> bool:
        is_patient = wait_seconds >= self._patience + 2 * WATCH_SECONDS
        is_ready = bool(self._dispatcher.sizes) and self._pool.warm.is_set()
        return is_patient and is_ready and len(body) <= MOST_BYTES

    async def work_out(self, posted: Posted) -> StoredQuote | str | Draft | None:
        """Return what a `Reply` holds, or None if no worker was free in time."""
        reply = Reply()
        self._dispatcher.submit(posted.id, "quotes", partial(self._run, posted, reply))
        giving_up = asyncio.get_running_loop().call_later(self._patience, reply.cancel)
        try:
            await asyncio.wait([settled := asyncio.wrap_future(reply)])
        finally:
            giving_up.cancel()
        return None if settled.cancelled() else settled.result()

    def _run(self, posted: Posted, reply: Reply) -> bool:
        """As `Runner.run`."""
        if not reply.set_running_or_notify_cancel():
            return True
        try:
            return self._attempt(posted, reply)
        except Exception as error:
            if reply.done():
                raise
            reply.set_exception(error)
            return True

    def _attempt(self, posted: Posted, reply: Reply) -> bool:
        def watch(draft: Draft | None) -> None:
            if not reply.done():
                self._store_as_running(posted, draft, reply)
            self._attempts.heartbeat(posted.id, 1, None)

        try:
            with self._pool.worker("quotes") as worker:
                task = partial(check_and_work_out, posted, self._pool.threads("quotes"))
                outcome = self._attempts.call(worker, task, posted.id, 0, watch)
            self._settle(posted, reply, outcome)
        except OvertakenError:
            log.info("Quote %s was cancelled or taken over", posted.id)
        except StoppingError:
            if not reply.done():
                reply.set_result(check_posted(posted))
                return True
            self._attempts.requeue(posted.id, 1)
            return False
        return True

    def _settle(
        self, posted: Posted, reply: Reply, outcome: Ended | Draft | Refusal | QuoteError
    ) -> None:
        if isinstance(outcome, Refusal):
            reply.set_exception(outcome)
        elif isinstance(outcome, Draft):
            reply.set_result(outcome)
        elif reply.done():
            ending = outcome.ending if isinstance(outcome, Ended) else outcome
            self._attempts.store(posted.id, 1, ending)
        elif isinstance(outcome, Ended):
            self._commits.store(outcome, reply)
        else:  # The worker was lost, and with it the draft.
            self._commits.store(Ended.of(check_posted(posted), posted.created_at, outcome), reply)

    def _store_as_running(self, posted: Posted, draft: Draft | None, reply: Reply) -> None:
        """Settle `reply`. Raises OvertakenError if this attempt is not to go on."""
        try:
            draft = draft or check_posted(posted)
            outcome = draft if draft.optimize else self._add_as_running(draft)
        except Exception as error:
            reply.set_exception(error)
            raise OvertakenError from None
        reply.set_result(outcome)
        if outcome != posted.id:
            raise OvertakenError

    def _add_as_running(self, draft: Draft) -> str:
        with self._database.write() as connection:
            if earlier := earlier_quote(connection, draft):
                return earlier
            add_queued(connection, draft)
            claim(connection, draft.summary.id, draft.summary.created_at)
        return draft.summary.id

"""What routes and other features do with quotes."""

import asyncio
import time
from contextlib import suppress
from functools import partial
from typing import NamedTuple

from sqlalchemy import Connection
from starlette.concurrency import run_in_threadpool

from app.api.bodies import SMALL_BODY_BYTES
from app.api.callers import current_caller
from app.database import Database
from app.errors import ConflictError
from app.model.network import build_network
from app.model.request import QuoteRequest, Requote
from app.quotes.direct import DirectQuotes
from app.quotes.drafts import Draft, Posted
from app.quotes.endings import Endings, News
from app.quotes.ids import checked_id
from app.quotes.packing import Packed, add_packed
from app.quotes.reading import not_succeeded, read_planned_request, read_quote, read_summary
from app.quotes.schemas import StoredQuote
from app.quotes.storing import add_queued, add_quotes, check_room, earlier_quote
from app.quotes.tasks import Answer, check_request, check_request_and_keep_it
from app.settings import Settings
from app.workers.pool import Pool
from app.workers.queue import Queue


class Submitted(NamedTuple):
    quote: StoredQuote
    is_replayed: bool
    """Its idempotency key was used before, and this is the quote of that time."""


class Quotes:
    def __init__(
        self,
        database: Database,
        pool: Pool,
        queue: Queue,
        endings: Endings,
        direct: DirectQuotes,
        settings: Settings,
    ):
        self._pool = pool
        self._database = database
        self._queue = queue
        self._endings = endings
        self._direct = direct
        self._max_wait_seconds = settings.max_wait_seconds
        self._max_queued = settings.max_queued_quotes

    @property
    def is_stopping(self) -> bool:
        """Whether this node is shutting down, so that nobody should go on waiting."""
        return self._endings.is_closed

    async def draft(self, body: bytes, idempotency_key: str | None) -> Draft:
        """Check a request's JSON. Raises InvalidInputError."""
        if len(body) <= SMALL_BODY_BYTES:
            return check_request(body, idempotency_key)
        if not self._pool.warm.is_set():
            return await run_in_threadpool(check_request, body, idempotency_key)
        return await self._pool.prepare(partial(check_request_and_keep_it, body, idempotency_key))

    def store_answered(
        self, connection: Connection, draft: Draft, request: Packed, answer: Answer
    ) -> None:
        """Store a quote that was worked out elsewhere, in the caller's write transaction."""
        begun = {"attempts": 1, "started_at": draft.summary.created_at}
        add_quotes(connection, [(draft, draft.summary.model_copy(update=begun))])
        add_packed(connection, draft.summary.id, draft.summary.plant or "", request)
        self._endings.end(connection, draft.summary.id, answer)

    def check_room(self, connection: Connection) -> None:
        """Raise if the queue is full. Ask before taking on work, never for work already taken."""
        check_room(connection, self._max_queued)

    async def ask(self, body: bytes, idempotency_key: str | None, wait_seconds: float) -> Submitted:
        """Check a request's JSON, store it, and wait a while for its end."""
        wait_seconds = min(wait_seconds, self._max_wait_seconds)
        deadline, outcome = time.monotonic() + wait_seconds, None
        posted = Posted.now(body, idempotency_key, current_caller.get())
        if self._direct.can_take(body, wait_seconds):
            outcome = await self._direct.work_out(posted)
            wait_seconds = max(deadline - time.monotonic(), 0)
        if isinstance(outcome, StoredQuote):
            return Submitted(outcome, is_replayed=False)
        if isinstance(outcome, str):
            return Submitted(await self.wait(outcome, wait_seconds), outcome != posted.id)
        draft = outcome or (await self.draft(body, idempotency_key)).asked_by(posted.caller)
        return await self._submit(draft, wait_seconds)

    async def submit(self, draft: Draft, wait_seconds: float) -> Submitted:
        """Store a quote in a transaction of its own, and wait a while for its end."""
        return await self._submit(draft.asked_by(current_caller.get()), wait_seconds)

    async def _submit(self, draft: Draft, wait_seconds: float) -> Submitted:
        def store() -> str:
            with self._database.write() as connection:
                if earlier := earlier_quote(connection, draft):  # Answered even if it is full.
                    return earlier
                self.check_room(connection)
                add_queued(connection, draft)
                self._queue.enqueue(connection, draft.summary.id, draft.lane)
                return draft.summary.id

        with self._endings.watch(draft.summary.id) as news:
            quote_id = await run_in_threadpool(store)
            if quote_id != draft.summary.id:
                return Submitted(await self.wait(quote_id, wait_seconds), is_replayed=True)
            if not wait_seconds:
                return Submitted(StoredQuote(draft.summary, [], None), is_replayed=False)
            quote = await self._read_after(news, quote_id, wait_seconds)
            return Submitted(quote, is_replayed=False)

    async def wait(self, quote_id: str, seconds: float) -> StoredQuote:
        """The quote as soon as it has ended, or as it is after `seconds`."""
        with self._endings.watch(checked_id(quote_id)) as news:
            quote = await run_in_threadpool(self._read, quote_id)
            if quote.has_ended or not seconds:
                return quote
            return await self._read_after(news, quote_id, seconds)

    def cancel(self, connection: Connection, quote_id: str) -> StoredQuote:
        """Cancelling twice is harmless. A running attempt stops at its next heartbeat."""
        self._endings.end(connection, checked_id(quote_id), None)
        quote = read_quote(connection, quote_id)
        if (status := quote.summary.status) != "cancelled":
            raise ConflictError("quote_ended", f"quote {quote_id} has already {status}")
        return quote

    def draft_requote(self, quote_id: str, target: Requote, idempotency_key: str | None) -> Draft:
        """The same schedule, seed and order of work, under another target or for a search."""
        with self._database.read() as connection:
            original = read_summary(connection, quote_id)
            planned = read_planned_request(connection, quote_id)
        request = QuoteRequest.model_validate_json(planned)
        if request.optimize and original.status != "succeeded":
            raise not_succeeded(original, "order of work")
        request = request.model_copy(update=dict(target))
        build_network(request)  # Some milestones rule out a robust target.
        return Draft.of(request, idempotency_key, requote_of=original.id, plant=original.plant)

    async def _read_after(self, news: News, quote_id: str, seconds: float) -> StoredQuote:
        deadline = time.monotonic() + min(seconds, self._max_wait_seconds)
        while True:
            if not self._endings.is_closed:
                with suppress(TimeoutError):
                    async with asyncio.timeout(deadline - time.monotonic()):
                        if ended := await news.get():
                            return ended
            is_last_look = self._endings.is_closed or time.monotonic() >= deadline
            quote = await run_in_threadpool(self._read, quote_id)
            if quote.has_ended or is_last_look:
                return quote

    def _read(self, quote_id: str) -> StoredQuote:
        with self._database.read() as connection:
            return read_quote(connection, quote_id)

"""What routes and other features do with quotes."""

import asyncio
import time
from contextlib import suppress
from functools import partial

from sqlalchemy import Connection, bindparam, select
from starlette.concurrency import run_in_threadpool

from app.api.bodies import SMALL_BODY_BYTES
from app.api.callers import current_caller
from app.database import Database, lock
from app.errors import ConflictError, TooManyError
from app.events.service import record
from app.model.errors import InvalidInputError
from app.model.network import build_network
from app.model.request import QuoteRequest, Requote
from app.quotes.drafts import Draft
from app.quotes.endings import Endings, News
from app.quotes.ids import checked_id
from app.quotes.packing import Packed, add_packed
from app.quotes.reading import not_succeeded, read_planned_request, read_quote, read_summary
from app.quotes.schemas import StoredQuote
from app.quotes.tables import quote_documents, quote_tags, quotes
from app.quotes.tasks import Answer, check_request, check_request_and_keep_it
from app.settings import Settings
from app.workers.pool import Lane, Pool
from app.workers.queue import Queue

_ADD_QUOTE, _ADD_DOCUMENT, _ADD_TAG = quotes.insert(), quote_documents.insert(), quote_tags.insert()
_NTH_QUEUED = select(quotes.c.id).where(quotes.c.status == "queued").offset(bindparam("n")).limit(1)


class Quotes:
    def __init__(
        self, database: Database, pool: Pool, queue: Queue, endings: Endings, settings: Settings
    ):
        self._pool = pool
        self._database = database
        self._queue = queue
        self._endings = endings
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
        _add(connection, draft, "quotes", {"attempts": 1, "started_at": draft.summary.created_at})
        add_packed(connection, draft.summary.id, draft.summary.plant or "", request)
        self._endings.end(connection, draft.summary.id, answer)

    def check_room(self, connection: Connection) -> None:
        """Raise if the queue is full. Ask before taking on work, never for work already taken."""
        if connection.scalar(_NTH_QUEUED, {"n": self._max_queued - 1}):
            detail = f"the queue is full: {self._max_queued:,} quotes are waiting for a worker"
            raise TooManyError("queue_full", detail, {"Retry-After": "5"})

    async def submit(self, draft: Draft, wait_seconds: float) -> StoredQuote:
        """Store a quote in a transaction of its own, and wait a while for its end."""
        draft = draft.asked_by(current_caller.get())

        def store() -> str:
            with self._database.write() as connection:
                if earlier := _earlier_quote(connection, draft):  # Answered even if it is full.
                    return earlier
                self.check_room(connection)
                return self._enqueue(connection, draft)

        with self._endings.watch(draft.summary.id) as news:
            quote_id = await run_in_threadpool(store)
            if quote_id != draft.summary.id:
                return await self.wait(quote_id, wait_seconds)
            if not wait_seconds:
                return StoredQuote(draft.summary, [], None)
            return await self._read_after(news, quote_id, wait_seconds)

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

    def _enqueue(self, connection: Connection, draft: Draft) -> str:
        quote_id = draft.summary.id
        lane: Lane = "searches" if draft.optimize else "quotes"
        _add(connection, draft, lane, {})
        request = {"quote_id": quote_id, "kind": "request", "body": draft.request_json}
        connection.execute(_ADD_DOCUMENT, request)
        self._queue.enqueue(connection, quote_id, lane)
        return quote_id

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


def _add(connection: Connection, draft: Draft, lane: Lane, columns: dict[str, object]) -> None:
    quote = draft.summary
    row = quote.model_dump(exclude_none=True) | {
        "lane": lane,
        "search_seconds": (draft.optimize and draft.optimize.seconds) or 0.0,
        "idempotency_key": draft.idempotency_key,
        "request_digest": draft.request_digest,
    }
    connection.execute(_ADD_QUOTE, row | columns)
    if quote.tags:
        tags = [{"quote_id": quote.id, "tag": tag, "status": "queued"} for tag in quote.tags]
        connection.execute(_ADD_TAG, tags)
    record(connection, "quote.created", quote.id, quote.model_dump(mode="json"))


def _earlier_quote(connection: Connection, draft: Draft) -> str | None:
    if (key := draft.idempotency_key) is None:
        return None
    lock(connection, f"idempotency {key}")
    query = select(quotes.c.id, quotes.c.request_digest).where(quotes.c.idempotency_key == key)
    earlier = connection.execute(query).first()
    if earlier and earlier.request_digest != draft.request_digest:
        sent = key.partition("/")[2]
        detail = f"the Idempotency-Key '{sent}' was used for another request, quote {earlier.id}"
        raise InvalidInputError.at("/header/idempotency-key", detail)
    return earlier.id if earlier else None

"""The end of a quote: the one transaction that stores it, and the requests that wait for it."""

import asyncio
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import partial

from sqlalchemy import Connection, bindparam, func, or_

from app.database import after_commit, now
from app.database.peers import tell_peers
from app.events.service import record
from app.events.types import ChangeType
from app.quotes.reading import SUMMARY_COLUMNS
from app.quotes.schemas import PENDING, QuoteError, QuoteSummary, Status, StoredQuote
from app.quotes.tables import quote_documents, quote_tags, quotes
from app.quotes.tasks import Answer

# The quote, if it ended on this node. None says that it may have ended on another.
News = asyncio.Queue[StoredQuote | None]

TOLD_AS: dict[Status, ChangeType] = {
    "succeeded": "quote.succeeded",
    "failed": "quote.failed",
    "cancelled": "quote.cancelled",
}
_END = (
    quotes.update()
    .where(
        quotes.c.id == bindparam("quote"),
        or_(*(quotes.c.status == status for status in PENDING)),
        quotes.c.attempts == func.coalesce(bindparam("attempt"), quotes.c.attempts),
    )
    .returning(*SUMMARY_COLUMNS)
)
_ADD_DOCUMENT = quote_documents.insert()
_SET_TAG_STATUS = quote_tags.update().where(quote_tags.c.quote_id == bindparam("quote"))


def copy_status_to_tags(connection: Connection, quote_id: str, status: Status) -> None:
    connection.execute(_SET_TAG_STATUS, {"quote": quote_id, "status": status})


class Endings:
    def __init__(self) -> None:
        self._waiters: dict[str, list[Callable[[StoredQuote | None], object]]] = {}
        self._lock = threading.Lock()
        self.is_closed = False

    def end(
        self,
        connection: Connection,
        quote_id: str,
        ending: Answer | QuoteError | None,
        attempt: int | None = None,
    ) -> bool:
        """Store an answer, a failure or, for None, a cancellation.

        Does nothing, and returns False, if the quote has ended or `attempt` has been overtaken.
        """
        answer = ending if isinstance(ending, Answer) else None
        error = ending if isinstance(ending, QuoteError) else None
        values = {
            "status": "succeeded" if answer else "failed" if error else "cancelled",
            "ended_at": now(),
            "progress": None,
            "error": error.model_dump() if error else None,
            "headline": answer.headline.model_dump(mode="json") if answer else None,
        }
        row = connection.execute(_END, {"quote": quote_id, "attempt": attempt, **values}).first()
        if row is None:
            return False
        summary = QuoteSummary(**row._mapping)
        documents = answer.documents if answer else {}
        for kind, body in documents.items():
            connection.execute(_ADD_DOCUMENT, {"quote_id": quote_id, "kind": kind, "body": body})
        if summary.tags:
            copy_status_to_tags(connection, quote_id, summary.status)
        record(connection, TOLD_AS[summary.status], quote_id, summary.model_dump(mode="json"))
        quote = StoredQuote(summary, [], documents.get("result"))
        tell_peers(connection, quote_id)
        after_commit(connection, partial(self.announce, quote_id, quote))
        return True

    @contextmanager
    def watch(self, quote_id: str) -> Iterator[News]:
        """Watch first, then look, or the end could pass unseen."""
        news: News = asyncio.Queue()
        call_soon: Callable[..., object] = asyncio.get_running_loop().call_soon_threadsafe
        wake = partial(call_soon, news.put_nowait)
        with self._lock:
            self._waiters.setdefault(quote_id, []).append(wake)
        try:
            yield news
        finally:
            with self._lock:
                self._waiters[quote_id].remove(wake)
                if not self._waiters[quote_id]:
                    del self._waiters[quote_id]

    def announce(self, quote_id: str | None = None, quote: StoredQuote | None = None) -> None:
        """From any thread: wake the requests on this node that wait for a quote, or for any."""
        with self._lock:
            for watched in [quote_id] if quote_id else self._waiters:
                for wake in self._waiters.get(watched, ()):
                    wake(quote)

    def close(self) -> None:
        """This node is stopping: who still waits gets the pending quote, rather than a reset."""
        self.is_closed = True
        self.announce()

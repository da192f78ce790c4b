"""Writes new quotes: one that is yet to be worked out, or many that have ended already."""

from collections.abc import Sequence

from sqlalchemy import Connection, bindparam, select

from app.database import lock
from app.errors import TooManyError
from app.events.service import record
from app.model.errors import InvalidInputError
from app.quotes.drafts import Draft
from app.quotes.endings import TOLD_AS
from app.quotes.schemas import QuoteSummary
from app.quotes.tables import quote_documents, quote_tags, quotes
from app.quotes.tasks import Ended

_ADD_QUOTE, _ADD_DOCUMENT, _ADD_TAG = quotes.insert(), quote_documents.insert(), quote_tags.insert()
_NTH_QUEUED = select(quotes.c.id).where(quotes.c.status == "queued").offset(bindparam("n")).limit(1)
_WITH_KEY = select(quotes.c.id, quotes.c.request_digest).where(
    quotes.c.idempotency_key == bindparam("key")
)


def add_queued(connection: Connection, draft: Draft) -> None:
    """Store a quote with its request. The caller sees to it that it is worked out."""
    add_quotes(connection, [(draft, draft.summary)])
    request = {"quote_id": draft.summary.id, "kind": "request", "body": draft.request_json}
    connection.execute(_ADD_DOCUMENT, request)


def add_ended(connection: Connection, ended: Sequence[Ended]) -> None:
    """Store quotes as if each had been queued and worked out, in a few statements for all."""
    add_quotes(connection, [(each.draft, each.summary) for each in ended])
    documents = [
        {"quote_id": each.summary.id, "kind": kind, "body": body}
        for each in ended
        for kind, body in {"request": each.draft.request_json, **each.documents}.items()
    ]
    connection.execute(_ADD_DOCUMENT, documents)
    for summary in (each.summary for each in ended):
        record(connection, TOLD_AS[summary.status], summary.id, summary.model_dump(mode="json"))


def add_quotes(connection: Connection, new: Sequence[tuple[Draft, QuoteSummary]]) -> None:
    """Store each draft as its summary says that it is now, without documents."""
    rows = [
        dict(summary)
        | summary.model_dump(mode="json", include={"error", "headline"})
        | {
            "lane": draft.lane,
            "search_seconds": (draft.optimize and draft.optimize.seconds) or 0.0,
            "idempotency_key": draft.idempotency_key,
            "request_digest": draft.request_digest,
        }
        for draft, summary in new
    ]
    connection.execute(_ADD_QUOTE, rows)
    if tags := [{"quote_id": q.id, "tag": t, "status": q.status} for _, q in new for t in q.tags]:
        connection.execute(_ADD_TAG, tags)
    for draft, summary in new:
        record(connection, "quote.created", summary.id, draft.summary.model_dump(mode="json"))


def earlier_quote(connection: Connection, draft: Draft) -> str | None:
    """Return the quote that has the draft's idempotency key, and hold that key until the commit.

    Raises InvalidInputError if it answered another request.
    """
    if (key := draft.idempotency_key) is None:
        return None
    lock(connection, f"idempotency {key}")
    earlier = connection.execute(_WITH_KEY, {"key": key}).first()
    if earlier and earlier.request_digest != draft.request_digest:
        sent = key.partition("/")[2]
        detail = f"the Idempotency-Key '{sent}' was used for another request, quote {earlier.id}"
        raise InvalidInputError.at("/header/idempotency-key", detail)
    return earlier.id if earlier else None


def check_room(connection: Connection, most: int) -> None:
    if connection.scalar(_NTH_QUEUED, {"n": most - 1}):
        detail = f"the queue is full: {most:,} quotes are waiting for a worker"
        raise TooManyError("queue_full", detail, {"Retry-After": "5"})

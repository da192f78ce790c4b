"""Reads one stored quote."""

from zoneinfo import ZoneInfo

from sqlalchemy import Connection, RowMapping, bindparam, exists, select

from app.errors import ConflictError
from app.quotes.ids import checked_id, no_such_quote
from app.quotes.packing import read_packed
from app.quotes.schemas import Outcome, QuoteSummary, StoredQuote
from app.quotes.tables import outcomes, quote_documents, quotes

SUMMARY_COLUMNS = [quotes.c[name] for name in QuoteSummary.model_fields]

# Statements on the path of every quote are built once: building costs more than running them.
_SUMMARY = select(*SUMMARY_COLUMNS).where(quotes.c.id == bindparam("quote"))
_DOCUMENT = select(quote_documents.c.body).where(
    quote_documents.c.quote_id == bindparam("quote"), quote_documents.c.kind == bindparam("kind")
)
_QUOTE = _SUMMARY.add_columns(
    _DOCUMENT.scalar_subquery().label("result"),
    exists().where(outcomes.c.quote_id == quotes.c.id).label("has_outcomes"),
)


def read_summary(connection: Connection, quote_id: str) -> QuoteSummary:
    row = connection.execute(_SUMMARY, {"quote": checked_id(quote_id)}).mappings().first()
    if row is None:
        raise no_such_quote(quote_id)
    return QuoteSummary(**row)


def read_quote(connection: Connection, quote_id: str) -> StoredQuote:
    row = connection.execute(_QUOTE, {"quote": checked_id(quote_id), "kind": "result"}).first()
    if row is None:
        raise no_such_quote(quote_id)
    reported = []
    if row.has_outcomes:
        query = select(outcomes).where(outcomes.c.quote_id == row.id)
        reported = [_outcome(found) for found in connection.execute(query).mappings()]
        reported.sort(key=lambda outcome: outcome.milestone)
    return StoredQuote(QuoteSummary(**row._mapping), reported, row.result)


def read_document(connection: Connection, quote_id: str, kind: str) -> bytes | None:
    names = {"quote": checked_id(quote_id), "kind": kind}
    body: bytes | None = connection.scalar(_DOCUMENT, names)
    return body


def read_request(connection: Connection, quote_id: str) -> bytes:
    plain = read_document(connection, quote_id, "request")
    if request := plain or read_packed(connection, checked_id(quote_id)):
        return request
    raise no_such_quote(quote_id)


def read_planned_request(connection: Connection, quote_id: str) -> bytes:
    """The request with the order of work that was priced, which a search may have changed."""
    return read_document(connection, quote_id, "planned") or read_request(connection, quote_id)


def not_succeeded(quote: QuoteSummary, lacks: str) -> ConflictError:
    detail = f"quote {quote.id} has no {lacks}: its status is '{quote.status}'"
    return ConflictError("quote_not_succeeded", detail)


def _outcome(row: RowMapping) -> Outcome:
    zone = ZoneInfo(row["time_zone"])
    return Outcome(
        finished=row["finished_at"].astimezone(zone),
        due_date=row["due_at"].astimezone(zone),
        on_time=row["lateness_hours"] == 0,
        **row,
    )

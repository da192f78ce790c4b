"""Gathers what an export of the history holds."""

from collections.abc import Iterator

from app.database import Database
from app.files.schemas import HistoryExportQuery
from app.formats.exports import PastQuote
from app.quotes.history import HistoryQuery, list_quotes
from app.quotes.reading import read_quote

_PAGE_SIZE = 200


def past_quotes(database: Database, filters: HistoryExportQuery) -> Iterator[PastQuote]:
    """Newest first. Each page has its own transaction, so that none is open while we write."""
    query = HistoryQuery.model_construct(**filters.model_dump(exclude={"format"}), limit=_PAGE_SIZE)
    while True:
        with database.read() as connection:
            page = list_quotes(connection, query)
            stored = [read_quote(connection, summary.id) for summary in page.items]
        for quote in stored:
            yield PastQuote(
                id=quote.summary.id,
                reference=quote.summary.reference,
                status=quote.summary.status,
                created_at=quote.summary.created_at,
                result=quote.result(),
                finished={outcome.milestone: outcome.finished for outcome in quote.outcomes},
            )
        if page.next_cursor is None:
            return
        query.cursor = page.next_cursor

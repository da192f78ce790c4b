"""Pages of past quotes. Each is a walk along one index, however many quotes there are."""

from typing import Any

from pydantic import Field
from sqlalchemy import Connection, Exists, Select, exists, select

from app.api.parameters import PageSize, QueryModel, QueryMoment
from app.model.base import Id
from app.quotes import ids
from app.quotes.reading import SUMMARY_COLUMNS
from app.quotes.schemas import QuotePage, QuoteSummary, Status
from app.quotes.tables import quote_tags, quotes


class HistoryQuery(QueryModel):
    status: Status | None = None
    plant: Id | None = None
    reference: Id | None = None
    tag: Id | None = None
    created_from: QueryMoment | None = None
    """Created at or after this ISO 8601 time; in UTC unless it has an offset."""
    created_before: QueryMoment | None = None
    limit: PageSize = 50
    cursor: str | None = Field(None, pattern=ids.PATTERN)
    """The `next_cursor` of the page before."""


def list_quotes(connection: Connection, query: HistoryQuery) -> QuotePage:
    rows = connection.execute(page_statement(query)).mappings().all()
    items = [QuoteSummary(**row) for row in rows[: query.limit]]
    return QuotePage(items=items, next_cursor=items[-1].id if len(rows) > query.limit else None)


def page_statement(query: HistoryQuery) -> Select[*tuple[Any, ...]]:
    """Selects one quote more than the page holds, which tells whether another page follows."""
    statement = select(*SUMMARY_COLUMNS)
    quote_id, status = quotes.c.id, quotes.c.status
    if query.reference is not None:
        statement = statement.where(quotes.c.reference == query.reference)
        if query.tag is not None:
            statement = statement.where(has_tag(query.tag))
    elif query.tag is not None:
        statement = statement.join_from(quote_tags, quotes).where(quote_tags.c.tag == query.tag)
        quote_id, status = quote_tags.c.quote_id, quote_tags.c.status
    if query.plant is not None:
        statement = statement.where(quotes.c.plant == query.plant)
    if query.status:
        statement = statement.where(status == query.status)
    if query.created_from:
        statement = statement.where(quote_id >= ids.first_id_at(query.created_from))
    # One upper bound, because SQLite would start from either of two and scan to the other.
    ends = [query.cursor, query.created_before and ids.first_id_at(query.created_before)]
    if end := min((end.lower() for end in ends if end), default=None):
        statement = statement.where(quote_id < end)
    return statement.order_by(quote_id.desc()).limit(query.limit + 1)


def has_tag(tag: str) -> Exists:
    return exists().where(quote_tags.c.quote_id == quotes.c.id, quote_tags.c.tag == tag)

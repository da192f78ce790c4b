"""Deletes old quotes, except those that made a promise or may have."""

from collections.abc import Collection, Sequence
from datetime import datetime
from typing import Any

from sqlalchemy import Connection, Row, exists, select

from app.database import Database
from app.plants.tables import plant_quotes
from app.quotes.ids import first_id_at
from app.quotes.tables import (
    outcomes,
    packed_requests,
    quote_documents,
    quote_tags,
    quotes,
    request_bases,
)
from app.retention.batches import deleting, in_batches

_HAS_OUTCOME = exists().where(outcomes.c.quote_id == quotes.c.id)
_IS_OFFER = exists().where(plant_quotes.c.quote_id == quotes.c.id)
_IS_BASE = exists().where(request_bases.c.quote_id == quotes.c.id)
_later = request_bases.alias()
# The next offer's request may be a difference from the plant's latest base.
_IS_SPENT_BASE = (
    _IS_BASE
    & exists().where(_later.c.plant == quotes.c.plant, _later.c.quote_id > quotes.c.id)
    & ~exists().where(
        packed_requests.c.base == quotes.c.id, packed_requests.c.quote_id != quotes.c.id
    )
)


def prune_quotes(database: Database, before: datetime, kept: Collection[str]) -> int:
    old = select(quotes.c.id, quotes.c.headline, _IS_OFFER.label("is_offer")).where(
        quotes.c.id < first_id_at(before), quotes.c.ended_at < before, ~_HAS_OUTCOME
    )
    count = 0
    for kind in (~_IS_BASE, _IS_SPENT_BASE):  # A base can go once its differences have gone.
        for rows in in_batches(database, old.where(kind), quotes.c.id):
            if ids := [r.id for r in rows if r.id not in kept and not _awaits_outcome(r, before)]:
                with deleting(database) as connection:
                    count += _delete(connection, ids)
    return count


def _awaits_outcome(quote: Row[*tuple[Any, ...]], before: datetime) -> bool:
    """Only its client knows whether a plain quote was promised, so it ages from its last date."""
    if quote.is_offer or not quote.headline:
        return False
    return datetime.fromisoformat(quote.headline["last_due_date"]) >= before


def _delete(connection: Connection, ids: Sequence[str]) -> int:
    # An outcome may have come meanwhile. Once the rows are locked, no more can.
    chosen = select(quotes.c.id).where(quotes.c.id.in_(ids))
    connection.execute(chosen.order_by(quotes.c.id).with_for_update())
    ids = connection.scalars(chosen.where(~_HAS_OUTCOME)).all()
    for table in (quote_documents, quote_tags, plant_quotes, packed_requests, request_bases):
        connection.execute(table.delete().where(table.c.quote_id.in_(ids)))
    return connection.execute(quotes.delete().where(quotes.c.id.in_(ids))).rowcount

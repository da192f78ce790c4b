from sqlalchemy import (
    JSON,
    Column,
    Double,
    ForeignKey,
    Index,
    Integer,
    LargeBinary,
    Table,
    Text,
    Uuid,
)

from app.database import Moment, metadata

# Ids rise with time, so an index that ends in one serves a page of history in order.
quotes = Table(
    "quotes",
    metadata,
    Column("id", Uuid(as_uuid=False), primary_key=True),
    Column("status", Text, nullable=False),
    Column("lane", Text, nullable=False),
    Column("reference", Text),
    Column("tags", JSON, nullable=False),
    Column("requote_of", Uuid(as_uuid=False)),
    Column("plant", Text),
    Column("created_by", Text),
    Column("idempotency_key", Text, unique=True),
    Column("request_digest", Text),
    Column("search_seconds", Double, nullable=False),
    Column("attempts", Integer, nullable=False),
    Column("lost_attempts", Integer, nullable=False, server_default="0"),
    Column("created_at", Moment, nullable=False),
    Column("started_at", Moment),
    Column("heartbeat_at", Moment),
    Column("ended_at", Moment),
    Column("progress", JSON(none_as_null=True)),
    Column("error", JSON(none_as_null=True)),
    Column("headline", JSON(none_as_null=True)),
    Index(None, "status", "id"),
    Index(None, "plant", "id"),
    Index(None, "reference", "id"),
    Index(None, "reference", "status", "id"),
)

# The large JSON of a quote, out of the way of listing: request, result, plan and so on.
quote_documents = Table(
    "quote_documents",
    metadata,
    Column("quote_id", ForeignKey(quotes.c.id), primary_key=True),
    Column("kind", Text, primary_key=True),
    Column("body", LargeBinary, nullable=False),
)

# A plant's requests are stored as differences from one that is stored whole: see `packing`.
request_bases = Table(
    "request_bases",
    metadata,
    Column("quote_id", ForeignKey(quotes.c.id), primary_key=True),
    Column("plant", Text, nullable=False),
    Column("body", LargeBinary, nullable=False),
    Index(None, "plant", "quote_id"),
)

packed_requests = Table(
    "packed_requests",
    metadata,
    Column("quote_id", ForeignKey(quotes.c.id), primary_key=True),
    Column("base", ForeignKey(request_bases.c.quote_id), nullable=False, index=True),
    # Null for the request that is the base.
    Column("difference", LargeBinary),
)

quote_tags = Table(
    "quote_tags",
    metadata,
    Column("quote_id", ForeignKey(quotes.c.id), primary_key=True),
    Column("tag", Text, primary_key=True),
    # A copy, so that a rare status under a common tag is found without a scan.
    Column("status", Text, nullable=False),
    Index(None, "tag", "quote_id"),
    Index(None, "tag", "status", "quote_id"),
)

# Each carries what was promised, so that a report never opens a result.
outcomes = Table(
    "outcomes",
    metadata,
    Column("quote_id", ForeignKey(quotes.c.id), primary_key=True),
    Column("milestone", Text, primary_key=True),
    Column("finished_at", Moment, nullable=False, index=True),
    Column("due_at", Moment, nullable=False),
    Column("time_zone", Text, nullable=False),
    Column("lateness_hours", Double, nullable=False),
    Column("contingency_hours", Double, nullable=False),
    Column("on_time_probability", Double, nullable=False),
    Column("recorded_at", Moment, nullable=False),
    # Of the finish, in its time zone.
    Column("month", Text, nullable=False, server_default=""),
    # Of a plant's order. Without a first promise, `due_at` was the first.
    Column("customer", Text),
    Column("first_due_at", Moment),
    Column("first_probability", Double),
)

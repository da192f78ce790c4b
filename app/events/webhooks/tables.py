from sqlalchemy import (
    JSON,
    BigInteger,
    Column,
    ForeignKey,
    Index,
    Integer,
    Table,
    Text,
    UniqueConstraint,
    Uuid,
)

from app.database import Moment, metadata
from app.events.tables import changes

# Whoever writes to a webhook's deliveries locks its row here first.
webhooks = Table(
    "webhooks",
    metadata,
    Column("id", Uuid(as_uuid=False), primary_key=True),
    Column("url", Text, nullable=False),
    Column("types", JSON(none_as_null=True)),
    Column("plant", Text),
    Column("secret", Text, nullable=False),  # See `vault`.
    # The key that made it or last enabled it. Revoking that key disables it.
    Column("key_name", Text),
    Column("created_at", Moment, nullable=False),
    Column("disabled_reason", Text),
    Column("failing_since", Moment),
    # The last change of the feed that was held against the filters.
    Column("change_number", BigInteger, nullable=False),
    # No attempt starts before `free_at`: one is under way under `claim`, or the receiver rests.
    Column("claim", Uuid(as_uuid=False)),
    Column("free_at", Moment, nullable=False),
)

deliveries = Table(
    "webhook_deliveries",
    metadata,
    Column("id", Uuid(as_uuid=False), primary_key=True),
    Column("webhook_id", ForeignKey(webhooks.c.id, ondelete="CASCADE"), nullable=False),
    Column("change_number", BigInteger, ForeignKey(changes.c.number), nullable=False),
    Column("status", Text, nullable=False),
    # Its place in the retry schedule, which a retry by hand starts again.
    Column("failures", Integer, nullable=False),
    Column("attempts", JSON, nullable=False),
    Column("next_attempt_at", Moment),
    Column("ended_at", Moment),
    UniqueConstraint("webhook_id", "change_number"),
    Index(None, "webhook_id", "status", "change_number"),
    Index(None, "webhook_id", "next_attempt_at", "change_number"),
    Index(None, "webhook_id", "ended_at"),
    Index(None, "change_number"),
)

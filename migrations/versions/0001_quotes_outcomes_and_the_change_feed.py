"""Quotes, outcomes and the change feed"""

import sqlalchemy as sa
from alembic import op

revision = "0001"
down_revision = None


def upgrade() -> None:
    op.create_table("probes", sa.Column("body", sa.LargeBinary(), nullable=False))
    op.create_table(
        "queue_migrations",
        sa.Column("name", sa.Text(), nullable=False),
        sa.PrimaryKeyConstraint("name", name=op.f("pk_queue_migrations")),
    )
    op.create_table(
        "changes",
        sa.Column("number", sa.BigInteger().with_variant(sa.Integer(), "sqlite"), nullable=False),
        sa.Column("type", sa.Text(), nullable=False),
        sa.Column("subject", sa.Text(), nullable=False),
        sa.Column("data", sa.JSON(), nullable=False),
        sa.Column("created_at", sa.DateTime(timezone=True), nullable=False),
        sa.PrimaryKeyConstraint("number", name=op.f("pk_changes")),
        sqlite_autoincrement=True,
    )
    op.create_table(
        "quotes",
        sa.Column("id", sa.Uuid(as_uuid=False), nullable=False),
        sa.Column("status", sa.Text(), nullable=False),
        sa.Column("lane", sa.Text(), nullable=False),
        sa.Column("reference", sa.Text(), nullable=True),
        sa.Column("tags", sa.JSON(), nullable=False),
        sa.Column("requote_of", sa.Uuid(as_uuid=False), nullable=True),
        sa.Column("idempotency_key", sa.Text(), nullable=True),
        sa.Column("request_digest", sa.Text(), nullable=True),
        sa.Column("search_seconds", sa.Double(), nullable=False),
        sa.Column("attempts", sa.Integer(), nullable=False),
        sa.Column("lost_attempts", sa.Integer(), server_default="0", nullable=False),
        sa.Column("created_at", sa.DateTime(timezone=True), nullable=False),
        sa.Column("started_at", sa.DateTime(timezone=True), nullable=True),
        sa.Column("heartbeat_at", sa.DateTime(timezone=True), nullable=True),
        sa.Column("ended_at", sa.DateTime(timezone=True), nullable=True),
        sa.Column("progress", sa.JSON(none_as_null=True), nullable=True),
        sa.Column("error", sa.JSON(none_as_null=True), nullable=True),
        sa.Column("headline", sa.JSON(none_as_null=True), nullable=True),
        sa.PrimaryKeyConstraint("id", name=op.f("pk_quotes")),
        sa.UniqueConstraint("idempotency_key", name=op.f("uq_quotes_idempotency_key")),
    )
    with op.batch_alter_table("quotes", schema=None) as batch_op:
        batch_op.create_index(
            batch_op.f("ix_quotes_reference_id"), ["reference", "id"], unique=False
        )
        batch_op.create_index(
            batch_op.f("ix_quotes_reference_status_id"), ["reference", "status", "id"], unique=False
        )
        batch_op.create_index(batch_op.f("ix_quotes_status_id"), ["status", "id"], unique=False)

    op.create_table(
        "outcomes",
        sa.Column("quote_id", sa.Uuid(as_uuid=False), nullable=False),
        sa.Column("milestone", sa.Text(), nullable=False),
        sa.Column("finished_at", sa.DateTime(timezone=True), nullable=False),
        sa.Column("due_at", sa.DateTime(timezone=True), nullable=False),
        sa.Column("time_zone", sa.Text(), nullable=False),
        sa.Column("lateness_hours", sa.Double(), nullable=False),
        sa.Column("contingency_hours", sa.Double(), nullable=False),
        sa.Column("on_time_probability", sa.Double(), nullable=False),
        sa.Column("recorded_at", sa.DateTime(timezone=True), nullable=False),
        sa.ForeignKeyConstraint(["quote_id"], ["quotes.id"], name=op.f("fk_outcomes_quote_id")),
        sa.PrimaryKeyConstraint("quote_id", "milestone", name=op.f("pk_outcomes")),
    )
    with op.batch_alter_table("outcomes", schema=None) as batch_op:
        batch_op.create_index(batch_op.f("ix_outcomes_finished_at"), ["finished_at"], unique=False)

    op.create_table(
        "quote_documents",
        sa.Column("quote_id", sa.Uuid(as_uuid=False), nullable=False),
        sa.Column("kind", sa.Text(), nullable=False),
        sa.Column("body", sa.LargeBinary(), nullable=False),
        sa.ForeignKeyConstraint(
            ["quote_id"], ["quotes.id"], name=op.f("fk_quote_documents_quote_id")
        ),
        sa.PrimaryKeyConstraint("quote_id", "kind", name=op.f("pk_quote_documents")),
    )
    op.create_table(
        "quote_tags",
        sa.Column("quote_id", sa.Uuid(as_uuid=False), nullable=False),
        sa.Column("tag", sa.Text(), nullable=False),
        sa.Column("status", sa.Text(), nullable=False),
        sa.ForeignKeyConstraint(["quote_id"], ["quotes.id"], name=op.f("fk_quote_tags_quote_id")),
        sa.PrimaryKeyConstraint("quote_id", "tag", name=op.f("pk_quote_tags")),
    )
    with op.batch_alter_table("quote_tags", schema=None) as batch_op:
        batch_op.create_index(
            batch_op.f("ix_quote_tags_tag_quote_id"), ["tag", "quote_id"], unique=False
        )
        batch_op.create_index(
            batch_op.f("ix_quote_tags_tag_status_quote_id"),
            ["tag", "status", "quote_id"],
            unique=False,
        )

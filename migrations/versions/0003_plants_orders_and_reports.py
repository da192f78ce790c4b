"""Plants, orders and reports"""

import sqlalchemy as sa
from alembic import op

revision = "0003"
down_revision = "0002"


def upgrade() -> None:
    op.create_table(
        "plants",
        sa.Column("id", sa.Text(), nullable=False),
        sa.Column("version", sa.Integer(), nullable=False),
        sa.Column("turn", sa.BigInteger(), nullable=False),
        sa.Column("outages", sa.JSON(), nullable=False),
        sa.Column("forecast_inputs", sa.BigInteger(), nullable=False),
        sa.Column("forecast_seen", sa.BigInteger(), nullable=False),
        sa.Column("forecast_at", sa.DateTime(timezone=True), nullable=True),
        sa.Column("learning_inputs", sa.BigInteger(), nullable=False),
        sa.Column("learning_seen", sa.BigInteger(), nullable=False),
        sa.Column("learnt_at", sa.DateTime(timezone=True), nullable=True),
        sa.Column("learnt", sa.Text(), nullable=False),
        sa.Column("calibration", sa.Text(), nullable=False),
        sa.PrimaryKeyConstraint("id", name=op.f("pk_plants")),
    )
    op.create_table(
        "history_entries",
        sa.Column("plant_id", sa.Text(), nullable=False),
        sa.Column("digest", sa.Text(), nullable=False),
        sa.Column("order_id", sa.Text(), nullable=False),
        sa.Column("operation", sa.Text(), nullable=False),
        sa.Column("resource", sa.Text(), nullable=True),
        sa.Column("started_at", sa.DateTime(timezone=True), nullable=False),
        sa.Column("ended_at", sa.DateTime(timezone=True), nullable=False),
        sa.Column("product", sa.Text(), nullable=True),
        sa.Column("quantity", sa.Double(), nullable=True),
        sa.ForeignKeyConstraint(
            ["plant_id"], ["plants.id"], name=op.f("fk_history_entries_plant_id")
        ),
        sa.PrimaryKeyConstraint("plant_id", "digest", name=op.f("pk_history_entries")),
    )
    with op.batch_alter_table("history_entries", schema=None) as batch_op:
        batch_op.create_index(
            batch_op.f("ix_history_entries_plant_id_order_id_started_at"),
            ["plant_id", "order_id", "started_at"],
            unique=False,
        )

    op.create_table(
        "orders",
        sa.Column("number", sa.BigInteger().with_variant(sa.Integer(), "sqlite"), nullable=False),
        sa.Column("plant_id", sa.Text(), nullable=False),
        sa.Column("id", sa.Text(), nullable=False),
        sa.Column("status", sa.Text(), nullable=False),
        sa.Column("at_risk", sa.Boolean(), nullable=False),
        sa.Column("expires_at", sa.DateTime(timezone=True), nullable=True),
        sa.Column("unquoted_since", sa.DateTime(timezone=True), nullable=True),
        sa.Column("quote_id", sa.Uuid(as_uuid=False), nullable=True),
        sa.Column("promised_by", sa.Text(), nullable=True),
        sa.Column("record", sa.Text(), nullable=False),
        sa.ForeignKeyConstraint(["plant_id"], ["plants.id"], name=op.f("fk_orders_plant_id")),
        sa.ForeignKeyConstraint(["quote_id"], ["quotes.id"], name=op.f("fk_orders_quote_id")),
        sa.PrimaryKeyConstraint("number", name=op.f("pk_orders")),
        sa.UniqueConstraint("plant_id", "id", name=op.f("uq_orders_plant_id_id")),
    )
    with op.batch_alter_table("orders", schema=None) as batch_op:
        batch_op.create_index(batch_op.f("ix_orders_expires_at"), ["expires_at"], unique=False)
        batch_op.create_index(
            batch_op.f("ix_orders_plant_id_number"), ["plant_id", "number"], unique=False
        )
        batch_op.create_index(
            batch_op.f("ix_orders_plant_id_status_number"),
            ["plant_id", "status", "number"],
            unique=False,
        )
        batch_op.create_index(batch_op.f("ix_orders_quote_id"), ["quote_id"], unique=False)
        batch_op.create_index(
            batch_op.f("ix_orders_unquoted_since"), ["unquoted_since"], unique=False
        )

    op.create_table(
        "plant_quotes",
        sa.Column("quote_id", sa.Uuid(as_uuid=False), nullable=False),
        sa.Column("plant_id", sa.Text(), nullable=False),
        sa.Column("plant_version", sa.Integer(), nullable=False),
        sa.ForeignKeyConstraint(["plant_id"], ["plants.id"], name=op.f("fk_plant_quotes_plant_id")),
        sa.ForeignKeyConstraint(["quote_id"], ["quotes.id"], name=op.f("fk_plant_quotes_quote_id")),
        sa.PrimaryKeyConstraint("quote_id", name=op.f("pk_plant_quotes")),
    )
    with op.batch_alter_table("plant_quotes", schema=None) as batch_op:
        batch_op.create_index(
            batch_op.f("ix_plant_quotes_plant_id_quote_id"), ["plant_id", "quote_id"], unique=False
        )

    op.create_table(
        "plant_versions",
        sa.Column("plant_id", sa.Text(), nullable=False),
        sa.Column("version", sa.Integer(), nullable=False),
        sa.Column("created_at", sa.DateTime(timezone=True), nullable=False),
        sa.Column("digest", sa.Text(), nullable=False),
        sa.Column("body", sa.LargeBinary(), nullable=False),
        sa.ForeignKeyConstraint(
            ["plant_id"], ["plants.id"], name=op.f("fk_plant_versions_plant_id")
        ),
        sa.PrimaryKeyConstraint("plant_id", "version", name=op.f("pk_plant_versions")),
    )
    op.create_table(
        "reports",
        sa.Column("plant_id", sa.Text(), nullable=False),
        sa.Column("digest", sa.Text(), nullable=False),
        sa.Column("type", sa.Text(), nullable=False),
        sa.Column("at", sa.DateTime(timezone=True), nullable=False),
        sa.Column("order_id", sa.Text(), nullable=True),
        sa.Column("line", sa.Text(), nullable=True),
        sa.Column("operation", sa.Text(), nullable=True),
        sa.Column("resource", sa.Text(), nullable=True),
        sa.Column("quantity_done", sa.Double(), nullable=True),
        sa.Column("until", sa.DateTime(timezone=True), nullable=True),
        sa.Column("received_at", sa.DateTime(timezone=True), nullable=False),
        sa.ForeignKeyConstraint(["plant_id"], ["plants.id"], name=op.f("fk_reports_plant_id")),
        sa.PrimaryKeyConstraint("plant_id", "digest", name=op.f("pk_reports")),
    )
    with op.batch_alter_table("reports", schema=None) as batch_op:
        batch_op.create_index(
            batch_op.f("ix_reports_plant_id_order_id"), ["plant_id", "order_id"], unique=False
        )

"""API keys, and the key and plant that a quote or a change belongs to"""

import sqlalchemy as sa
from alembic import op

revision = "0004"
down_revision = "0003"


def upgrade() -> None:
    op.create_table(
        "api_keys",
        sa.Column("name", sa.Text(), nullable=False),
        sa.Column("digest", sa.Text(), nullable=False),
        sa.Column("role", sa.Text(), nullable=False),
        sa.Column("plant", sa.Text(), nullable=True),
        sa.Column("created_at", sa.DateTime(timezone=True), nullable=False),
        sa.Column("revoked_at", sa.DateTime(timezone=True), nullable=True),
        sa.PrimaryKeyConstraint("name", name=op.f("pk_api_keys")),
        sa.UniqueConstraint("digest", name=op.f("uq_api_keys_digest")),
    )
    op.add_column("quotes", sa.Column("plant", sa.Text(), nullable=True))
    op.add_column("quotes", sa.Column("created_by", sa.Text(), nullable=True))
    op.add_column("changes", sa.Column("plant", sa.Text(), nullable=True))
    op.create_index(op.f("ix_quotes_plant_id"), "quotes", ["plant", "id"])
    op.create_index(op.f("ix_changes_plant_number"), "changes", ["plant", "number"])

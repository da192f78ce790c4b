"""How far the feed is pruned, and the indexes that deleting needs"""

import sqlalchemy as sa
from alembic import op

revision = "0012"
down_revision = "0011"


def upgrade() -> None:
    op.create_table(
        "pruned_changes",
        sa.Column("plant", sa.Text(), nullable=False),
        sa.Column("number", sa.BigInteger(), nullable=False),
        sa.PrimaryKeyConstraint("plant", name="pk_pruned_changes"),
    )
    op.create_index("ix_packed_requests_base", "packed_requests", ["base"])
    op.create_index("ix_webhook_deliveries_change_number", "webhook_deliveries", ["change_number"])

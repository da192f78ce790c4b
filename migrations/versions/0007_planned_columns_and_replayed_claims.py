"""Release, standard and promise in a history log, and what its replay stated"""

import sqlalchemy as sa
from alembic import op

revision = "0007"
down_revision = "0006"


def upgrade() -> None:
    op.add_column("history_entries", sa.Column("released_at", sa.DateTime(timezone=True)))
    op.add_column("history_entries", sa.Column("standard_seconds", sa.Double()))
    op.add_column("history_entries", sa.Column("promised_for", sa.DateTime(timezone=True)))
    op.create_table(
        "history_claims",
        sa.Column("plant_id", sa.Text(), nullable=False),
        sa.Column("order_id", sa.Text(), nullable=False),
        sa.Column("plant_version", sa.Integer(), nullable=False),
        sa.Column("made_at", sa.DateTime(timezone=True), nullable=False),
        sa.Column("claim", sa.Text(), nullable=False),
        sa.ForeignKeyConstraint(
            ["plant_id"], ["plants.id"], name=op.f("fk_history_claims_plant_id")
        ),
        sa.PrimaryKeyConstraint("plant_id", "order_id", name=op.f("pk_history_claims")),
    )

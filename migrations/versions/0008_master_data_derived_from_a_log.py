"""The master data that were derived from a log"""

import sqlalchemy as sa
from alembic import op

revision = "0008"
down_revision = "0007"


def upgrade() -> None:
    op.add_column("plants", sa.Column("derived", sa.JSON()))

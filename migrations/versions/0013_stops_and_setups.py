"""When a plant's machines stood, and what they are set up for"""

import sqlalchemy as sa
from alembic import op

revision = "0013"
down_revision = "0012"


def upgrade() -> None:
    op.add_column("plants", sa.Column("traces", sa.JSON()))

"""Reports that count scrap and machines or are withdrawn, and outages of some machines"""

from datetime import UTC, datetime

import sqlalchemy as sa
from alembic import op

revision = "0006"
down_revision = "0005"

_PLANTS = sa.table("plants", sa.column("id"), sa.column("outages", sa.JSON))


def upgrade() -> None:
    op.add_column("reports", sa.Column("quantity_scrapped", sa.Double()))
    op.add_column("reports", sa.Column("machines", sa.Integer()))
    # The defaults speak of the reports that are there already. New ones state both.
    for name, default in (("withdrawn", sa.false()), ("legacy", sa.true())):
        op.add_column(
            "reports", sa.Column(name, sa.Boolean(), nullable=False, server_default=default)
        )
    op.create_index(op.f("ix_reports_plant_id_at_digest"), "reports", ["plant_id", "at", "digest"])
    connection = op.get_bind()
    for plant, latest in connection.execute(sa.select(_PLANTS)).all():
        outages = [
            [resource, None, _iso(at), _iso(until) if until else None]
            for resource, (at, is_up, until) in latest.items()
            if not is_up
        ]
        connection.execute(_PLANTS.update().where(_PLANTS.c.id == plant).values(outages=outages))


def _iso(seconds: float) -> str:
    return datetime.fromtimestamp(seconds, UTC).isoformat()

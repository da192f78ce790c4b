"""The key that a webhook depends on"""

import sqlalchemy as sa
from alembic import op

revision = "0011"
down_revision = "0010"

# Only an admin key that was there, and reached the plant, can have made a webhook. Where several
# can have, the key stays unknown. So does a revoked one: an upgrade stops no delivery.
_THE_ONE_POSSIBLE_KEY = """
    UPDATE webhooks SET key_name = (
        SELECT CASE WHEN count(*) = 1 AND count(revoked_at) = 0 THEN min(name) END FROM api_keys
        WHERE role = 'admin' AND api_keys.created_at <= webhooks.created_at
            AND (revoked_at IS NULL OR revoked_at >= webhooks.created_at)
            AND (api_keys.plant IS NULL OR api_keys.plant = webhooks.plant)
    )
"""


def upgrade() -> None:
    op.add_column("webhooks", sa.Column("key_name", sa.Text()))
    op.execute(_THE_ONE_POSSIBLE_KEY)

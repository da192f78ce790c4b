"""Stock, receipts, what orders have moved, and which orders wait for which"""

import sqlalchemy as sa
from alembic import op

revision = "0010"
down_revision = "0009"


def upgrade() -> None:
    op.create_table(
        "inventories",
        *_of_a_plant("inventories"),
        sa.Column("version", sa.BigInteger(), nullable=False),
        sa.Column("counted_at", sa.DateTime(timezone=True), nullable=False),
        sa.Column("stock", sa.Text(), nullable=False),
        sa.Column("receipts", sa.Text(), nullable=False),
        sa.Column("expected", sa.Text(), nullable=False),
        sa.Column("delivered", sa.Text(), nullable=False),
        sa.PrimaryKeyConstraint("plant_id", name=op.f("pk_inventories")),
    )
    op.create_table(
        "stock_moves",
        sa.Column("number", sa.BigInteger().with_variant(sa.Integer(), "sqlite"), nullable=False),
        *_of_a_plant("stock_moves"),
        sa.Column("order_id", sa.Text(), nullable=False),
        sa.Column("product", sa.Text(), nullable=False),
        sa.Column("quantity", sa.Double(), nullable=False),
        sa.Column("at", sa.DateTime(timezone=True), nullable=False),
        sa.PrimaryKeyConstraint("number", name=op.f("pk_stock_moves")),
    )
    for column in ("order_id", "at"):
        op.create_index(
            op.f(f"ix_stock_moves_plant_id_{column}"), "stock_moves", ["plant_id", column]
        )
    op.create_table(
        "awaited_orders",
        *_of_a_plant("awaited_orders"),
        sa.Column("order_id", sa.Text(), nullable=False),
        sa.Column("awaited_id", sa.Text(), nullable=False),
        sa.PrimaryKeyConstraint(
            "plant_id", "order_id", "awaited_id", name=op.f("pk_awaited_orders")
        ),
    )


def _of_a_plant(table: str) -> tuple[sa.Column[str], sa.ForeignKeyConstraint]:
    return (
        sa.Column("plant_id", sa.Text(), nullable=False),
        sa.ForeignKeyConstraint(["plant_id"], ["plants.id"], name=op.f(f"fk_{table}_plant_id")),
    )

from sqlalchemy import JSON, BigInteger, Column, Index, Table, Text

from app.database import Moment, Serial, metadata

changes = Table(
    "changes",
    metadata,
    Column("number", Serial, primary_key=True),
    Column("type", Text, nullable=False),
    Column("subject", Text, nullable=False),
    Column("data", JSON, nullable=False),
    Column("created_at", Moment, nullable=False),
    Column("plant", Text),  # A copy of the one in `data`.
    Index(None, "plant", "number"),
    sqlite_autoincrement=True,  # A number is never used twice, so a cursor keeps its meaning.
)

# The latest change that pruning has deleted of each plant, and under "" of no plant.
pruned_changes = Table(
    "pruned_changes",
    metadata,
    Column("plant", Text, primary_key=True),
    Column("number", BigInteger, nullable=False),
)

from sqlalchemy import Column, Table, Text

from app.database import Moment, metadata

# Rows are never deleted: a name in a promise keeps its meaning, and the service stays locked.
api_keys = Table(
    "api_keys",
    metadata,
    Column("name", Text, primary_key=True),
    Column("digest", Text, nullable=False, unique=True),
    Column("role", Text, nullable=False),
    Column("plant", Text),
    Column("created_at", Moment, nullable=False),
    Column("revoked_at", Moment),
)

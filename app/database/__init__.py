"""Storage on SQLite or PostgreSQL: transactions, column types and migrations."""

from app.database.columns import Clock, Moment, Serial, metadata, now
from app.database.transactions import (
    DATABASE_TROUBLE,
    Database,
    after_commit,
    before_commit,
    gathered,
    lock,
    upsert,
)

__all__ = [
    "DATABASE_TROUBLE",
    "Clock",
    "Database",
    "Moment",
    "Serial",
    "after_commit",
    "before_commit",
    "gathered",
    "lock",
    "metadata",
    "now",
    "upsert",
]

"""Storage on SQLite or PostgreSQL: transactions, column types and migrations."""

from app.database.columns import Moment, Serial, metadata, now
from app.database.transactions import Database, after_commit, before_commit, lock, upsert

__all__ = [
    "Database",
    "Moment",
    "Serial",
    "after_commit",
    "before_commit",
    "lock",
    "metadata",
    "now",
    "upsert",
]

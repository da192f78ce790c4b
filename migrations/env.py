"""Runs migrations for `duequote serve`, and for the `alembic` command that drafts new ones."""

from alembic import context
from sqlalchemy import Connection

from app.database import Database, Moment
from app.database.migrate import all_tables
from app.settings import Settings


def render_item(kind: str, item: object, _context: object) -> str | bool:
    """A migration must keep its meaning when the code moves on, so it imports none of it."""
    return "sa.DateTime(timezone=True)" if kind == "type" and isinstance(item, Moment) else False


def run(connection: Connection) -> None:
    context.configure(
        connection, target_metadata=all_tables(), render_as_batch=True, render_item=render_item
    )
    context.run_migrations()


if "connection" in context.config.attributes:
    run(context.config.attributes["connection"])
else:
    with Database(Settings().database_url).write() as own_connection:
        run(own_connection)

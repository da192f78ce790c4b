"""Runs migrations for `duequote serve`, and for the `alembic` command that drafts new ones."""

from alembic import context
from sqlalchemy import Connection

from app.database import Database, Moment
from app.database.migrate import all_tables
from app.settings import Settings


def render_item(kind: str, item: object, _context: object) -> str | bool:
    """A migration must keep its meaning when the code moves on, so it imports none of it."""
    return "sa.DateTime(timezone=True)" if kind == "type" and isinstance(item, Moment) else False


def include_name(name: str | None, kind: str, _parents: object) -> bool:
    """The queue's tables have migrations of their own."""
    return not (kind == "table" and str(name).startswith("procrastinate_"))


def run(connection: Connection) -> None:
    context.configure(
        connection,
        target_metadata=all_tables(),
        render_as_batch=True,
        render_item=render_item,
        include_name=include_name,
    )
    context.run_migrations()


if "connection" in context.config.attributes:
    run(context.config.attributes["connection"])
else:
    with Database(Settings().database_url).write() as own_connection:
        run(own_connection)

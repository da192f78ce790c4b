"""Brings a database's tables up to date."""

from importlib import import_module
from pathlib import Path

from alembic import command
from alembic.config import Config
from alembic.runtime.migration import MigrationContext
from alembic.script import ScriptDirectory
from sqlalchemy import Connection, MetaData, select
from sqlalchemy.exc import DatabaseError

from app.database.columns import metadata
from app.database.suitability import check_postgresql
from app.database.tables import queue_migrations
from app.database.transactions import Database, lock
from app.errors import SetupError

_PACKAGE = Path(__file__).parents[1]


def migrate(database: Database) -> None:
    """Safe when several nodes start together: one migrates, and the others find it done."""
    if not database.is_sqlite:
        check_postgresql(database)
    try:
        with database.write() as connection:
            lock(connection, "migrations")
            _migrate_tables(connection)
        while not database.is_sqlite and _migrate_queue_one_step(database):
            pass
    except DatabaseError as error:
        raise SetupError(f"cannot use the database {database.engine.url}: {error.orig}") from error


def alembic_config(connection: Connection) -> Config:
    config = Config(attributes={"connection": connection})
    config.set_main_option("script_location", str(_scripts()).replace("%", "%%"))
    return config


def all_tables() -> MetaData:
    """The tables that the code expects: each feature declares its own in `tables.py`."""
    for path in _PACKAGE.rglob("tables.py"):
        import_module(".".join(path.relative_to(_PACKAGE.parent).with_suffix("").parts))
    return metadata


def _migrate_tables(connection: Connection) -> None:
    config = alembic_config(connection)
    known = {script.revision for script in ScriptDirectory.from_config(config).walk_revisions()}
    if unknown := set(MigrationContext.configure(connection).get_current_heads()) - known:
        raise SetupError(
            f"the database is at revision {min(unknown)}, which comes from a newer "
            "release of duequote; upgrade duequote"
        )
    command.upgrade(config, "heads")


def _migrate_queue_one_step(database: Database) -> bool:
    """A transaction each, since a file may use an enum value that the one before it added."""
    from procrastinate.schema import SchemaManager

    files = {path.name: path for path in Path(SchemaManager.get_migrations_path()).glob("*.sql")}
    with database.write() as connection:
        lock(connection, "migrations")
        applied = set(connection.scalars(select(queue_migrations.c.name)))
        if unknown := applied - set(files):
            raise SetupError(
                f"the database's queue has the migration {min(unknown)}, which comes from a "
                "newer release of procrastinate; upgrade procrastinate"
            )
        if not (missing := sorted(set(files) - applied)):
            return False
        names = missing[:1] if applied else missing
        script = files[names[0]].read_text("utf-8") if applied else SchemaManager.get_schema()
        connection.exec_driver_sql(script, execution_options={"no_parameters": True})
        connection.execute(queue_migrations.insert(), [{"name": name} for name in names])
    return True


def _scripts() -> Path:
    """A wheel carries the migrations inside the package, a checkout beside it."""
    packaged = _PACKAGE / "migrations"
    return packaged if packaged.is_dir() else _PACKAGE.parent / "migrations"

"""Brings a database's tables up to date."""

from importlib import import_module
from pathlib import Path

from alembic import command
from alembic.config import Config
from alembic.runtime.migration import MigrationContext
from alembic.script import ScriptDirectory
from sqlalchemy import MetaData
from sqlalchemy.exc import DatabaseError

from app.database.columns import metadata
from app.database.transactions import Database, lock
from app.errors import SetupError

_PACKAGE = Path(__file__).parents[1]


def migrate(database: Database) -> None:
    """Safe when several nodes start together: one migrates, and the others find it done."""
    config = Config()
    config.set_main_option("script_location", str(_scripts()).replace("%", "%%"))
    known = {script.revision for script in ScriptDirectory.from_config(config).walk_revisions()}
    try:
        with database.write() as connection:
            lock(connection, "migrations")
            if unknown := set(MigrationContext.configure(connection).get_current_heads()) - known:
                raise SetupError(
                    f"the database is at revision {min(unknown)}, which comes from a newer "
                    "release of duequote; upgrade duequote"
                )
            config.attributes["connection"] = connection
            command.upgrade(config, "heads")
    except DatabaseError as error:
        raise SetupError(f"cannot use the database {database.engine.url}: {error.orig}") from error


def all_tables() -> MetaData:
    """The tables that the code expects: each feature declares its own in `tables.py`."""
    for path in _PACKAGE.rglob("tables.py"):
        import_module(".".join(path.relative_to(_PACKAGE.parent).with_suffix("").parts))
    return metadata


def _scripts() -> Path:
    """A wheel carries the migrations inside the package, a checkout beside it."""
    packaged = _PACKAGE / "migrations"
    return packaged if packaged.is_dir() else _PACKAGE.parent / "migrations"

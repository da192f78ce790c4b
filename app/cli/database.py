"""`duequote migrate`, `duequote backup` and `duequote prune`"""

from datetime import timedelta
from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from app.errors import SetupError


def migrate() -> None:
    """Bring the database up to date. Every node also does so as it starts."""
    from app.database import Database
    from app.database.migrate import migrate
    from app.settings import load_settings

    database = Database(load_settings().database_url)
    migrate(database)
    print(f"{database.engine.url} is up to date.")


def backup(file: Annotated[Path, Argument(help="Where to write it. It must not exist.")]) -> None:
    """Copy a SQLite database, also while it is in use. For PostgreSQL, use pg_dump."""
    from app.database import Database
    from app.database.backup import back_up
    from app.settings import load_settings

    back_up(Database(load_settings().database_url), file)


def prune(
    days: Annotated[
        int | None,
        Option(min=1, max=36_500, help="Keep this many.", show_default="DUEQUOTE_RETENTION_DAYS"),
    ] = None,
) -> None:
    """Delete old data, also while it is in use. Promises, outcomes and real orders are kept."""
    from app.database import DATABASE_TROUBLE, Database, now
    from app.database.migrate import migrate
    from app.retention import pruning
    from app.settings import load_settings

    settings = load_settings(retention_days=days)
    if settings.retention_days is None:
        raise SetupError("say how many days to keep, with --days or DUEQUOTE_RETENTION_DAYS")
    database = Database(settings.database_url)
    migrate(database)
    try:
        deleted = pruning.prune(database, now() - timedelta(days=settings.retention_days))
    except DATABASE_TROUBLE as error:
        raise SetupError(f"cannot use the database: {error}") from error
    finally:
        database.close()
    print(f"Deleted {pruning.in_words(deleted)}.")

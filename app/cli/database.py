"""`duequote migrate` and `duequote backup`"""

from pathlib import Path
from typing import Annotated

from typer import Argument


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

"""Copies a SQLite database. A plain copy of its file would lack what is still in its log."""

import os
from pathlib import Path
from tempfile import TemporaryDirectory

from sqlalchemy.exc import DatabaseError

from app.database.transactions import Database
from app.errors import SetupError


def back_up(database: Database, file: Path) -> None:
    """Write the database as it is at one moment. `file` appears only once it is whole."""
    if not database.is_sqlite:
        raise SetupError("back up PostgreSQL with 'pg_dump --format=custom'")
    if not Path(source := str(database.engine.url.database)).is_file():
        raise SetupError(f"there is no database at {source}; set DUEQUOTE_DATABASE_URL")
    if file.exists():
        raise SetupError(f"{file} exists; a backup replaces nothing")
    try:
        with TemporaryDirectory(dir=file.parent) as folder, database.read() as connection:
            partial = Path(folder, file.name)
            connection.exec_driver_sql("VACUUM INTO ?", (str(partial),))
            with partial.open("rb+") as written:
                os.fsync(written.fileno())
            partial.rename(file)
    except OSError as error:
        raise SetupError(f"cannot write {file}: {error.strerror}") from error
    except DatabaseError as error:
        raise SetupError(f"cannot back up to {file}: {error.orig}") from error

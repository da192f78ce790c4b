"""Refuses a PostgreSQL set-up on which duequote would go wrong later, and less clearly."""

import logging
from typing import Any

from app.database.transactions import Database
from app.errors import SetupError

log = logging.getLogger(__name__)


def check_postgresql(database: Database) -> None:
    """Leaves no state in a session, which a pooler might hand to somebody else."""
    import psycopg

    options = database.driver_options()
    options.update(autocommit=True, prepare_threshold=None)
    try:
        with psycopg.connect(**options) as one, psycopg.connect(**options) as other:
            _check_sessions(one, other)
            _check_encoding(one)
    except psycopg.Error as error:
        raise SetupError(f"cannot use the database {database.engine.url}: {error}") from error


def _check_sessions(one: Any, other: Any) -> None:
    """Each connection must keep a server process to itself, whichever way a pool rotates."""
    turns = (one, one, other, other, one, other, one)
    seen = {(each is one, each.execute("SELECT pg_backend_pid()").fetchone()) for each in turns}
    if len(seen) != 2 or len({process for _, process in seen}) != 2:
        raise SetupError(
            "a pooler such as PgBouncer shares the database's sessions between connections, but "
            "duequote needs its own for LISTEN and locks; set pool_mode = session, or connect to "
            "PostgreSQL directly"
        )


def _check_encoding(connection: Any) -> None:
    query = "SELECT current_setting('server_encoding'), to_regclass('quotes') IS NOT NULL"
    encoding, is_in_use = connection.execute(query).fetchone()
    if encoding == "UTF8":
        return
    detail = (
        f"the database's encoding is {encoding}, and duequote needs UTF8 to hold any name; "
        "make one with 'createdb --encoding UTF8 --template template0 NAME'"
    )
    if not is_in_use:
        raise SetupError(detail)
    log.warning("Some text may be refused: %s, and restore a backup into it.", detail)

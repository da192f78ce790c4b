"""Connections that are set up for each kind of database."""

import sqlite3
import time
from typing import Any

from sqlalchemy import URL, Engine, create_engine, event, make_url
from sqlalchemy.exc import ArgumentError

from app.errors import SetupError

BUSY_SECONDS = 30
_EXAMPLES = "such as sqlite:///duequote.db or postgresql://user@host/duequote"
# A server that falls silent is given up within seconds, rather than after TCP's quarter of an hour.
_POSTGRESQL_OPTIONS = {
    "application_name": "duequote",
    "client_encoding": "utf8",
    "connect_timeout": "5",
    "keepalives_idle": "5",
    "keepalives_interval": "2",
    "tcp_user_timeout": "15000",
}
# Whatever the server's defaults: after waiting for a lock, a transaction must see what the holder
# wrote, and psycopg reads no other style of date.
SESSION_SETTINGS = "SET default_transaction_isolation = 'read committed'; SET datestyle = ISO"


def open_engine(address: str) -> Engine:
    try:
        url = make_url(address)
    except (ArgumentError, ValueError):
        raise SetupError(f"DUEQUOTE_DATABASE_URL must be a URL {_EXAMPLES}") from None
    backend = url.get_backend_name()
    if backend in ("postgres", "postgresql"):
        return _postgresql(url)
    if backend == "sqlite" and url.database not in (None, "", ":memory:"):
        return _sqlite(url)
    raise SetupError(f"DUEQUOTE_DATABASE_URL must name a SQLite file or PostgreSQL, {_EXAMPLES}")


def _postgresql(url: URL) -> Engine:
    url = url.set(drivername="postgresql+psycopg", query={**_POSTGRESQL_OPTIONS, **url.query})
    try:
        engine = create_engine(
            url,
            connect_args={"autocommit": True},  # As on SQLite, `Database` says when to begin.
            pool_size=10,
            max_overflow=0,
            pool_timeout=10,
            pool_pre_ping=True,
            hide_parameters=True,
        )
    except ImportError:
        raise SetupError("PostgreSQL needs duequote installed with its 'postgres' extra") from None
    event.listen(engine, "connect", _configure_postgresql)
    return engine


def _configure_postgresql(connection: Any, _record: object) -> None:
    connection.execute(SESSION_SETTINGS)
    # A node that freezes inside a transaction would otherwise keep its locks for good.
    connection.execute(f"SET idle_in_transaction_session_timeout = '{BUSY_SECONDS}s'")


def _sqlite(url: URL) -> Engine:
    # With no isolation level the driver begins nothing by itself; `Database` says how to begin.
    # It waits a second at a time, so that `WriteLock` can decide whether to go on waiting.
    options = {"timeout": 1, "isolation_level": None}
    engine = create_engine(
        url, connect_args=options, pool_size=10, max_overflow=-1, hide_parameters=True
    )
    event.listen(engine, "connect", _configure_sqlite)
    return engine


def _configure_sqlite(connection: sqlite3.Connection, _record: object) -> None:
    _use_write_ahead_log(connection)
    connection.execute("PRAGMA synchronous = FULL")  # What was acknowledged survives a power cut.
    connection.execute("PRAGMA foreign_keys = ON")


def _use_write_ahead_log(connection: sqlite3.Connection) -> None:
    """SQLite does not wait its turn for this one statement, so two first starts can collide."""
    deadline = time.monotonic() + BUSY_SECONDS
    while True:
        try:
            connection.execute("PRAGMA journal_mode = WAL")
            return
        except sqlite3.OperationalError as error:
            if error.sqlite_errorcode != sqlite3.SQLITE_BUSY or time.monotonic() > deadline:
                raise
            time.sleep(0.02)

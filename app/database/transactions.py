"""Transactions that behave alike on SQLite and PostgreSQL. All of it blocks: call it in threads."""

import os
from collections.abc import Callable, Iterator
from contextlib import contextmanager, nullcontext
from typing import Any, TypeVar

from sqlalchemy import Connection, Table, bindparam, func, select
from sqlalchemy.dialects import postgresql, sqlite
from sqlalchemy.exc import InterfaceError, InternalError, OperationalError
from sqlalchemy.exc import TimeoutError as NoConnectionError

from app.database.engines import BUSY_SECONDS, open_engine
from app.database.tables import probes
from app.database.write_lock import WriteLock

T = TypeVar("T")
Callback = Callable[[], object]

# It is down, full, read-only or overloaded: the same work may succeed later.
DATABASE_TROUBLE = (InterfaceError, InternalError, OperationalError, NoConnectionError)
_PROBE_BYTES = 256 * 1024
_LOCK = select(func.pg_advisory_xact_lock(func.hashtextextended(bindparam("name"), 0)))


class Database:
    def __init__(self, url: str) -> None:
        self.engine = open_engine(url)
        self.is_sqlite = self.engine.dialect.name == "sqlite"
        self._write_lock = WriteLock()
        self._is_in_doubt = False

    @contextmanager
    def read(self) -> Iterator[Connection]:
        """Each statement sees what was committed when it began."""
        with self.engine.connect() as connection:
            yield connection

    @contextmanager
    def write(self, patience: float = BUSY_SECONDS) -> Iterator[Connection]:
        """One transaction, committed unless the block raises. No nesting, and no savepoints.

        It waits up to `patience` seconds for another program that has locked a SQLite file.
        """
        turn = self._write_lock.turn() if self.is_sqlite else nullcontext()
        last_steps: list[Callback] = []
        consequences: list[Callback] = []
        try:
            with turn, self.engine.begin() as connection:
                connection.execution_options(
                    before_commit=last_steps, after_commit=consequences, gathered={}
                )
                if self.is_sqlite:
                    self._write_lock.begin(connection, patience)
                else:
                    connection.exec_driver_sql("BEGIN")
                yield connection
                for step in last_steps:
                    step()
        except DATABASE_TROUBLE:
            self._is_in_doubt = True
            raise
        for consequence in consequences:
            consequence()

    def check(self) -> None:
        """Raise unless it answers and, if a write has failed since the last check, takes one."""
        with self.read() as connection:
            connection.execute(select(1))
        if self._is_in_doubt or self._write_lock.is_held_elsewhere:
            with self.write(patience=0) as connection:
                connection.execute(probes.insert(), {"body": os.urandom(_PROBE_BYTES)})
            with self.write(patience=0) as connection:
                connection.execute(probes.delete())
            self._is_in_doubt = False

    def driver_options(self) -> dict[str, Any]:
        """What psycopg needs for a connection that is not from our pool."""
        options = self.engine.dialect.create_connect_args(self.engine.url)[1]
        return {name: value for name, value in options.items() if name != "context"}

    def close(self) -> None:
        self.engine.dispose()


def before_commit(connection: Connection, step: Callback) -> None:
    """Run `step` as the last part of this write transaction."""
    connection.get_execution_options()["before_commit"].append(step)


def gathered(connection: Connection, write: Callable[[Connection, list[T]], object]) -> list[T]:
    """Return this transaction's list for `write`, which gets all of it once, before the commit."""
    lists: dict[object, list[T]] = connection.get_execution_options()["gathered"]
    if write not in lists:
        lists[write] = []
        before_commit(connection, lambda: write(connection, lists.pop(write)))
    return lists[write]


def after_commit(connection: Connection, consequence: Callback) -> None:
    """Run `consequence` once this write transaction is committed, and never if it is not."""
    connection.get_execution_options()["after_commit"].append(consequence)


def lock(connection: Connection, name: str) -> None:
    """Keep other writers that ask for `name` waiting until this transaction ends.

    On SQLite a write transaction already keeps all others waiting.
    """
    if connection.dialect.name == "postgresql":
        connection.execute(_LOCK, {"name": name})


def upsert(connection: Connection, table: Table) -> postgresql.Insert | sqlite.Insert:
    """An INSERT that has `on_conflict_do_nothing` and `on_conflict_do_update`."""
    return sqlite.insert(table) if connection.dialect.name == "sqlite" else postgresql.insert(table)

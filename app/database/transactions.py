"""Transactions that behave alike on SQLite and PostgreSQL. All of it blocks: call it in threads."""

import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager, nullcontext

from sqlalchemy import Connection, Table, func, select
from sqlalchemy.dialects import postgresql, sqlite

from app.database.engines import open_engine

Callback = Callable[[], object]


class Database:
    def __init__(self, url: str) -> None:
        self.engine = open_engine(url)
        self.is_sqlite = self.engine.dialect.name == "sqlite"
        # SQLite has one writer at a time, and makes the others sleep and retry. A lock is quicker.
        self._turn_to_write = threading.Lock() if self.is_sqlite else nullcontext()

    @contextmanager
    def read(self) -> Iterator[Connection]:
        """Each statement sees what was committed when it began."""
        with self.engine.connect() as connection:
            yield connection

    @contextmanager
    def write(self) -> Iterator[Connection]:
        """One transaction, committed unless the block raises. No nesting, and no savepoints."""
        last_steps: list[Callback] = []
        consequences: list[Callback] = []
        with self._turn_to_write, self.engine.begin() as connection:
            connection.info.update(before_commit=last_steps, after_commit=consequences)
            try:
                if self.is_sqlite:
                    # A transaction that began by reading could be refused its first write.
                    connection.exec_driver_sql("BEGIN IMMEDIATE")
                yield connection
                for step in last_steps:
                    step()
            finally:
                if not connection.invalidated:
                    del connection.info["before_commit"], connection.info["after_commit"]
        for consequence in consequences:
            consequence()

    def close(self) -> None:
        self.engine.dispose()


def before_commit(connection: Connection, step: Callback) -> None:
    """Run `step` as the last part of this write transaction."""
    connection.info["before_commit"].append(step)


def after_commit(connection: Connection, consequence: Callback) -> None:
    """Run `consequence` once this write transaction is committed, and never if it is not."""
    connection.info["after_commit"].append(consequence)


def lock(connection: Connection, name: str) -> None:
    """Keep other writers that ask for `name` waiting until this transaction ends.

    On SQLite a write transaction already keeps all others waiting.
    """
    if connection.dialect.name == "postgresql":
        connection.execute(select(func.pg_advisory_xact_lock(func.hashtextextended(name, 0))))


def upsert(connection: Connection, table: Table) -> postgresql.Insert | sqlite.Insert:
    """An INSERT that has `on_conflict_do_nothing` and `on_conflict_do_update`."""
    return sqlite.insert(table) if connection.dialect.name == "sqlite" else postgresql.insert(table)

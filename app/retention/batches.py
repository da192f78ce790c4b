import time
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from typing import Any

from sqlalchemy import ColumnElement, Connection, Row, Select

from app.database import Database

BATCH = 200


def in_batches(
    database: Database, query: Select[*tuple[Any, ...]], key: ColumnElement[Any]
) -> Iterator[Sequence[Row[*tuple[Any, ...]]]]:
    """Yield a query's rows in the order of `key`, which is unique and the first column."""
    page = query = query.order_by(key).limit(BATCH)
    while True:
        with database.read() as connection:
            rows = connection.execute(page).all()
        if not rows:
            return
        yield rows
        page = query.where(key > rows[-1][0])


@contextmanager
def deleting(database: Database) -> Iterator[Connection]:
    """A write transaction, then as long a rest, in which other programs can write to SQLite."""
    with database.write() as connection:
        began = time.monotonic()
        yield connection
    time.sleep(time.monotonic() - began)

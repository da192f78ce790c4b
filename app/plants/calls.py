"""Runs a service's blocking work on the database from a route."""

from collections.abc import Callable
from typing import TypeVar

from sqlalchemy import Connection
from starlette.concurrency import run_in_threadpool

from app.database import Database

T = TypeVar("T")


async def read(database: Database, work: Callable[[Connection], T]) -> T:
    def run() -> T:
        with database.read() as connection:
            return work(connection)

    return await run_in_threadpool(run)


async def write(database: Database, work: Callable[[Connection], T]) -> T:
    """Run `work` in one transaction."""

    def run() -> T:
        with database.write() as connection:
            return work(connection)

    return await run_in_threadpool(run)

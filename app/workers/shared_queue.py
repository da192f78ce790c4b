"""The queue that several nodes share, through Procrastinate on PostgreSQL.

A job only says which quote to try. The quote's row says whether it still needs that, so a job too
many does no harm, and `recover` makes up for one that was lost with its node.
"""

import asyncio
import logging
import threading
from typing import Any

from procrastinate import App, PsycopgConnector, SyncPsycopgConnector
from procrastinate.exceptions import ConnectorException
from procrastinate.jobs import Job
from procrastinate.manager import JobManager
from psycopg import AsyncConnection
from sqlalchemy import Connection, text
from sqlalchemy.exc import OperationalError

from app.database import Database
from app.database.engines import SESSION_SETTINGS
from app.workers.dispatcher import Dispatcher, Runner
from app.workers.pool import Lane, Pool

log = logging.getLogger(__name__)

_TASK = "quote"
_WAITING = text("SELECT args->>'quote_id' FROM procrastinate_jobs WHERE status = 'todo'")
_LIVE_WORKERS = (
    "SELECT id FROM procrastinate_workers "
    "WHERE last_heartbeat > now() - make_interval(secs => :seconds)"
)
_DROP_ORPHANS = text(
    "DELETE FROM procrastinate_jobs WHERE status = 'doing' "
    f"AND (worker_id IS NULL OR worker_id NOT IN ({_LIVE_WORKERS}))"
)


async def _configure(connection: AsyncConnection[Any]) -> None:
    # With no transaction left open, a node that freezes holds no job's lock.
    await connection.set_autocommit(True)
    await connection.execute(SESSION_SETTINGS)


class SharedQueue:
    def __init__(
        self, runner: Runner, pool: Pool, database: Database, takeover_seconds: float
    ) -> None:
        self._runner = runner
        self._pool = pool
        self._database = database
        self._takeover_seconds = takeover_seconds
        self.dispatcher = Dispatcher(runner, pool, self._enqueue_again)
        self.is_shared = False
        self._jobs = JobManager(SyncPsycopgConnector())  # Never opened: it borrows our connections.
        self._stopped = threading.Event()
        self._thread = threading.Thread(target=self._take_jobs, name="queue", daemon=True)

    def enqueue(self, connection: Connection, quote_id: str, lane: Lane) -> None:
        job = Job(
            queue=lane,
            task_name=_TASK,
            task_kwargs={"quote_id": quote_id},
            lock=None,
            queueing_lock=None,
        )
        try:
            self._jobs.defer_job(job, connection.connection.driver_connection)
        except ConnectorException as error:
            raise OperationalError("enqueue", None, error.__cause__ or error) from error

    def recover(self, silent_seconds: float) -> None:
        overdue = self._runner.recover(silent_seconds)
        with self._database.write() as connection:
            connection.execute(_DROP_ORPHANS, {"seconds": silent_seconds})
            waiting = set(connection.scalars(_WAITING)) if overdue else set()
            for quote_id, lane in overdue:
                if quote_id not in waiting:
                    self.enqueue(connection, quote_id, lane)

    def has_workers(self, connection: Connection) -> bool:
        live = connection.execute(text(_LIVE_WORKERS), {"seconds": self._takeover_seconds})
        return bool(self.dispatcher.sizes or live.first())

    def count_nodes(self) -> None:
        """Renew `is_shared`. Each lane of each node signs on as a worker."""
        with self._database.read() as connection:
            live = connection.execute(text(_LIVE_WORKERS), {"seconds": self._takeover_seconds})
            self.is_shared = len(live.all()) > len(self.dispatcher.sizes)

    def start(self) -> None:
        if self.dispatcher.sizes:
            self._thread.start()

    def stop(self, drain_seconds: float) -> None:
        self._stopped.set()
        if self._thread.is_alive():
            self._thread.join(3)  # Without a database it cannot sign off.
        self.dispatcher.stop(drain_seconds)

    def _enqueue_again(self, quote_id: str, lane: Lane) -> None:
        with self._database.write() as connection:
            self.enqueue(connection, quote_id, lane)

    def _take_jobs(self) -> None:
        async def until_stopped() -> None:
            lanes = [asyncio.create_task(self._work(lane)) for lane in self.dispatcher.sizes]
            while not self._stopped.is_set():
                await asyncio.sleep(0.1)
            for lane in lanes:
                lane.cancel()
            await asyncio.wait(lanes)

        self._pool.warm.wait()  # Until then, leave the jobs to nodes that can start on them.
        # psycopg cannot use the default loop of Windows.
        with asyncio.Runner(loop_factory=asyncio.SelectorEventLoop) as runner:
            runner.run(until_stopped())

    async def _work(self, lane: Lane) -> None:
        """Procrastinate's worker ends when it loses the database, so start another."""
        while not self._stopped.is_set():
            try:
                await self._run_worker(lane)
            except Exception as error:
                log.warning("The '%s' lane lost its queue: %s", lane, error.__cause__ or error)
            if not self._stopped.is_set():
                await asyncio.sleep(1)

    async def _run_worker(self, lane: Lane) -> None:
        connector = PsycopgConnector(
            kwargs=self._database.driver_options(),
            configure=_configure,
            min_size=1,
            max_size=2,
            timeout=2,
        )
        app = App(connector=connector)

        @app.task(name=_TASK)
        async def run(quote_id: str) -> None:
            # The attempt outlives a worker that ends: the dispatcher drains it, or it just goes on.
            await asyncio.wrap_future(self.dispatcher.submit(quote_id, lane))

        # Procrastinate's pool would retry a database that is down at ever longer intervals.
        await asyncio.to_thread(self._database.check)
        async with app.open_async():
            await app.run_worker_async(
                queues=[lane],
                concurrency=self.dispatcher.sizes[lane],
                delete_jobs="always",
                install_signal_handlers=False,
                shutdown_graceful_timeout=0.05,
                # It can overlook a notification that arrives while it is fetching.
                fetch_job_polling_interval=0.25,
                update_heartbeat_interval=self._takeover_seconds / 4,
                stalled_worker_timeout=self._takeover_seconds,
            )

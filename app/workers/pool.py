"""The worker processes of one node, in lanes so that quick work never waits behind slow work."""

import asyncio
import threading
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from functools import partial
from typing import Literal, ParamSpec, TypeVar

from app.errors import UnavailableError
from app.settings import Settings
from app.workers.process import Worker, begin_warm_up

P = ParamSpec("P")
T = TypeVar("T")
Lane = Literal["quotes", "searches", "offers", "calculations"]

# A search fills every core, so it yields to whatever a client is waiting for. At 5 it keeps a
# quarter of a contested core: with less, a search bounded by seconds finds little on a busy host.
_NICENESS: dict[Lane, int] = {"quotes": 0, "searches": 5, "offers": 0, "calculations": 0}


class Pool:
    def __init__(self, settings: Settings) -> None:
        self._settings = settings
        self.sizes: dict[Lane, int] = {
            "quotes": settings.workers,
            "searches": settings.search_workers,
            "offers": max(settings.workers, 1),
            "calculations": max(settings.workers, 1),
        }
        self.warm = threading.Event()
        self.is_closed = False
        self._idle: dict[Lane, list[Worker]] = {lane: [] for lane in self.sizes}
        self._busy: dict[Worker, Lane] = {}
        self._lock = threading.Lock()
        self._calculations = ThreadPoolExecutor(self.sizes["calculations"], "calculations")
        self._offers = threading.Semaphore(self.sizes["offers"])
        self._preparations = ThreadPoolExecutor(self.sizes["calculations"], "preparations")

    def warm_up(self) -> None:
        """Blocks until a worker has the engine compiled and loaded."""
        with self.worker("quotes" if self.sizes["quotes"] else "calculations"):
            self.warm.set()

    @contextmanager
    def worker(self, lane: Lane) -> Iterator[Worker]:
        """Borrow a worker. The caller keeps to the lane's size."""
        worker = self._idle_worker(lane) or Worker(_NICENESS[lane])
        with self._lock:
            if self.is_closed:
                worker.kill()
                raise UnavailableError("shutting_down", "the service is shutting down")
            self._busy[worker] = lane
        try:
            yield worker
        finally:
            with self._lock:
                del self._busy[worker]
                self._idle[lane].append(worker)

    def threads(self, lane: Lane) -> int:
        """The cores for a task that starts now: an even share within its lane."""
        with self._lock:
            busy = list(self._busy.values()).count(lane)
        return max(1, self._settings.threads // max(busy, 1))

    async def compute(self, function: Callable[P, T], *args: P.args, **kwargs: P.kwargs) -> T:
        """Run a pure, module-level function in a worker, within the time limit."""
        task = partial(function, *args, **kwargs)
        return await self._call(self._calculations, "calculations", task)

    async def prepare(self, task: Callable[[], T]) -> T:
        """Run a brief task in the worker that is next in line for a quote, or else in a spare."""
        return await self._call(self._preparations, "quotes", task)

    def work_out_offer(self, task: Callable[[int], T]) -> T:
        """Run a task, given its number of threads, in the lane that only plants' offers use."""
        with self._offers, self.worker("offers") as worker:
            threads = self.threads("offers")
            return worker.call(partial(task, threads), self._settings.time_limit_seconds)

    def close(self) -> None:
        for threads in (self._calculations, self._preparations):
            threads.shutdown(wait=False, cancel_futures=True)
        with self._lock:
            self.is_closed = True
            for workers in (self._busy, *self._idle.values()):
                for worker in workers:
                    worker.kill()

    async def _call(self, threads: ThreadPoolExecutor, lane: Lane, task: Callable[[], T]) -> T:
        def call() -> T:
            with self.worker(lane) as worker:
                return worker.call(task, self._settings.time_limit_seconds)

        return await asyncio.wrap_future(threads.submit(call))

    def _idle_worker(self, lane: Lane) -> Worker | None:
        """The one that was used last."""
        with self._lock:
            while self._idle[lane]:
                if (worker := self._idle[lane].pop()).is_usable:
                    return worker
            begin_warm_up()
        return None

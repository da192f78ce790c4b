"""Runs stored quotes on this node, as many at once as each lane has workers."""

import logging
import threading
from collections.abc import Callable
from concurrent.futures import Future, ThreadPoolExecutor, wait
from functools import partial
from typing import Protocol

from app.database import DATABASE_TROUBLE
from app.workers.pool import Lane, Pool

log = logging.getLogger(__name__)

_HAND_BACK_SECONDS = 3


class Runner(Protocol):
    """What a queue asks of the feature whose work it carries."""

    def run(self, quote_id: str, lane: Lane) -> bool:
        """Make one attempt at a queued quote; harmless on any other. False if it is handed back."""

    def hand_back(self) -> None:
        """Have the running attempts stop soon, and leave their quotes queued."""

    def recover(self, silent_seconds: float) -> list[tuple[str, Lane]]:
        """Queue again the quotes whose attempt fell silent, and list those waiting that long."""


class Dispatcher:
    """`on_hand_back` learns of each quote that this node was given and, stopping, left queued."""

    def __init__(
        self, runner: Runner, pool: Pool, on_hand_back: Callable[[str, Lane], None] | None = None
    ) -> None:
        self._runner = runner
        self._pool = pool
        self._on_hand_back = on_hand_back
        lanes: tuple[Lane, ...] = ("quotes", "searches") if pool.sizes["quotes"] else ()
        self.sizes = {lane: pool.sizes[lane] for lane in lanes}
        self._threads = {lane: ThreadPoolExecutor(pool.sizes[lane], lane) for lane in lanes}
        self._held: dict[str, Future[None]] = {}
        self._lock = threading.Lock()
        self._stopping = False

    def submit(
        self, quote_id: str, lane: Lane, run: Callable[[], bool] | None = None
    ) -> Future[None]:
        """Have the quote run in its turn, by `run` if that is to stand in for the runner's.

        The future only tells when it is over: cancelling it stops nothing.
        """
        run = run or partial(self._runner.run, quote_id, lane)
        with self._lock:
            if quote_id not in self._held:
                self._held[quote_id] = Future()
                self._held[quote_id].set_running_or_notify_cancel()
                self._threads[lane].submit(self._run, quote_id, lane, run)
            return self._held[quote_id]

    def stop(self, drain_seconds: float) -> None:
        with self._lock:
            self._stopping = True
            held = list(self._held.values())
        wait(held, drain_seconds)
        self._runner.hand_back()
        wait(held, _HAND_BACK_SECONDS)

    def _run(self, quote_id: str, lane: Lane, run: Callable[[], bool]) -> None:
        try:
            while not (self._stopping or self._pool.warm.wait(0.1)):
                pass
            is_settled = not self._stopping and run()
            if not is_settled and self._on_hand_back:
                self._on_hand_back(quote_id, lane)
        except DATABASE_TROUBLE as error:
            log.warning("Quote %s has no database and will be tried again: %s", quote_id, error)
        except Exception:
            log.exception("Quote %s was interrupted and will be tried again", quote_id)
        finally:
            with self._lock:
                self._held.pop(quote_id).set_result(None)

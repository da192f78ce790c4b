"""What every long-running `duequote` process does, whether or not it serves HTTP."""

import gc
import signal
import sys
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager

from app.errors import SetupError
from app.observability.logs import log_to_standard_error
from app.runtime import Runtime
from app.settings import Settings


@contextmanager
def running(runtime: Runtime, on_signal: Callable[[], object]) -> Iterator[None]:
    """Keep the runtime started. SIGTERM and Ctrl-C call `on_signal`, which must end the block."""
    log_to_standard_error(runtime.settings)
    runtime.start()
    for number in (signal.SIGINT, signal.SIGTERM):
        signal.signal(number, lambda *_: on_signal())
    _tune_interpreter()
    try:
        yield
    finally:
        runtime.stop()


def work(settings: Settings) -> None:
    """Run quotes that other nodes stored, until told to stop."""
    runtime = Runtime(settings)
    if runtime.database.is_sqlite:
        raise SetupError(
            "a worker node needs PostgreSQL in DUEQUOTE_DATABASE_URL; "
            "on SQLite, 'duequote serve' does all the work"
        )
    if not settings.workers:
        raise SetupError("DUEQUOTE_WORKERS: a worker node needs at least 1")
    stopped = threading.Event()
    with running(runtime, stopped.set):
        while not stopped.wait(1):  # Windows delivers no signal during an endless wait.
            pass


def _tune_interpreter() -> None:
    # A large request makes many objects and no cycles; collecting all the while doubles its time.
    gc.freeze()
    gc.set_threshold(50_000)
    gc.enable()
    # While a thread parses one, the event loop waits this long for each of its turns.
    sys.setswitchinterval(0.001)

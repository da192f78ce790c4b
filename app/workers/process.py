"""One worker process, and the pipe to it.

A pipe each, rather than a library's shared one, lets a worker report progress and be killed at
any moment, even inside compiled code, at no risk to the others.
"""

import multiprocessing
import os
import signal
import sys
import threading
import time
import traceback
from collections.abc import Callable
from importlib import import_module
from multiprocessing.connection import Connection
from pathlib import Path
from typing import Any, TypeVar, cast

from app.errors import UnavailableError
from app.model.errors import InvalidInputError, QuoteFailedError

T = TypeVar("T")
Watch = Callable[[Any], None]

WATCH_SECONDS = 0.25
_PRELOAD = "app.workers.preload"

if sys.platform == "win32":
    _context = multiprocessing.get_context("spawn")
else:
    # Forked from a process with the engine loaded, a killed worker is replaced in milliseconds.
    _context = multiprocessing.get_context("forkserver")
    _context.set_forkserver_preload([_PRELOAD])

_server: Connection  # In a worker: its end of the pipe.
_spent: list[object] = []


class WorkerError(UnavailableError):
    """The worker crashed or ran out of time, and is gone."""


def begin_warm_up() -> None:
    """Have the engine loaded in the background, for the workers to come."""
    # Python would look for `app` in the working directory first, where it may be someone else's.
    root = str(Path(__file__).parents[2])
    paths = [root, *os.environ.get("PYTHONPATH", "").split(os.pathsep)]
    os.environ["PYTHONPATH"] = os.pathsep.join(filter(None, dict.fromkeys(paths)))
    os.environ["PYTHONSAFEPATH"] = "1"
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # The engine brings its own threads.
    # glibc would return each large array to the system, and fault its pages in again for the next.
    os.environ.setdefault("MALLOC_MMAP_THRESHOLD_", str(32 * 2**20))
    os.environ.setdefault("MALLOC_TRIM_THRESHOLD_", str(64 * 2**20))
    if sys.platform != "win32":
        import_module("multiprocessing.forkserver").ensure_running()


def report(progress: object) -> None:
    """In a worker: pass `progress` to the `watch` of the call that is running."""
    _server.send(("progress", progress))


def free_later(*objects: object) -> None:
    """In a worker: keep objects until the answer is sent, since freeing thousands takes time."""
    _spent.extend(objects)


class Worker:
    def __init__(self, niceness: int) -> None:
        """Blocks until the engine is warm."""
        self._pipe, theirs = _context.Pipe()
        self._process = _context.Process(target=_serve, args=(theirs, niceness), daemon=True)
        try:
            with theirs:
                self._process.start()
            self._pipe.recv()
        except (EOFError, OSError) as error:
            raise WorkerError("worker_crashed", "no worker process could be started") from error

    @property
    def is_usable(self) -> bool:
        """An idle worker says nothing, so a readable pipe is a closed one."""
        try:
            return not self._pipe.poll()
        except OSError:  # We closed it or, on Windows, the other end did.
            return False

    def call(self, task: Callable[[], T], seconds: float, watch: Watch | None = None) -> T:
        """Run a picklable `task` there, and return or raise what it does.

        `watch` gets the last progress, or None, every WATCH_SECONDS; raising stops the task.
        """
        try:
            kind, value = self._exchange(task, seconds, watch)
        except BaseException:
            self.kill()
            self._pipe.close()
            raise
        if kind == "error":
            raise value
        return cast(T, value)

    def kill(self) -> None:
        self._process.kill()

    def _exchange(
        self, task: Callable[[], object], seconds: float, watch: Watch | None
    ) -> tuple[str, Any]:
        deadline = time.monotonic() + seconds
        progress = None
        try:
            self._pipe.send(task)
            while (left := deadline - time.monotonic()) > 0:
                next_watch = time.monotonic() + min(left, WATCH_SECONDS)
                while (pause := next_watch - time.monotonic()) > 0 and self._pipe.poll(pause):
                    kind, value = self._pipe.recv()
                    if kind != "progress":
                        return kind, value
                    progress = value
                if watch:
                    watch(progress)
        except (EOFError, OSError):
            raise WorkerError("worker_crashed", self._cause_of_death()) from None
        raise WorkerError("time_limit", f"the work was stopped at its limit of {seconds:g} seconds")

    def _cause_of_death(self) -> str:
        self._process.join(1)
        code = self._process.exitcode
        if code is not None and code < 0:
            return f"the worker process died (signal {-code}: {signal.strsignal(-code)})"
        return f"the worker process died (exit code {code})"


def _serve(pipe: Connection, niceness: int) -> None:
    global _server
    _server = pipe
    threading.Thread(target=_exit_with_server, daemon=True).start()
    import_module(_PRELOAD)
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    if sys.platform != "win32":
        os.nice(niceness)
    try:
        pipe.send(("ready", None))
        while True:
            pipe.send(_answer(pipe.recv()))
            _spent.clear()
    except (EOFError, OSError):
        return


def _answer(task: Callable[[], object]) -> tuple[str, object]:
    try:
        return "result", task()
    except (InvalidInputError, QuoteFailedError) as refusal:
        return "error", refusal
    except MemoryError:
        return "error", WorkerError("out_of_memory", "the work needs more memory than there is")
    except Exception:
        # As text, since the server may be unable to unpickle a library's own exception.
        return "error", RuntimeError(f"in a worker process:\n{traceback.format_exc()}")


def _exit_with_server() -> None:
    if server := multiprocessing.parent_process():
        server.join()
        os._exit(1)

"""Importing this warms the engine up. The process that workers are forked from does so once."""

import gc
import os
import signal
import threading


def _warm_up_unless_orphaned() -> None:
    """A first compilation is long, and must not outlive a server that is stopped meanwhile."""
    parent, done = os.getppid(), threading.Event()

    def watch_parent() -> None:
        while not done.wait(0.1):
            if os.getppid() != parent:
                os._exit(1)

    watcher = threading.Thread(target=watch_parent)
    watcher.start()
    try:
        from app.engine.warmup import warm_up

        warm_up()
    finally:
        done.set()
        watcher.join()  # Only a process without threads is safe to fork.


# Ctrl-C and service managers signal the whole group; the server decides when its workers stop.
signal.signal(signal.SIGINT, signal.SIG_IGN)
signal.signal(signal.SIGTERM, signal.SIG_IGN)
gc.set_threshold(200_000)  # Importing, like a large request, makes many objects and few cycles.
_warm_up_unless_orphaned()
gc.freeze()  # Collections then skip all that is loaded, and its memory stays shared.

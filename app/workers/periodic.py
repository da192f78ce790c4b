"""Work that is done again and again."""

import logging
import threading
from collections.abc import Callable
from dataclasses import dataclass

log = logging.getLogger(__name__)


@dataclass(frozen=True)
class Chore:
    name: str
    seconds: float
    work: Callable[[], object]


class Periodic:
    """Each chore has a thread, so it neither overlaps itself nor holds up another."""

    def __init__(self) -> None:
        self.chores: list[Chore] = []
        self._stopped = threading.Event()

    def every(self, seconds: float, name: str, work: Callable[[], object]) -> None:
        """Register blocking `work`, before `start`. If it raises, it is logged and run again."""
        self.chores.append(Chore(name, seconds, work))

    def start(self) -> None:
        for chore in self.chores:
            threading.Thread(None, self._repeat, chore.name, (chore,), daemon=True).start()

    def stop(self) -> None:
        self._stopped.set()

    def _repeat(self, chore: Chore) -> None:
        while not self._stopped.wait(chore.seconds):
            try:
                chore.work()
            except Exception:
                log.exception("The periodic work '%s' failed", chore.name)

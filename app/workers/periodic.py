"""Work that is done again and again."""

import logging
import threading
from collections.abc import Callable
from dataclasses import dataclass

from app.database import DATABASE_TROUBLE

log = logging.getLogger(__name__)


@dataclass(frozen=True)
class Chore:
    name: str
    seconds: float
    work: Callable[[], object]
    on_every_node: bool


class Periodic:
    """Each chore has a thread, so it neither overlaps itself nor holds up another.

    Of the nodes that share a database, only the one that `is_leader` does them.
    """

    def __init__(self, is_leader: Callable[[], bool] = lambda: True) -> None:
        self._is_leader = is_leader
        self.chores: list[Chore] = []
        self._stopped = threading.Event()

    def every(
        self, seconds: float, name: str, work: Callable[[], object], *, on_every_node: bool = False
    ) -> None:
        """Register blocking `work`, before `start`. If it raises, it is logged and run again."""
        self.chores.append(Chore(name, seconds, work, on_every_node))

    def start(self) -> None:
        for chore in self.chores:
            threading.Thread(None, self._repeat, chore.name, (chore,), daemon=True).start()

    def stop(self) -> None:
        self._stopped.set()

    def _repeat(self, chore: Chore) -> None:
        failing_with: type[Exception] | None = None
        while not self._stopped.wait(chore.seconds):
            if not (chore.on_every_node or self._is_leader()):
                continue
            try:
                chore.work()
            except Exception as error:
                if type(error) is not failing_with:  # An outage must not flood the log.
                    _log_failure(chore, error)
                failing_with = type(error)
            else:
                if failing_with:
                    log.info("The periodic work '%s' succeeds again", chore.name)
                failing_with = None


def _log_failure(chore: Chore, error: Exception) -> None:
    if isinstance(error, DATABASE_TROUBLE):
        log.warning("The periodic work '%s' has no database: %s", chore.name, error)
    else:
        log.error("The periodic work '%s' failed", chore.name, exc_info=error)

"""One round of pruning, and the periodic work that repeats it."""

import logging
import time
from datetime import datetime, timedelta

from app.database import Database, now
from app.retention.feed import prune_changes
from app.retention.plants import prune_orders, prune_reports, prune_versions, quotes_of_orders
from app.retention.quotes import prune_quotes

log = logging.getLogger(__name__)

LOOK_SECONDS = 60
_ROUND_SECONDS = 6 * 3600


def prune(database: Database, before: datetime) -> dict[str, int]:
    """Delete what is older than `before` and not needed, and return how much of each kind."""
    # Each kind goes before those that it refers to.
    return {
        "orders": prune_orders(database, before),
        "reports": prune_reports(database, before),
        "quotes": prune_quotes(database, before, quotes_of_orders(database)),
        "versions of master data": prune_versions(database, before),
        "changes": prune_changes(database, before),
    }


def in_words(deleted: dict[str, int]) -> str:
    return ", ".join(f"{count:,} {kind}" for kind, count in deleted.items())


class Pruner:
    """Prunes at the first call, so that a node that often restarts does too, and then rests."""

    def __init__(self, database: Database, days: int) -> None:
        self._database = database
        self._age = timedelta(days=days)
        self._rests_until = 0.0

    def __call__(self) -> None:
        if time.monotonic() >= self._rests_until:
            log.info("Pruned %s.", in_words(prune(self._database, now() - self._age)))
            self._rests_until = time.monotonic() + _ROUND_SECONDS

"""A log's orders as they were known at a moment that only moves forward."""

from collections.abc import Sequence
from datetime import datetime

from app.learning.logs import came_in, lot_as_of
from app.learning.lots import Lot
from app.model.history import LogEntry
from app.model.instants import TimeUnit

Orders = Sequence[Sequence[LogEntry]]


class KnownLots:
    """`orders` are in order of coming in, each with its rows by start. They go by their number."""

    def __init__(self, orders: Orders, time_unit: TimeUnit) -> None:
        self._orders, self._time_unit = orders, time_unit
        self.lots: list[Lot] = []
        self.finishes: list[datetime | None] = []
        self._next_news: dict[int, datetime] = {}
        """When an order's next report begins or ends, which only saves reading it until then."""

    def advance(self, number: int) -> list[int]:
        """Move on to when this order came in. Return the orders of which there is news."""
        now = came_in(self._orders[number])
        due = [n for n, moment in self._next_news.items() if moment <= now]
        due += range(len(self.lots), number + 1)
        for n in due:
            rows = self._orders[n]
            lot = lot_as_of(rows, now, self._time_unit)
            self.lots[n : n + 1], self.finishes[n : n + 1] = [lot], [lot.finished]
            if ahead := [moment for r in rows for moment in (r.start, r.end) if moment > now]:
                self._next_news[n] = min(ahead)
            else:
                self._next_news.pop(n, None)
        return due

    @property
    def open(self) -> list[int]:
        return [n for n in self._next_news if self.finishes[n] is None]

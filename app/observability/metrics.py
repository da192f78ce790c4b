"""Prometheus metrics.

Those of quotes come from the database, so any server tells of the work of all nodes, and worker
nodes need no port.
"""

import threading
from datetime import datetime

from prometheus_client import (
    CollectorRegistry,
    Counter,
    Gauge,
    Histogram,
    ProcessCollector,
    generate_latest,
)
from sqlalchemy import Connection, func, select

from app.database import Database, now
from app.database.transactions import DATABASE_TROUBLE
from app.events.service import latest
from app.events.tables import changes
from app.events.types import CHANGE_TYPES
from app.events.webhooks.tables import webhooks
from app.quotes.schemas import PENDING
from app.quotes.tables import quotes

_SECONDS = (0.005, 0.01, 0.025, 0.05, 0.1, 0.25, 0.5, 1, 2.5, 5, 10, 30, 60, 300)
# Bounds the work of a scrape that comes after a long pause.
_MOST_TIMED_CHANGES = 20_000


class Metrics:
    def __init__(self, database: Database) -> None:
        self._database = database
        self._registry = registry = CollectorRegistry()
        self._scraping = threading.Lock()
        self._counted_to = 0
        ProcessCollector(registry=registry)
        self._requests = Counter(
            "duequote_http_requests",
            "Requests that this node answered.",
            ["method", "route", "status"],
            registry=registry,
        )
        self._request_seconds = Histogram(
            "duequote_http_request_duration_seconds",
            "From a request to its answer, with any wait for a quote.",
            ["route"],
            buckets=_SECONDS,
            registry=registry,
        )
        self._changes = Counter(
            "duequote_changes", "Changes in the feed, from any node.", ["type"], registry=registry
        )
        self._quote_seconds = Histogram(
            "duequote_quote_duration_seconds",
            "From storing a quote to its success, on any node.",
            buckets=_SECONDS,
            registry=registry,
        )
        self._pending = Gauge(
            "duequote_pending_quotes", "Quotes that have not ended.", ["status"], registry=registry
        )
        self._oldest = Gauge(
            "duequote_oldest_queued_seconds", "Age of the oldest queued quote.", registry=registry
        )
        self._failing = Gauge(
            "duequote_failing_webhooks", "Webhooks that are failing or disabled.", registry=registry
        )
        self._database_up = Gauge(
            "duequote_database_up", "1 if this scrape could use the database.", registry=registry
        )
        for type in CHANGE_TYPES:  # A series that first appears at 1 would show no increase.
            self._changes.labels(type)

    def start(self) -> None:
        with self._database.read() as connection:
            self._counted_to = latest(connection)

    def count_request(self, method: str, route: str, status: int, seconds: float) -> None:
        self._requests.labels(method, route, status).inc()
        self._request_seconds.labels(route).observe(seconds)

    def scrape(self) -> bytes:
        """Blocks. While the database is down, what comes from it keeps its last value."""
        try:
            self._database.check()
            with self._database.read() as connection, self._scraping:
                self._count_changes(connection)
                self._read_gauges(connection)
        except DATABASE_TROUBLE:
            self._database_up.set(0)
        else:
            self._database_up.set(1)
        return generate_latest(self._registry)

    def _count_changes(self, connection: Connection) -> None:
        end = latest(connection)
        is_new = changes.c.number.between(self._counted_to + 1, end)
        by_type = select(changes.c.type, func.count()).where(is_new).group_by(changes.c.type)
        successes = select(changes.c.data).where(
            is_new,
            changes.c.number > end - _MOST_TIMED_CHANGES,
            changes.c.type == "quote.succeeded",
        )
        counts, timed = connection.execute(by_type).all(), connection.scalars(successes).all()
        self._counted_to = end
        for type, count in counts:
            self._changes.labels(type).inc(count)
        for quote in timed:
            created, ended = (
                datetime.fromisoformat(quote[f"{n}_at"]) for n in ("created", "ended")
            )
            self._quote_seconds.observe(max((ended - created).total_seconds(), 0))

    def _read_gauges(self, connection: Connection) -> None:
        for status in PENDING:
            count = select(func.count()).where(quotes.c.status == status)
            self._pending.labels(status).set(connection.execute(count).scalar_one())
        queued = select(quotes.c.created_at).where(quotes.c.status == "queued")
        oldest = connection.scalar(queued.order_by(quotes.c.id).limit(1))
        self._oldest.set((now() - oldest).total_seconds() if oldest else 0)
        is_failing = webhooks.c.failing_since.is_not(None) | webhooks.c.disabled_reason.is_not(None)
        self._failing.set(connection.execute(select(func.count()).where(is_failing)).scalar_one())

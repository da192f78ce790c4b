"""Pages of the history and of the change feed, in a small database and in a large one."""

import json
from contextlib import ExitStack, closing
from statistics import median

from sqlalchemy import text

from app.database import Database
from benchmarks.service.quotes import small_request
from benchmarks.timing import Caller, seconds_of
from tests.support.nodes import Server

FEW = 1000
_FIRST_MILLISECOND = 1_700_000_000_000
# The id of a quote that was made n seconds after the first.
_IDS = {
    "sqlite": f"printf('%012x70008000000000000000', {_FIRST_MILLISECOND} + n * 1000)",
    "postgresql": (
        f"CAST(lpad(to_hex({_FIRST_MILLISECOND} + CAST(n AS bigint) * 1000), 12, '0') "
        "|| '70008000000000000000' AS uuid)"
    ),
}
# Copies of the one real quote. The oldest 60 have a rare status, tag and reference: a page that
# had to scan for them would read the whole table.
_FILL = (
    """WITH RECURSIVE numbers (n) AS (SELECT 1 UNION ALL SELECT n + 1 FROM numbers WHERE n < :count)
    INSERT INTO quotes (id, status, lane, reference, tags, search_seconds, attempts, created_at,
        started_at, ended_at, headline)
    SELECT {id}, CASE WHEN n <= 60 THEN 'cancelled' ELSE 'succeeded' END, lane,
        CASE WHEN n <= 60 THEN 'rare' ELSE 'RFQ-' || n END, tags, 0, 1, created_at, started_at,
        ended_at, headline
    FROM numbers CROSS JOIN (SELECT * FROM quotes LIMIT 1) AS real""",
    "INSERT INTO quote_tags (quote_id, tag, status) SELECT id, 'common', status FROM quotes",
    """INSERT INTO quote_tags (quote_id, tag, status)
    SELECT id, 'rare', status FROM quotes WHERE reference = 'rare'""",
    """INSERT INTO changes (type, subject, data, created_at)
    SELECT real.type, CAST(id AS text), real.data, real.created_at
    FROM quotes CROSS JOIN (SELECT * FROM changes LIMIT 2) AS real""",
)


def measure_history(new_database, many, rounds):
    with ExitStack() as stack:
        servers = {n: stack.enter_context(Server(new_database())) for n in (FEW, many)}
        for count, server in servers.items():
            _fill(server, count)
        callers = {count: Caller(server) for count, server in servers.items()}
        for name in _pages(FEW):
            times = {count: [] for count in callers}
            for _ in range(rounds):  # In turns, so that both meet the same noise.
                for count, caller in callers.items():
                    times[count].append(_time_of_full_page(caller, _pages(count)[name]))
            small, large = (median(seconds) * 1000 for seconds in times.values())
            figures = f"{small:.1f} ms, then {large:.1f} ms ({large / small:.2f}x)"
            yield f"{name}, at {FEW:,} and {many:,} quotes", figures


def _pages(count):
    middle = f"{_FIRST_MILLISECOND + count * 500:012x}"
    return {
        "Newest page": "/v1/quotes",
        "Middle page": f"/v1/quotes?cursor={middle[:8]}-{middle[8:]}-7000-8000-000000000000",
        "Rare status": "/v1/quotes?status=cancelled",
        "Rare reference": "/v1/quotes?reference=rare",
        "Rare tag": "/v1/quotes?tag=rare",
        "Common tag": "/v1/quotes?tag=common",
        "Common tag, rare status": "/v1/quotes?tag=common&status=cancelled",
        "Oldest days": "/v1/quotes?created_before=2023-11-14T22:20",
        "Middle of the feed": f"/v1/changes?after={count}&limit=50",
    }


def _time_of_full_page(caller, path):
    answers = []
    seconds = seconds_of(lambda: answers.append(caller.call(path)))
    if len(json.loads(answers[0])["items"]) != 50:
        raise RuntimeError(f"{path} is not a full page")
    return seconds


def _fill(server, count):
    Caller(server).call("/v1/quotes", small_request())
    with closing(Database(server.database_url)) as database, database.write() as connection:
        for statement in _FILL:
            filled = statement.format(id=_IDS[connection.dialect.name])
            connection.execute(text(filled), {"count": count})
        if not database.is_sqlite:
            connection.execute(text("ANALYZE"))  # As autovacuum would within a minute.

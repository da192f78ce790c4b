import time
from concurrent.futures import ThreadPoolExecutor

from app.database import Database, before_commit
from app.database.migrate import migrate
from app.events.service import changes_after, record
from tests.service.calls import changes_to, feed_end, quoted, request_of, unique


def listed(client, **query):
    reply = client.get("/v1/quotes", params=query)
    assert reply.status_code == 200, reply.text
    return [quote["id"] for quote in reply.json()["items"]]


def test_pages_run_newest_first_and_a_new_quote_does_not_shift_them(client):
    tag = unique()
    made = [quoted(client, request_of(tags=[tag]))["id"] for _ in range(5)]
    pages, cursor = [], {}
    while cursor is not None:
        page = client.get("/v1/quotes", params={"tag": tag, "limit": 2} | cursor).json()
        pages.append([quote["id"] for quote in page["items"]])
        cursor = page["next_cursor"] and {"cursor": page["next_cursor"]}
        quoted(client, request_of(tags=[tag]))
    assert pages == [[made[4], made[3]], [made[2], made[1]], [made[0]]]


def test_filters_combine(client):
    tag, reference = unique(), f"100% '{unique()}"
    impossible = request_of(tags=[tag, "other"], reference=reference)
    impossible["schedule"]["milestones"] = [{"id": "SO-1", "promised": 1}]
    quotes = [
        quoted(client, request)
        for request in (request_of(tags=[tag, tag]), impossible, request_of(reference=reference))
    ]
    tagged, failed, referenced = (quote["id"] for quote in quotes)
    assert listed(client, tag=tag) == [failed, tagged]
    assert listed(client, reference=reference) == [referenced, failed]
    assert listed(client, reference=reference, tag=tag) == [failed]
    assert listed(client, reference=reference, status="succeeded") == [referenced]
    assert listed(client, tag=tag, status="failed") == [failed]
    assert listed(client, status="failed", limit=1) == [failed]
    assert listed(client, tag=tag, created_from=quotes[1]["created_at"]) == [failed]
    assert listed(client, tag=tag, created_before=quotes[1]["created_at"]) == [tagged]


def test_a_page_keeps_its_etag_until_it_changes(client):
    query = {"reference": unique()}
    held = {"If-None-Match": client.get("/v1/quotes", params=query).headers["ETag"]}
    assert client.get("/v1/quotes", params=query, headers=held).status_code == 304
    quoted(client, request_of(**query))
    assert client.get("/v1/quotes", params=query, headers=held).status_code == 200


def test_the_feed_tells_a_quotes_life_in_order(client):
    start = feed_end(client)
    quote_id = quoted(client)["id"]
    for _ in range(2):
        client.post(f"/v1/quotes/{quote_id}/outcomes", json=[{"milestone": "SO-1", "finished": 9}])
    life = ["quote.created", "quote.succeeded", "quote.outcomes_recorded"]
    assert changes_to(client, quote_id, start) == life


def test_a_poller_misses_nothing_while_writers_commit_slowly_or_not_at_all(database_url):
    database = Database(database_url)
    migrate(database)

    def write(number):
        with database.write() as connection:
            record(connection, "test", str(number), {})
            # Between taking its place in the feed and committing, others could overtake it.
            before_commit(connection, lambda: time.sleep(number % 3 / 200))
            before_commit(connection, lambda: 1 / (number % 10))

    seen, cursor = [], 0
    with ThreadPoolExecutor(8) as threads:
        writes = [threads.submit(write, number) for number in range(100)]
        while True:
            all_written = all(write.done() for write in writes)
            with database.read() as connection:
                page = changes_after(connection, cursor, 7)
            seen += [int(change.subject) for change in page.items]
            cursor = int(page.next_cursor)
            if all_written and not page.has_more:
                break
    database.close()
    assert sorted(seen) == [number for number in range(100) if number % 10]

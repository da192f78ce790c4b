"""One node with one worker, which is held up, killed and stopped."""

from concurrent.futures import ThreadPoolExecutor
from contextlib import closing
from unittest.mock import Mock

import psutil
import pytest
from sqlalchemy import select

from app.database import Database
from app.quotes.tables import quotes
from app.workers.process import Worker
from tests.service.calls import (
    PATIENTLY,
    changes_to,
    current,
    ended,
    feed_end,
    quoted,
    request_of,
    running,
    submitted,
    unique,
)
from tests.service.silence import TAKEOVER_SECONDS, fall_silent
from tests.support.databases import KINDS
from tests.support.nodes import Server, is_alive
from tests.support.skipping import database_of
from tests.support.waiting import eventually


@pytest.fixture(scope="module", params=KINDS)
def node(request, tmp_path_factory):
    settings = {"workers": 1, "takeover_seconds": TAKEOVER_SECONDS}
    with (
        database_of(request.param, tmp_path_factory.mktemp("node")) as url,
        Server(url, **settings) as server,
    ):
        yield server


@pytest.fixture
def client(node):
    assert quoted(node.client)["status"] == "succeeded"  # There is then a worker to freeze.
    return node.client


def test_a_crash_fails_that_quote_alone(node, client):
    with node.frozen_workers() as (worker,):
        doomed, next_in_line = running(client), submitted(client)
        worker.kill()
    error = ended(client, doomed)["error"]
    assert error["code"] == "worker_crashed"
    assert "signal 9" in error["detail"]
    assert ended(client, next_in_line)["status"] == "succeeded"


def test_an_idle_worker_that_died_is_replaced(node, client):
    with node.frozen_workers() as (worker,):
        worker.kill()
    eventually(lambda: not worker.is_running())  # Until it is reaped, a thread may hold its pipe.
    assert quoted(client)["status"] == "succeeded"


def test_a_worker_is_gone_if_its_pipe_breaks_as_on_windows():
    worker = Worker.__new__(Worker)
    worker._pipe = Mock(**{"poll.side_effect": BrokenPipeError(109, "The pipe has been ended")})
    assert not worker.is_usable


def test_the_time_limit_fails_that_quote_alone(tmp_path):
    with Server(f"sqlite:///{tmp_path}/limit.db", workers=1, time_limit_seconds=3) as server:
        with server.frozen_workers():
            quote = quoted(server.client)
        assert (quote["error"]["code"], quote["attempts"]) == ("time_limit", 1)
        assert quoted(server.client)["status"] == "succeeded"


def test_a_long_quote_keeps_its_heart_beating_and_the_api_answers_meanwhile(node, client):
    def last_beat():
        with database.read() as connection:
            return connection.scalar(select(quotes.c.heartbeat_at).filter_by(id=under_way))

    with node.frozen_workers(), closing(Database(node.database_url)) as database:
        under_way = running(client)
        waited = client.post("/v1/quotes", json=request_of(), headers={"Prefer": "wait=0.1"})
        assert (waited.status_code, waited.json()["status"]) == (202, "queued")
        assert client.get("/readyz").status_code == 200
        first = last_beat()
        eventually(lambda: last_beat() > first)
    assert {ended(client, q)["status"] for q in (under_way, waited.json()["id"])} == {"succeeded"}


def test_a_quote_that_is_not_quick_is_stored_while_its_client_waits(node, client):
    def listed(status):
        return eventually(lambda: client.get(f"/v1/quotes?status={status}").json()["items"])[0]

    start, key = feed_end(client), {"Idempotency-Key": unique()} | PATIENTLY
    with ThreadPoolExecutor() as threads:
        with node.frozen_workers():
            first = threads.submit(client.post, "/v1/quotes", json=request_of(), headers=key)
            under_way = listed("running")
            second = threads.submit(quoted, client)
            queued = listed("queued")
            again = threads.submit(client.post, "/v1/quotes", json=request_of(), headers=key)
        quote = first.result().json()
        assert (quote["id"], quote["status"], quote["attempts"]) == (
            under_way["id"],
            "succeeded",
            1,
        )
        assert second.result()["id"] == queued["id"]
        assert again.result().json() == quote == current(client, quote["id"])
    assert changes_to(client, quote["id"], start) == ["quote.created", "quote.succeeded"]


def test_cancelling_frees_the_worker_and_wakes_who_waits(node, client):
    with node.frozen_workers() as (worker,), ThreadPoolExecutor() as threads:
        under_way, queued = running(client), submitted(client)
        waiting = threads.submit(ended, client, queued)
        for quote_id in (queued, under_way, under_way):
            assert client.post(f"/v1/quotes/{quote_id}/cancel").json()["status"] == "cancelled"
        assert waiting.result()["status"] == "cancelled"
        assert quoted(client)["status"] == "succeeded"
        eventually(lambda: not is_alive(worker))
    assert current(client, queued)["attempts"] == 0
    assert changes_to(client, under_way) == ["quote.created", "quote.cancelled"]


def test_every_accepted_quote_ends_after_kill_9(node, client):
    processes = psutil.Process(node.process.pid).children(recursive=True)
    with node.frozen_workers():
        accepted = [running(client), *(submitted(client) for _ in range(3))]
        node.kill()
    fall_silent(node.database_url)
    node.start()
    found = [ended(client, quote_id) for quote_id in accepted]
    assert [(q["status"], q["attempts"]) for q in found] == [
        ("succeeded", attempts) for attempts in (2, 1, 1, 1)
    ]
    eventually(lambda: not any(map(is_alive, processes)))


def test_sigterm_answers_who_waits_and_hands_back_what_does_not_end(node, client):
    with node.frozen_workers(), ThreadPoolExecutor() as threads:
        waiting = threads.submit(client.post, "/v1/quotes", json=request_of(), headers=PATIENTLY)
        eventually(lambda: client.get("/v1/quotes?status=running").json()["items"])
        assert node.stop() == 0
        reply = waiting.result()
    assert (reply.status_code, reply.json()["status"]) == (202, "queued")
    assert "Traceback" not in node.log
    node.start()
    assert ended(client, reply.json()["id"])["status"] == "succeeded"

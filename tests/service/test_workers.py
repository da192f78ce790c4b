"""One node with one worker, which is held up, killed and stopped."""

from concurrent.futures import ThreadPoolExecutor

import psutil
import pytest

from tests.service.calls import (
    changes_to,
    current,
    ended,
    quoted,
    request_of,
    running,
    submitted,
)
from tests.support.databases import KINDS
from tests.support.nodes import Server
from tests.support.skipping import database_of
from tests.support.waiting import eventually

TIME_LIMIT = 3


@pytest.fixture(scope="module", params=KINDS)
def node(request, tmp_path_factory):
    settings = {"workers": 1, "time_limit_seconds": TIME_LIMIT, "takeover_seconds": 2}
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


def test_the_time_limit_fails_that_quote_alone_and_the_api_answers_meanwhile(node, client):
    with node.frozen_workers():
        doomed = running(client)
        waited = client.post("/v1/quotes", json=request_of(), headers={"Prefer": "wait=0.1"})
        assert (waited.status_code, waited.json()["status"]) == (202, "queued")
        assert client.get("/readyz").status_code == 200
        assert client.get("/v1/quotes?status=running").json()["items"][0]["id"] == doomed
        quote = ended(client, doomed)
    # It outlasted `takeover_seconds`, and its heartbeat kept others from taking it.
    assert (quote["error"]["code"], quote["attempts"]) == ("time_limit", 1)
    assert ended(client, waited.json()["id"])["status"] == "succeeded"


def test_cancelling_frees_the_worker_and_wakes_who_waits(node, client):
    with node.frozen_workers() as (worker,), ThreadPoolExecutor() as threads:
        under_way, queued = running(client), submitted(client)
        waiting = threads.submit(ended, client, queued)
        for quote_id in (queued, under_way, under_way):
            assert client.post(f"/v1/quotes/{quote_id}/cancel").json()["status"] == "cancelled"
        assert waiting.result(10)["status"] == "cancelled"
        assert quoted(client)["status"] == "succeeded"
        eventually(lambda: not worker.is_running())
    assert current(client, queued)["attempts"] == 0
    assert changes_to(client, under_way) == ["quote.created", "quote.cancelled"]


def test_every_accepted_quote_ends_after_kill_9(node, client):
    processes = psutil.Process(node.process.pid).children(recursive=True)
    with node.frozen_workers():
        accepted = [running(client), *(submitted(client) for _ in range(3))]
        node.kill()
    node.start()
    quotes = [ended(client, quote_id) for quote_id in accepted]
    assert [(q["status"], q["attempts"]) for q in quotes] == [
        ("succeeded", attempts) for attempts in (2, 1, 1, 1)
    ]
    eventually(lambda: not any(map(is_alive, processes)))


def test_sigterm_answers_who_waits_and_hands_back_what_does_not_end(node, client):
    with node.frozen_workers(), ThreadPoolExecutor() as threads:
        waiting = threads.submit(client.post, "/v1/quotes", json=request_of())
        eventually(lambda: client.get("/v1/quotes?status=running").json()["items"])
        assert node.stop() == 0
        reply = waiting.result()
    assert (reply.status_code, reply.json()["status"]) == (202, "queued")
    assert "Traceback" not in node.log
    node.start()
    assert ended(client, reply.json()["id"])["status"] == "succeeded"


def is_alive(process):
    try:
        return process.status() != psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return False

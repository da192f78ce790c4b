"""An API node and a worker node that share PostgreSQL."""

from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager

import psutil
import psycopg
import pytest

from app.database import Database
from app.database.peers import Peers
from app.workers.periodic import Periodic
from tests.service.calls import (
    changes_to,
    current,
    ended,
    quoted,
    running,
    search_of,
    submitted,
)
from tests.service.silence import TAKEOVER_SECONDS, fall_silent, is_amid_a_write
from tests.support.nodes import Node, Server, frozen
from tests.support.skipping import database_of
from tests.support.waiting import eventually

SETTINGS = {"takeover_seconds": TAKEOVER_SECONDS, "max_attempts": 2, "drain_seconds": 120}


@pytest.fixture(scope="module")
def nodes(tmp_path_factory):
    with (
        database_of("postgresql", tmp_path_factory.mktemp("nodes")) as url,
        Server(url, workers=0, **SETTINGS) as api,
        Node(url, workers=1, **SETTINGS) as worker,
    ):
        yield api, worker


@pytest.fixture
def worker(nodes):
    api, worker = nodes
    if worker.process.poll() is not None:
        worker.start()
    assert quoted(api.client)["status"] == "succeeded"
    return worker


@pytest.fixture
def client(nodes):
    return nodes[0].client


@contextmanager
def frozen_between_writes(node):
    """Frozen amid one, it would hold its locks for half a minute."""
    for _ in range(1000):
        with frozen(node.process):
            if eventually(lambda: psutil.Process(node.process.pid).status() == "stopped") and (
                not is_amid_a_write(node.database_url)
            ):
                yield
                return
    raise TimeoutError("it never stops writing")


def test_the_end_on_one_node_wakes_a_request_on_another(client, worker):
    with ThreadPoolExecutor() as threads:
        with worker.frozen_workers():
            quote_id = running(client)
            waiting = threads.submit(ended, client, quote_id)
            assert current(client, quote_id)["status"] == "running"
        assert waiting.result(25)["status"] == "succeeded"  # Unwoken, it would wait for 30 s.


def test_a_node_that_freezes_and_wakes_changes_nothing(client, worker):
    with worker.frozen_workers():
        quote_id = running(client)
        with frozen_between_writes(worker):
            fall_silent(worker.database_url)
            with Node(worker.database_url, workers=1, **SETTINGS):
                quote = ended(client, quote_id)
    assert (quote["status"], quote["attempts"]) == ("succeeded", 2)
    eventually(lambda: f"{quote_id} was cancelled or taken over" in worker.log)
    assert current(client, quote_id) == quote
    assert changes_to(client, quote_id) == ["quote.created", "quote.succeeded"]
    assert quoted(client)["status"] == "succeeded"


def test_a_search_shows_progress_lets_quotes_pass_and_can_be_cancelled(client, worker):
    search, second_search = running(client, search_of(60)), submitted(client, search_of(60))
    progress = eventually(lambda: current(client, search)["progress"])
    assert 0 <= progress["fraction"] < 1
    assert quoted(client)["status"] == "succeeded"
    assert current(client, second_search)["status"] == "queued"
    for quote_id in (second_search, search):
        assert client.post(f"/v1/quotes/{quote_id}/cancel").json()["status"] == "cancelled"
    eventually(lambda: f"{search} was cancelled" in worker.log)


def test_sigterm_lets_running_work_end_and_leaves_the_rest_queued(client, worker):
    with worker.frozen_workers():
        under_way, queued = running(client), submitted(client)
        earlier_log = worker.log
        worker.process.terminate()
        eventually(lambda: client.get("/readyz").json()["status"] == "no_workers")
    assert worker.process.wait(120) == 0
    assert [current(client, q)["status"] for q in (under_way, queued)] == ["succeeded", "queued"]
    assert "Traceback" not in worker.log.removeprefix(earlier_log)


def test_a_request_that_keeps_killing_nodes_fails_with_a_reason(client, worker):
    poison = submitted(client, search_of(60))
    for attempt in (1, 2):
        eventually(lambda attempt=attempt: current(client, poison)["attempts"] == attempt)
        worker.kill()
        fall_silent(worker.database_url)
        worker.start()
    assert ended(client, poison)["error"]["code"] == "too_many_attempts"
    with psycopg.connect(worker.database_url, autocommit=True) as connection:
        eventually(lambda: not connection.execute("SELECT id FROM procrastinate_jobs").fetchall())


def test_one_node_does_the_periodic_work_and_another_takes_it_over(postgresql_url):
    database, done_by, nodes = Database(postgresql_url), [], []
    for number in range(2):
        peers = Peers(database, lambda _message: None, takeover_seconds=10)
        periodic = Periodic(peers.is_leader)
        periodic.every(0.01, "note", lambda number=number: done_by.append(number))
        nodes.append((peers, periodic))
        peers.start()
        periodic.start()
    try:
        eventually(lambda: len(done_by) > 20)
        (leader,) = set(done_by)
        nodes[leader][0].stop()
        eventually(lambda: done_by[-20:] == [1 - leader] * 20)
    finally:
        for peers, periodic in nodes:
            peers.stop()
            periodic.stop()

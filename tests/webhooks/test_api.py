"""Webhooks as a subscriber meets them, on a real server."""

import json
import threading
from contextlib import closing
from datetime import datetime

import pytest
from standardwebhooks import Webhook

from app.database import Database
from app.events.service import record
from tests.support.databases import KINDS, fresh_database, postgresql_is_there
from tests.support.nodes import ROOT, Server, run_command
from tests.support.skipping import require
from tests.support.waiting import eventually
from tests.webhooks.receiver import status

SETTINGS = {"webhook_allowed_networks": "127.0.0.1", "webhook_retry_seconds": 0.05}


@pytest.fixture(scope="module", params=KINDS)
def server(request, tmp_path_factory):
    require(request.param == "sqlite" or postgresql_is_there(), "PostgreSQL")
    with (
        fresh_database(request.param, tmp_path_factory.mktemp("webhooks")) as url,
        Server(url, workers=0, log_level="debug", **SETTINGS) as server,
    ):
        yield server


@pytest.fixture
def client(server):
    yield server.client
    for webhook in server.client.get("/v1/webhooks").json()["items"]:
        server.client.delete(f"/v1/webhooks/{webhook['id']}")


def subscribe(client, url, **filters):
    response = client.post("/v1/webhooks", json={"url": url, **filters})
    assert response.status_code == 201, response.text
    return response.headers["location"], response.json()


def happen(server, *subjects, type="quote.created", **data):
    with closing(Database(server.database_url)) as database, database.write() as connection:
        for subject in subjects:
            record(connection, type, subject, data)


def log(client, path, count, status="succeeded"):
    def items():
        found = client.get(f"{path}/deliveries", params={"status": status}).json()["items"]
        return len(found) == count and found

    return eventually(items)


def test_a_quote_reaches_the_receiver_signed(client, receiver):
    _, webhook = subscribe(client, receiver.url, types=["quote.created"])
    request = json.loads((ROOT / "examples/first-quote.json").read_text())
    cursor = client.get("/v1/changes?after=now").json()["next_cursor"]
    quote = client.post("/v1/quotes", json=request, headers={"Prefer": "respond-async"}).json()
    (post,) = receiver.wait_for(1)
    change = client.get("/v1/changes", params={"after": cursor}).json()["items"][0]
    change["timestamp"] = change.pop("created_at")
    assert Webhook(webhook["secret"]).verify(post.body, post.headers) == change
    assert change["subject"] == quote["id"]


def test_the_secret_is_shown_once_and_a_deleted_webhook_gets_nothing(
    server, client, receiver, other_receiver
):
    path, created = subscribe(client, receiver.url)
    assert created.pop("secret").startswith("whsec_")
    assert client.get(path).json() == created
    assert client.get("/v1/webhooks").json() == {"items": [created]}
    assert client.delete(path).status_code == 204
    for gone in (path, f"{path}/deliveries", "/v1/webhooks/nonsense%00"):
        assert client.get(gone).json()["code"] == "webhook_not_found"
    other_path, _ = subscribe(client, other_receiver.url)
    happen(server, "a")
    log(client, other_path, 1)
    assert receiver.posts == []


def test_bad_subscriptions_are_refused_with_place_and_cause(client, receiver):
    for body, pointer, cause in [
        ({"url": f"http://127.0.0.2:{receiver.server_port}/"}, "/url", "ALLOWED_NETWORKS"),
        ({"url": "erp.test/hook"}, "/url", "must start with"),
        ({"url": receiver.url + "\ud800"}, "/url", "url"),
        ({"types": ["quote.succeded"]}, "/types/0", "the nearest is 'quote.succeeded'"),
        ({"types": ["order.finshed"]}, "/types/0", "the nearest is 'order.finished'"),
        ({"types": []}, "/types", "at least 1"),
        ({"type": "quote.created"}, "/type", "did you mean 'types'"),
    ]:
        response = client.post("/v1/webhooks", content=json.dumps({"url": receiver.url} | body))
        (fault,) = response.json()["errors"]
        assert (response.status_code, fault["pointer"]) == (422, pointer)
        assert cause in fault["detail"]
    assert client.get("/v1/webhooks").json() == {"items": []}


def test_filters_combine_and_the_past_is_not_sent(server, client, receiver, other_receiver):
    happen(server, "past", type="order.finished", plant="Köln/1")
    subscribe(client, receiver.url, types=["order.*"], plant="Köln/1")
    subscribe(client, other_receiver.url, types=["order.finished"])
    happen(server, "quote", plant="Köln/1")
    happen(server, "confirmed", type="order.confirmed", plant="Köln/1")
    happen(server, "elsewhere", type="order.finished", plant="Brno")
    happen(server, "finished", type="order.finished", plant="Köln/1")
    eventually(lambda: "finished" in receiver.subjects and "finished" in other_receiver.subjects)
    assert receiver.subjects == ["confirmed", "finished"]
    assert other_receiver.subjects == ["elsewhere", "finished"]


def test_attempts_are_logged_and_a_delivery_can_be_sent_again(server, client, receiver):
    receiver.replies = [status(500, b"disk\0full \xff"), status(503)]
    path, webhook = subscribe(client, receiver.url + "?token=hush")
    happen(server, "a")
    (delivery,) = log(client, path, 1)
    assert [attempt["response_status"] for attempt in delivery["attempts"]] == [500, 503, 204]
    assert delivery["attempts"][0]["error"]["detail"].endswith("500: disk\0full \ufffd")

    assert client.post(f"{path}/deliveries/{delivery['id']}/retry").status_code == 202
    sent = {(post.headers["webhook-id"], post.body) for post in receiver.wait_for(4)}
    assert [(id, json.loads(body)) for id, body in sent] == [(delivery["id"], delivery["message"])]
    other_path, _ = subscribe(client, receiver.url)
    assert client.get(f"{path}/deliveries/{delivery['id']}").status_code == 200
    assert client.post(f"{other_path}/deliveries/{delivery['id']}/retry").status_code == 404
    assert f"{webhook['id']} has begun to fail" in server.log
    assert "hush" not in server.log
    assert webhook["secret"] not in server.log


def test_the_log_has_pages(server, client, receiver):
    path, _ = subscribe(client, receiver.url)
    happen(server, *"abc")
    log(client, path, 3)
    first = client.get(f"{path}/deliveries?limit=2").json()
    last = client.get(f"{path}/deliveries?limit=2&cursor={first['next_cursor']}").json()
    assert [item["message"]["subject"] for item in first["items"] + last["items"]] == list("cba")
    assert last["next_cursor"] is None


def test_410_disables_a_webhook_until_it_is_enabled(server, client, receiver):
    receiver.replies = [status(410)]
    path, _ = subscribe(client, receiver.url)
    happen(server, "a", "b")
    eventually(lambda: client.get(path).json()["disabled_reason"] == "gone")
    assert client.post(f"{path}/retry").json()["code"] == "webhook_disabled"
    assert receiver.subjects == ["a"]
    assert client.post(f"{path}/enable").json()["disabled_reason"] is None
    log(client, path, 2)
    assert client.post(f"{path}/retry").json() == {"deliveries": 0}


def test_a_receiver_that_hangs_holds_up_no_other(server, client, receiver, other_receiver):
    released = threading.Event()
    receiver.usual_reply = lambda handler: released.wait(30) and status(200)(handler)
    slow, _ = subscribe(client, receiver.url)
    happen(server, "a")
    receiver.wait_for(1)
    quick, _ = subscribe(client, other_receiver.url)
    happen(server, *"bcd")
    log(client, quick, 3)
    assert [delivery["attempts"] for delivery in log(client, slow, 4, "pending")] == [[]] * 4
    released.set()
    log(client, slow, 4)


def test_a_retry_and_its_time_survive_a_kill(server, client, receiver):
    receiver.replies = [status(503, retry_after="3")]
    path, _ = subscribe(client, receiver.url)
    happen(server, "before")
    eventually(lambda: client.get(path).json()["failing_since"])
    due = datetime.fromisoformat(log(client, path, 1, "pending")[0]["next_attempt_at"])
    server.kill()
    happen(server, "while down")
    server.start()
    log(client, path, 2)
    assert sorted(receiver.subjects) == ["before", "before", "while down"]
    assert receiver.posts[1].arrived >= due.timestamp()


def test_a_bad_allow_list_stops_the_start(tmp_path):
    url = f"sqlite:///{tmp_path}/unused.db"
    ended = run_command(url, "serve", port=0, webhook_allowed_networks="erp.test")
    assert ended.returncode != 0
    assert "DUEQUOTE_WEBHOOK_ALLOWED_NETWORKS: 'erp.test'" in ended.stderr
    assert "Traceback" not in ended.stderr

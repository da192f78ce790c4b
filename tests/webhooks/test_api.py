"""Webhooks as a subscriber meets them, with the application in this process."""

import json
import threading

import pytest

from app.events.webhooks import service
from tests.support.in_process import serving
from tests.support.waiting import eventually
from tests.webhooks.receiver import status
from tests.webhooks.subscriber import SETTINGS, happen, log, subscribe


@pytest.fixture(scope="module")
def client(migrated_url):
    """Only the periodic work is started: nothing here needs the engine."""
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(service, "POLL_SECONDS", 0.02)
        with serving(migrated_url, **SETTINGS) as client:
            client.runtime.periodic.start()
            yield client


pytestmark = pytest.mark.usefixtures("database")


def test_the_secret_is_shown_once_and_a_deleted_webhook_gets_nothing(
    database, client, receiver, other_receiver
):
    path, created = subscribe(client, receiver.url)
    assert created.pop("secret").startswith("whsec_")
    assert client.get(path).json() == created
    assert client.get("/v1/webhooks").json() == {"items": [created]}
    assert client.delete(path).status_code == 204
    for gone in (path, f"{path}/deliveries", "/v1/webhooks/nonsense%00"):
        assert client.get(gone).json()["code"] == "webhook_not_found"
    other_path, _ = subscribe(client, other_receiver.url)
    happen(database, "a")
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


def test_filters_combine_and_the_past_is_not_sent(database, client, receiver, other_receiver):
    happen(database, "past", type="order.finished", plant="Köln/1")
    subscribe(client, receiver.url, types=["order.*"], plant="Köln/1")
    subscribe(client, other_receiver.url, types=["order.finished"])
    happen(database, "quote", plant="Köln/1")
    happen(database, "confirmed", type="order.confirmed", plant="Köln/1")
    happen(database, "elsewhere", type="order.finished", plant="Brno")
    happen(database, "finished", type="order.finished", plant="Köln/1")
    eventually(lambda: "finished" in receiver.subjects and "finished" in other_receiver.subjects)
    assert receiver.subjects == ["confirmed", "finished"]
    assert other_receiver.subjects == ["elsewhere", "finished"]


def test_attempts_are_logged_and_a_delivery_can_be_sent_again(database, client, receiver):
    receiver.replies = [status(500, b"disk\0full \xff"), status(503)]
    path, _ = subscribe(client, receiver.url)
    happen(database, "a")
    (delivery,) = log(client, path, 1)
    assert [attempt["response_status"] for attempt in delivery["attempts"]] == [500, 503, 204]
    assert delivery["attempts"][0]["error"]["detail"].endswith("500: disk\0full \ufffd")

    assert client.post(f"{path}/deliveries/{delivery['id']}/retry").status_code == 202
    sent = {(post.headers["webhook-id"], post.body) for post in receiver.wait_for(4)}
    assert [(id, json.loads(body)) for id, body in sent] == [(delivery["id"], delivery["message"])]
    other_path, _ = subscribe(client, receiver.url)
    assert client.get(f"{path}/deliveries/{delivery['id']}").status_code == 200
    assert client.post(f"{other_path}/deliveries/{delivery['id']}/retry").status_code == 404


def test_the_log_has_pages(database, client, receiver):
    path, _ = subscribe(client, receiver.url)
    happen(database, *"abc")
    log(client, path, 3)
    first = client.get(f"{path}/deliveries?limit=2").json()
    last = client.get(f"{path}/deliveries?limit=2&cursor={first['next_cursor']}").json()
    assert [item["message"]["subject"] for item in first["items"] + last["items"]] == list("cba")
    assert last["next_cursor"] is None


def test_410_disables_a_webhook_until_it_is_enabled(database, client, receiver):
    receiver.replies = [status(410)]
    path, _ = subscribe(client, receiver.url)
    happen(database, "a", "b")
    eventually(lambda: client.get(path).json()["disabled_reason"] == "gone")
    assert client.post(f"{path}/retry").json()["code"] == "webhook_disabled"
    assert receiver.subjects == ["a"]
    assert client.post(f"{path}/enable").json()["disabled_reason"] is None
    log(client, path, 2)
    assert client.post(f"{path}/retry").json() == {"deliveries": 0}


def test_a_receiver_that_hangs_holds_up_no_other(database, client, receiver, other_receiver):
    released = threading.Event()
    receiver.usual_reply = lambda handler: released.wait(30) and status(200)(handler)
    slow, _ = subscribe(client, receiver.url)
    happen(database, "a")
    receiver.wait_for(1)
    quick, _ = subscribe(client, other_receiver.url)
    happen(database, *"bcd")
    log(client, quick, 3)
    assert [delivery["attempts"] for delivery in log(client, slow, 4, "pending")] == [[]] * 4
    released.set()
    log(client, slow, 4)

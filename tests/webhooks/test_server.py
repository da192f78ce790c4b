"""What only a real server process can show."""

import json
import shutil
from contextlib import closing
from datetime import datetime

import pytest
from standardwebhooks import Webhook

from app.database import Database
from tests.support.manual import code_blocks, page, run_shell
from tests.support.nodes import ROOT, Server
from tests.support.skipping import require
from tests.support.waiting import eventually
from tests.webhooks.receiver import status
from tests.webhooks.subscriber import SETTINGS, happen, log, subscribe


@pytest.fixture(scope="module")
def server(tmp_path_factory):
    url = f"sqlite:///{tmp_path_factory.mktemp('webhooks')}/duequote.db"
    with Server(url, workers=0, log_level="debug", **SETTINGS) as server:
        yield server


@pytest.fixture
def client(server):
    yield server.client
    for webhook in server.client.get("/v1/webhooks").json()["items"]:
        server.client.delete(f"/v1/webhooks/{webhook['id']}")


@pytest.fixture
def database(server):
    with closing(Database(server.database_url)) as database:
        yield database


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


def test_the_manual_subscribes_and_verifies(server, client, database, receiver):
    require(shutil.which("curl"), "curl")
    text = page("webhooks.md").replace("https://erp.example/duequote", receiver.url)
    call = code_blocks(text.replace("http://127.0.0.1:8000", server.url), "sh")[0]
    assert receiver.url in call
    secret = json.loads(run_shell(call, server.database_url))["secret"]
    happen(database, "a", type="order.finished")
    (post,) = receiver.wait_for(1)
    names = {"secret": secret, "raw_body": post.body, "headers": post.headers}
    exec(*code_blocks(text, "python"), names)
    assert names["message"].keys() == json.loads(*code_blocks(text, "json")).keys()


def test_the_log_tells_of_a_failure_but_of_no_secret(server, client, database, receiver):
    receiver.replies = [status(500)]
    path, webhook = subscribe(client, receiver.url + "?token=hush")
    happen(database, "a")
    log(client, path, 1)
    assert f"{webhook['id']} has begun to fail" in server.log
    assert "hush" not in server.log
    assert webhook["secret"] not in server.log


def test_a_retry_and_its_time_survive_a_kill(server, client, database, receiver):
    receiver.replies = [status(503, retry_after="3")]
    path, _ = subscribe(client, receiver.url)
    happen(database, "before")
    eventually(lambda: client.get(path).json()["failing_since"])
    due = datetime.fromisoformat(log(client, path, 1, "pending")[0]["next_attempt_at"])
    server.kill()
    happen(database, "while down")
    server.start()
    log(client, path, 2)
    assert sorted(receiver.subjects) == ["before", "before", "while down"]
    assert receiver.posts[1].arrived >= due.timestamp()

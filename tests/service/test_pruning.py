"""What pruning deletes and keeps. Tests move the time before which things go, not the clock."""

from contextlib import closing
from datetime import UTC, datetime, timedelta

import pytest
from sqlalchemy import select

from app.cli import database as cli
from app.database import Database, now
from app.events.service import record
from app.events.webhooks.outbox import Outbox
from app.events.webhooks.schemas import Subscription
from app.events.webhooks.subscriptions import add_webhook, remove_webhook
from app.events.webhooks.vault import Vault
from app.quotes.ids import new_id
from app.quotes.packing import Packed, add_packed
from app.quotes.tables import quotes
from app.retention import batches
from app.retention.pruning import prune
from tests.plants.factory import ONE_PRESS, Factory, body, in_hours, order, report
from tests.service.calls import quoted, request_of
from tests.support.in_process import serving
from tests.support.nodes import Server

LONG_AGO = datetime(2020, 1, 1, tzinfo=UTC)


@pytest.fixture(autouse=True)
def small_batches(monkeypatch):
    monkeypatch.setattr(batches, "BATCH", 2)


def add_old_quote(connection, minute):
    moment = LONG_AGO + timedelta(minutes=minute)
    row = {"status": "failed", "lane": "quotes", "tags": [], "search_seconds": 0, "attempts": 1}
    times = {"id": new_id(moment), "created_at": moment, "ended_at": moment}
    connection.execute(quotes.insert().values(plant="north", **row, **times))
    return times["id"]


def plain_quote(client, start):
    request = request_of()
    request["schedule"]["start"] = start
    return quoted(client, request)["id"]


def test_orders_promises_and_outcomes_stay_and_the_rest_goes(database_url):
    with Server(database_url, workers=1) as server, closing(Database(database_url)) as database:
        client, plant = server.client, Factory(server.client, ONE_PRESS | {"spread": 0.1})
        body(client.put(plant.url, json=ONE_PRESS))
        first_promise = plant.place(order("done", status="confirmed"))["quote"]
        plant.act("done", "requote")
        promise = plant.act("done", "confirm")["quote"]
        plant.report([report("started", -2, "done"), report("finished", -1, "done")])
        superseded = plant.place(order("open"))["quote"]
        offer = plant.place(order("open", 20))["quote"]
        inquiry = plant.place(order("asked", status="inquiry"))["quote"]
        plant.report([report("started", -1, "unknown")])
        past, delivered = (plain_quote(client, "2020-01-06T06:00") for _ in range(2))
        client.post(f"/v1/quotes/{delivered}/outcomes", json=[{"milestone": "SO-1", "finished": 9}])
        still_due = plain_quote(client, in_hours(1000))

        kept = [first_promise, promise, offer, delivered, still_due]
        paths = [f"/v1/quotes/{id}{part}" for id in kept for part in ("", "/request")]
        paths += [f"{plant.url}/{p}" for p in ("orders/done", "reports?order=done", "versions/2")]
        paths += ["/v1/reports/performance"]
        before = [body(client.get(path)) for path in paths]
        assert set(prune(database, now() - timedelta(days=1)).values()) == {0}
        deleted = prune(database, now())
        assert [body(client.get(path)) for path in paths] == before
        assert deleted["reports"] == deleted["orders"] == deleted["versions of master data"] == 1
        assert client.get(f"/v1/quotes/{past}").status_code == 404
        assert client.get(f"{plant.url}/orders/asked").status_code == 404
        left = {quote["id"] for quote in plant.quotes()}
        assert len(left & {superseded, inquiry}) <= 1, "only a base may stay"
        assert plant.act("open", "confirm")["promised"]["quote"] == offer
        assert plant.place(order("later"))["status"] == "quoted"


def test_a_request_stays_while_another_is_or_may_be_a_difference_from_it(
    database_url, monkeypatch, capsys
):
    monkeypatch.setenv("DUEQUOTE_DATABASE_URL", database_url)
    with serving(database_url) as client:
        database = client.runtime.database
        with database.write() as connection:
            ids = [add_old_quote(connection, minute) for minute in range(6)]
            for id, base in zip(ids, [None, ids[0], None, ids[2], None, ids[4]], strict=True):
                add_packed(connection, id, "north", Packed(base, b""))
            connection.execute(quotes.update().filter_by(id=ids[3]).values(ended_at=None))
        cli.prune(days=30)
        assert "0 reports, 3 quotes" in capsys.readouterr().out
        with database.read() as connection:
            assert sorted(connection.scalars(select(quotes.c.id))) == ids[2:5]


def test_a_poller_is_told_if_it_missed_changes_and_a_webhook_misses_none(database_url):
    with serving(database_url) as client:
        database = client.runtime.database

        def read(**query):
            answer = client.get("/v1/changes", params=query).json()
            return answer.get("code") or "".join(change["subject"] for change in answer["items"])

        for subject, plant in zip("abcde", ["idle", *["busy"] * 4], strict=True):
            with database.write() as connection:
                if subject == "d":
                    hook = add_webhook(connection, Subscription(url="http://erp.test"), Vault())
                record(connection, "plant.updated", subject, {"plant": plant})
        assert prune(database, now())["changes"] == 3
        Outbox(database, 1).collect()
        assert prune(database, now())["changes"] == 0
        assert [read(), read(after=3), read(after=2)] == ["de", "de", "cursor_too_old"]
        assert [read(plant="idle", after=n) for n in (1, 0)] == ["", "cursor_too_old"]
        assert client.get("/v1/changes?after=1").status_code == 410
        with database.write() as connection:
            remove_webhook(connection, hook.id)
        prune(database, now())
        assert (read(), read(after="now")) == ("e", "")

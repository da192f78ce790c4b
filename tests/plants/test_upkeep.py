"""What happens by itself, on a server that looks twenty times a second."""

import subprocess
import sys
from datetime import UTC, datetime, timedelta
from functools import partial

import pytest
from standardwebhooks import Webhook

from tests.plants.factory import body, hours_to, in_hours, order, report
from tests.support.databases import KINDS
from tests.support.nodes import ROOT, Server
from tests.support.skipping import database_of
from tests.support.waiting import eventually
from tests.webhooks.receiver import Receiver

SETTINGS = {"workers": 1, "forecast_seconds": 0.05, "webhook_allowed_networks": "127.0.0.1"}
one_database = pytest.mark.parametrize("server", ["sqlite"], indirect=True)


@pytest.fixture(scope="module", params=KINDS)
def server(request, tmp_path_factory):
    with (
        database_of(request.param, tmp_path_factory.mktemp("upkeep")) as url,
        Server(url, **SETTINGS) as server,
    ):
        yield server


@pytest.fixture
def client(server):
    return server.client


def test_only_the_forecast_moves_and_the_feed_tells_of_the_risk(plant):
    placed = plant.place(order("A", status="confirmed", requested=in_hours(12)))
    plant.report({"type": "down", "at": in_hours(0), "resource": "press", "until": in_hours(8)})
    (risky,) = eventually(lambda: plant.get("/orders", at_risk=True)["items"])
    assert (risky["promised"], risky["requested"]) == (placed["promised"], placed["requested"])
    assert hours_to(risky["forecast"]["p50"]) == 18
    assert risky["forecast"]["contingency_used"] == pytest.approx(6, abs=0.05)
    assert plant.get("/summary")["orders_at_risk"] == 1

    plant.report({"type": "up", "at": in_hours(0.01), "resource": "press"})
    eventually(lambda: not plant.order("A")["at_risk"])
    assert plant.changes("A")[3:] == ["at_risk", "forecast_moved", "recovered", "forecast_moved"]
    assert len(plant.quotes()) == 1


def test_forecasts_follow_the_pieces_done_and_running_work_waits_for_its_machine(plant):
    def forecast(name):
        return hours_to(plant.order(name)["forecast"]["p50"])

    plant.place_all([order(name, status="confirmed") for name in "AB"])
    plant.report([report("started", -8, "A"), report("progress", 0, "A", quantity_done=8)])
    eventually(lambda: forecast("A") == pytest.approx(2, abs=0.5))
    assert forecast("B") == pytest.approx(12, abs=1.5)
    plant.report({"type": "down", "at": in_hours(0), "resource": "press", "until": in_hours(30)})
    eventually(lambda: forecast("A") == pytest.approx(32, abs=0.5))
    assert [each["id"] for each in plant.get("/orders", at_risk=True)["items"]] == ["B", "A"]


def test_time_alone_puts_a_promise_at_risk(plant):
    """Work of a second, which nobody starts."""
    due = (datetime.now(UTC) + timedelta(seconds=3)).isoformat()
    plant.place(order("A", 1 / 3600, status="confirmed", promised=due))
    placed = plant.place(order("B", status="confirmed"))
    eventually(lambda: plant.order("A")["at_risk"])
    made_at = plant.order("B")["forecast"]["made_at"]
    eventually(lambda: plant.order("B")["forecast"]["made_at"] > made_at)
    later = plant.order("B")
    assert later["forecast"]["p50"] > placed["forecast"]["p50"]
    assert (later["promised"], later["at_risk"]) == (placed["promised"], False)


def test_a_webhook_hears_of_the_risk_the_forecast_and_the_finish(plant, client):
    types = ["order.at_risk", "order.forecast_moved", "order.finished"]
    with Receiver() as receiver:
        subscription = {"url": receiver.url, "types": types, "plant": plant.id}
        webhook = body(client.post("/v1/webhooks", json=subscription))
        placed = plant.place(order("WH/MO/1", status="confirmed"))
        plant.report({"type": "down", "at": in_hours(0), "resource": "press", "until": in_hours(8)})
        receiver.wait_for(2)
        plant.report(report("finished", 0, "WH/MO/1"))
        told = [Webhook(webhook["secret"]).verify(p.body, p.headers) for p in receiver.wait_for(3)]
        client.delete(f"/v1/webhooks/{webhook['id']}")
    assert [(each["type"], each["subject"]) for each in told] == [(t, "WH/MO/1") for t in types]
    risky, moved, finished = (each["data"] for each in told)
    assert (risky["at_risk"], risky["promised"]) == (True, placed["promised"])
    assert (hours_to(moved["forecast"]["p50"]), hours_to(finished["finished"])) == (18, 0)


def test_a_rush_order_harms_nobody_until_it_is_confirmed(plant):
    plant.place(order("A", status="confirmed", requested=in_hours(12)))
    plant.place(order("R", 5, rush=True))
    plant.place(order("C", 1))
    plant.place(order("D", 1))
    plant.act("C", "cancel")
    eventually(lambda: hours_to(plant.order("D")["forecast"]["p50"]) == 10 + 1)
    assert "at_risk" not in plant.changes("A")
    plant.act("R", "confirm")
    eventually(lambda: plant.order("A")["at_risk"])


def test_a_quote_gives_up_its_capacity_when_it_expires(plant):
    def expiring(name):
        """A busy server may not get to an order before so short an offer is over."""
        sent = order(name, expires=(datetime.now(UTC) + timedelta(seconds=1.5)).isoformat())
        return plant.post("/orders", sent, wait=0).is_success and sent

    sent, _ = (eventually(partial(expiring, name)) for name in "AC")
    eventually(lambda: len(plant.get("/orders", status="expired")["items"]) == 2)
    assert plant.place(sent)["status"] == "expired"
    assert body(plant.post("/orders/A/confirm"), 409)["code"] == "order_expired"
    assert hours_to(plant.place(order("B"))["quoted"]) == 10
    assert hours_to(plant.act("A", "requote")["quoted"]) == 20
    assert hours_to(plant.place(order("C", expires=in_hours(5)))["quoted"]) == 30


def test_an_order_whose_node_died_before_quoting_it_gets_its_promise(plant, server):
    plant.take_in(server, order("A", status="confirmed"), promised_by="erp")
    assert hours_to(eventually(lambda: plant.order("A")["promised"])) == 10
    assert plant.order("A")["promised_by"] == "erp"


def test_reports_are_learnt_from_and_outcomes_held_against_what_was_stated(plant):
    plant.place(order("A", status="confirmed"))
    eventually(lambda: plant.get("/summary")["forecast_at"])
    promised_at = datetime.fromisoformat(plant.order("A")["promised_at"])
    eventually(lambda: datetime.now(UTC) > promised_at + timedelta(seconds=1.5))
    plant.report([report("started", -20, "A"), report("finished", 0, "A")])
    eventually(lambda: plant.get("/learning")["observations"])
    learning = plant.get("/learning")
    assert 10 < learning["operations"][0]["work"]["mean"] < 20
    assert learning["calibration"]["outcomes"] == 1


@one_database
def test_the_example_plays_an_order_from_inquiry_to_outcome(server):
    command = [sys.executable, "examples/order_life.py", server.url]
    played = subprocess.run(command, cwd=ROOT, capture_output=True, text=True, timeout=120)
    assert played.returncode == 0, played.stderr
    for told in (
        "order.confirmed",
        "order.at_risk",
        "order.recovered",
        "order.finished",
        "in time",
    ):
        assert told in played.stdout

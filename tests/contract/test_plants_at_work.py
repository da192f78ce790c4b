"""Plants that are upgraded in the middle of their work."""

import json
import time
from datetime import datetime

import pytest

from tests.contract.plants_at_work import FIXED, FOLDER, LEARNT, confirmed, moved
from tests.contract.releases import restore
from tests.contract.test_releases import cut_to
from tests.plants.factory import body, hours_to, in_hours, order, report
from tests.support.nodes import Server
from tests.support.waiting import eventually

# What the service works out anew.
RENEWED = ("forecast", "warnings")


def lasting(part):
    kept = {name: value for name, value in part.items() if name not in RENEWED}
    return kept | ({"lines": list(map(lasting, part["lines"]))} if "lines" in part else {})


class Upgraded:
    def __init__(self, client, url, answers):
        self._client, self._url = client, url
        self.before = {each["id"]: each for each in answers[f"{url}/orders"]["items"]}
        assert cut_to(answers[url], self.get("")) == answers[url]

    def get(self, path):
        return body(self._client.get(self._url + path))

    def post(self, path, document=None):
        return body(self._client.post(self._url + path, json=document))

    def assert_unchanged_by(self, sent):
        since = datetime.fromisoformat(in_hours(0))
        assert self.post("/orders", sent)["promised"]
        eventually(lambda: datetime.fromisoformat(self.get("/summary")["forecast_at"]) >= since, 90)
        now = {each["id"]: each for each in self.get("/orders")["items"]}
        for name, then in self.before.items():
            if not then["pending"]:
                assert cut_to(lasting(then), now[name]) == lasting(then), name
                assert not now[name]["at_risk"], name


@pytest.mark.parametrize("file", sorted(FOLDER.glob("*.json")), ids=lambda file: file.stem)
def test_they_keep_their_promises_and_carry_on(database_url, file):
    text = file.read_text()
    kept = moved(text, round(time.time()) - json.loads(text)["stopped"])
    restore(database_url, kept)
    with Server(database_url, forecast_seconds=0.3) as server:
        client = server.client
        client.headers["Prefer"] = "wait=60"
        learnt, fixed = (Upgraded(client, url, kept["answers"]) for url in (LEARNT, FIXED))
        assert learnt.get("/orders/pending")["promised"]
        assert hours_to(learnt.get("/load")["items"][1]["down_until"]) == pytest.approx(5, abs=0.3)
        then = kept["answers"][f"{LEARNT}/learning"]
        assert learnt.get("/learning")["calibration"]["outcomes"] == then["calibration"]["outcomes"]
        learnt.post("/history", [])  # It learns anew, from the same log and reports.
        assert learnt.get("/learning")["observations"] == then["observations"]

        for plant in (learnt, fixed):
            offer = plant.before["offer"]
            assert plant.post("/orders", order("offer", revision=3))["quote"] == offer["quote"]
            plant.assert_unchanged_by(confirmed("new"))
            promise = plant.post("/orders/offer/confirm")["promised"]
            assert cut_to(offer["quoted"], promise) == offer["quoted"]
        told = {change["type"] for change in body(client.get("/v1/changes?limit=1000"))["items"]}
        assert told & {"order.confirmed", "order.reopened", "order.at_risk"} == {"order.confirmed"}

        down = {"type": "down", "resource": "press", "at": in_hours(0), "until": in_hours(3)}
        fixed.post("/reports", down)
        eventually(lambda: fixed.get("/orders/promise-0")["at_risk"])
        rush = learnt.post("/orders/rush/confirm")
        assert rush["promised"]["due_date"] == learnt.before["rush"]["quoted"]["due_date"]
        learnt.post("/reports", report("finished", 0, "running", None))
        assert learnt.get("/orders/running")["status"] == "finished"
        quote = body(client.get(f"/v1/quotes/{learnt.before['running']['quote']}"))
        assert [outcome["milestone"] for outcome in quote["outcomes"]] == ["running#1"]

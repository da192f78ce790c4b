import json
from concurrent.futures import ThreadPoolExecutor
from datetime import datetime

import pytest

from app.api.bodies import SMALL_BODY_BYTES
from tests.service.calls import (
    AT_ONCE,
    PATIENTLY,
    current,
    ended,
    quoted,
    request_of,
    search_of,
    submitted,
    unique,
)

UNIFORM = {"type": "uniform", "min": 0, "max": 10}
NO_SUCH_ID = "01900000-0000-7000-8000-000000000000"


def test_a_posted_quote_is_answered_and_stored(client):
    reply = client.post("/v1/quotes", json=request_of(reference="WH/MO/00012 Größe 注文"))
    quote = reply.json()
    assert (reply.status_code, quote["status"], quote["error"]) == (201, "succeeded", None)
    assert quote["reference"] == "WH/MO/00012 Größe 注文"
    assert quote["result"]["milestones"][0]["due_date"] == "2027-01-04T14:00:00+01:00"
    assert quote["headline"]["last_due_date"] == "2027-01-04T14:00:00+01:00"
    assert client.get(reply.headers["Location"]).json() == quote


def test_an_asynchronous_quote_is_acknowledged_and_then_ends(client):
    reply = client.post("/v1/quotes", json=request_of(), headers=AT_ONCE)
    assert (reply.status_code, reply.json()["result"]) == (202, None)
    assert client.get(reply.headers["Location"], headers=PATIENTLY).json()["status"] == "succeeded"


def test_posting_the_stored_request_gives_the_same_result(client):
    request = request_of(UNIFORM, contingency_budget=0.5)
    del request["schedule"]["start"]
    first = quoted(client, request)
    stored = client.get(f"/v1/quotes/{first['id']}/request").json()
    assert stored["seed"] == 0
    assert "start" in stored["schedule"]
    assert quoted(client, stored)["result"] == first["result"]


def test_a_large_request_is_checked_and_quoted_like_a_small_one(client):
    def padded(request):
        body = json.dumps(request) + " " * SMALL_BODY_BYTES
        return client.post("/v1/quotes", content=body, headers=PATIENTLY).json()

    for budget in (0.5, 1):
        request = request_of(UNIFORM, contingency_budget=budget)
        assert padded(request)["result"] == quoted(client, request)["result"]
    request["schedule"]["resources"] = [{"id": "sav"}]
    assert padded(request) == client.post("/v1/quotes", json=request).json()


def test_a_requote_prices_the_same_schedule_under_another_target(client):
    first = quoted(client, request_of(UNIFORM, on_time_probability=0.5))
    again = client.post(f"/v1/quotes/{first['id']}/requote", json={"contingency_budget": 0.2})
    direct = quoted(client, request_of(UNIFORM, contingency_budget=0.2))
    assert again.json()["requote_of"] == first["id"]
    assert again.json()["result"] == direct["result"] != first["result"]


def test_the_plan_times_each_operation(client):
    address = f"/v1/quotes/{quoted(client)['id']}/plan"
    plan = client.get(address).json()
    shown = [(o["job"], o["resource"], o["start"], o["finish"]) for o in plan["operations"]]
    assert shown == [("SO-1", "saw", 0, 8)]
    assert client.get(address).json() == plan


def test_a_promise_beyond_the_budget_fails_with_the_budget_that_it_needs(client):
    request = request_of(contingency_budget=1)
    request["schedule"]["milestones"] = [{"id": "SO-1", "promised": 5}]
    quote = quoted(client, request)
    assert (quote["status"], quote["error"]["code"]) == ("failed", "budget_infeasible")
    assert quote["error"]["minimum_budget"] == pytest.approx(3)
    assert client.get(f"/v1/quotes/{quote['id']}/plan").status_code == 409


def test_retries_with_one_key_make_one_quote_even_when_they_race(client):
    request, key = request_of(reference=unique()), {"Idempotency-Key": unique()}
    del request["schedule"]["start"]
    with ThreadPoolExecutor(6) as threads:
        replies = list(
            threads.map(lambda _: client.post("/v1/quotes", json=request, headers=key), range(6))
        )
    listed = client.get("/v1/quotes", params={"reference": request["reference"]}).json()["items"]
    assert [reply.json()["id"] for reply in replies] == [quote["id"] for quote in listed] * 6
    assert sum("Idempotent-Replayed" in reply.headers for reply in replies) == 5


def test_a_key_tells_layout_from_content(client):
    key = {"Idempotency-Key": unique()}
    first = client.post("/v1/quotes", json=request_of(), headers=key).json()
    laid_out = json.dumps(request_of(), indent=2, sort_keys=True).encode("utf-16")
    assert client.post("/v1/quotes", content=laid_out, headers=key).json()["id"] == first["id"]
    refusal = client.post("/v1/quotes", json=request_of(9), headers=key)
    assert refusal.status_code == 422
    assert first["id"] in refusal.json()["detail"]


def test_an_etag_holds_until_the_quote_changes(client):
    address = f"/v1/quotes/{quoted(client)['id']}"
    held = {"If-None-Match": client.get(address).headers["ETag"]}
    assert client.get(address, headers=held).status_code == 304
    client.post(f"{address}/outcomes", json=[{"milestone": "SO-1", "finished": 9}])
    assert client.get(address, headers=held).status_code == 200


def test_an_ended_quote_cannot_be_cancelled(client):
    quote = ended(client, submitted(client))
    refusal = client.post(f"/v1/quotes/{quote['id']}/cancel")
    assert (refusal.status_code, refusal.json()["code"]) == (409, "quote_ended")
    assert current(client, quote["id"]) == quote


@pytest.mark.parametrize("quote_id", [NO_SUCH_ID, "x'%00"])
def test_an_unknown_quote_is_not_found_on_any_route(client, quote_id):
    address = f"/v1/quotes/{quote_id}"
    replies = [client.get(address + tail) for tail in ("", "/request", "/plan")] + [
        client.post(f"{address}/cancel"),
        client.post(f"{address}/outcomes", json=[]),
        client.post(f"{address}/requote", json={"contingency_budget": 1}),
    ]
    assert {(r.status_code, r.json()["code"]) for r in replies} == {(404, "quote_not_found")}


def test_a_large_quote_that_is_slow_is_stored_as_the_worker_checked_it(client):
    request = search_of(1)
    del request["optimize"]
    jobs = request["schedule"]["jobs"]
    jobs[:] = [job | {"id": f"{job['id']}-{copy}"} for job in jobs for copy in range(4)]
    request["schedule"] |= {"dispatch": "priority", "milestones": [{"id": jobs[-1]["id"]}]}
    quote = quoted(client, request | {"scenarios": 100_000})
    assert (quote["status"], quote["attempts"]) == ("succeeded", 1)
    stored = client.get(f"/v1/quotes/{quote['id']}/request").json()
    assert datetime.fromisoformat(stored["schedule"]["start"]) == datetime.fromisoformat(
        quote["result"]["start"]
    )

import json

import pytest

from tests.service.calls import feed_end, quoted, request_of

GOOD = json.dumps(request_of())
OPERATION = "/schedule/jobs/0/operations/0"
BAD_BODIES = {
    "empty": ("", "", "not valid JSON"),
    "cut short": (GOOD[:40], "", "line 1"),
    "a list": ("[]", "", "must be an object"),
    "too deep": ("[" * 100_000, "", "nested"),
    "twice": (GOOD.replace('"scenarios"', '"seed": 1, "seed"'), "", "'seed'"),
    "misspelt": (GOOD.replace("scenarios", "senarios"), "/senarios", "'scenarios'"),
    "unknown id": (GOOD.replace('ce": "saw', 'ce": "sav'), f"{OPERATION}/resource", "'saw'"),
    "not a number": (GOOD.replace(": 8", ": NaN"), f"{OPERATION}/duration", "NaN"),
    "NUL": (json.dumps(request_of(reference="a\0")), "/reference", "NUL"),
    "half a character": (json.dumps(request_of(reference="\ud800")), "/reference", "reference"),
}


def quotes_posted(client, after):
    """The plants of other tests go on forecasting and offering on the same server."""
    changes = client.get("/v1/changes", params={"after": after, "limit": 1000}).json()["items"]
    created = (change for change in changes if change["type"] == "quote.created")
    return [change["subject"] for change in created if not change["data"]["plant"]]


@pytest.mark.parametrize(("body", "pointer", "cause"), BAD_BODIES.values(), ids=BAD_BODIES)
def test_a_bad_request_names_place_and_cause_and_stores_nothing(client, body, pointer, cause):
    start = feed_end(client)
    reply = client.post("/v1/quotes", content=body)
    assert (reply.status_code, reply.headers["Content-Type"]) == (422, "application/problem+json")
    (fault,) = reply.json()["errors"]
    assert fault["pointer"] == pointer
    assert cause in fault["detail"]
    assert quotes_posted(client, start) == []


@pytest.mark.parametrize(
    ("address", "pointer"),
    [
        ("/v1/quotes?cursor=abc", "/query/cursor"),
        ("/v1/quotes?limit=0", "/query/limit"),
        ("/v1/quotes?status=done", "/query/status"),
        ("/v1/quotes?referense=a", "/query/referense"),
        ("/v1/quotes?tag=%00", "/query/tag"),
        ("/v1/quotes?created_from=yesterday", "/query/created_from"),
        ("/v1/quotes?created_before=0001-01-01T00:00%2B14:00", "/query/created_before"),
        ("/v1/changes?after=-1", "/query/after"),
        ("/v1/changes?after=999999999999999999", "/query/after"),
    ],
)
def test_a_bad_query_is_refused_rather_than_ignored(client, address, pointer):
    reply = client.get(address)
    assert reply.status_code == 422
    assert [fault["pointer"] for fault in reply.json()["errors"]] == [pointer]


def test_a_bad_header_stores_nothing(client):
    start = feed_end(client)
    header = {"Idempotency-Key": "k" * 256}
    assert client.post("/v1/quotes", json=request_of(), headers=header).status_code == 422
    assert quotes_posted(client, start) == []
    accepted = quoted(client)["id"]
    assert quotes_posted(client, start) == [accepted]


def test_other_refusals_are_problems_too(client):
    replies = [
        client.get("/v1/nothing"),
        client.delete("/v1/quotes"),
        client.post("/v1/quotes", content=GOOD, headers={"Content-Type": "text/plain"}),
    ]
    assert [reply.json()["status"] for reply in replies] == [404, 405, 415]
    assert {reply.headers["Content-Type"] for reply in replies} == {"application/problem+json"}

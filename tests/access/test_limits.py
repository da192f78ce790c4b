import http.client
import json
import re

import pytest

from app.limits import RateLimit
from app.model import limits
from app.model.errors import InvalidInputError, unknown
from app.model.parsing import parse_request, read_json
from app.model.request import QuoteRequest
from app.settings import Settings
from tests.contract.filling import MASTER_DATA, PLANT, REQUEST
from tests.support.keys import make_keys
from tests.support.nodes import ROOT, Server

AT_ONCE = {"Prefer": "respond-async"}


@pytest.fixture(scope="module")
def strict(tmp_path_factory):
    url = f"sqlite:///{tmp_path_factory.mktemp('limits')}/limits.db"
    keys = make_keys(url, hasty=("write",), calm=("write",))
    with Server(url, workers=0, max_body_bytes=2000, max_requests_per_second=2.5) as server:
        server.keys = keys
        yield server


def test_a_body_is_refused_by_its_declared_length_before_it_is_sent(strict):
    connection = http.client.HTTPConnection("127.0.0.1", strict.settings["port"], timeout=30)
    connection.request("POST", "/v1/quotes", headers=strict.keys["calm"] | {"Content-Length": 2001})
    answer = connection.getresponse()
    assert (answer.status, json.load(answer)["code"]) == (413, "body_too_large")
    connection.close()


def test_a_body_of_no_declared_length_is_counted(strict):
    def status(size, path, media_type):
        headers = strict.keys["calm"] | {"Content-Type": media_type}
        chunks = (b" " * size for _ in range(2))
        return strict.client.post(path, content=chunks, headers=headers).status_code

    assert status(1000, "/v1/quotes", "application/json") == 422
    assert status(1001, "/v1/quotes", "application/json") == 413
    assert status(2001, "/v1/quotes/import", "multipart/form-data; boundary=x") == 413


def test_a_hasty_client_is_slowed_down_and_no_other(strict):
    answers = [strict.client.get("/v1/plants", headers=strict.keys["hasty"]) for _ in range(30)]
    assert {answer.status_code for answer in answers[:4]} == {200}
    refused = next(answer for answer in answers if answer.status_code == 429)
    assert (refused.json()["code"], refused.headers["Retry-After"]) == ("rate_limited", "1")
    assert strict.client.get("/v1/plants", headers=strict.keys["calm"]).status_code == 200
    assert strict.client.get("/healthz", headers=strict.keys["hasty"]).status_code == 200


def test_the_rate_is_a_burst_and_then_steady():
    rate = RateLimit(8)
    assert [rate.seconds_to_wait("erp", 0) for _ in range(18)] == [0] * 16 + [0.125] * 2
    assert sum(not rate.seconds_to_wait("erp", tick / 64) for tick in range(1, 641)) == 80
    assert RateLimit(0.1).seconds_to_wait("erp", 0) == 0


def test_a_full_queue_takes_nothing_new_until_there_is_room(database_url):
    with Server(database_url, workers=0, max_queued_quotes=2) as server:

        def post(key):
            headers = AT_ONCE | {"Idempotency-Key": key}
            return server.client.post("/v1/quotes", json=REQUEST, headers=headers)

        answers = [post(key) for key in "abca"]
        assert [answer.status_code for answer in answers] == [202, 202, 429, 202]
        assert (answers[2].json()["code"], answers[2].headers["Retry-After"]) == ("queue_full", "5")
        server.client.put(PLANT, json=MASTER_DATA)
        order = {"id": "1", "lines": [{"product": "bracket", "quantity": 1}]}
        assert server.client.post(f"{PLANT}/orders", json=order).status_code == 429
        assert server.client.get(f"{PLANT}/orders").json()["items"] == []
        server.client.post(f"{answers[0].headers['Location']}/cancel")
        assert post("c").status_code == 202


def request(jobs=1, operations=1, schedule=(), **fields):
    steps = [{"id": k, "duration": 1, "after": []} for k in range(operations)]
    listed = [{"id": j, "operations": steps} for j in range(jobs)]
    return {"contingency_budget": 1, "schedule": {"jobs": listed, **dict(schedule)}, **fields}


def assembly_of_wide_jobs():
    document = request(2, 2300)
    document["schedule"]["jobs"][1]["after"] = [0]
    return document


RISKS = [{"id": r, "probability": 0.1, "factor": 2} for r in range(2300)]


@pytest.mark.parametrize(
    ("document", "said"),
    [
        (request(1000, 201), "at most 200,000 operations, not 201,000"),
        (request(scenarios=5_000_001), "less than or equal to 5000000"),
        (request(1, 2001, scenarios=5_000_000), "2,001 operations, ask for at most 4,997,501"),
        (request(201, scenarios=5_000_000), "201 milestones, ask for at most 4,975,124"),
        (request(optimize={"seconds": 1801}), "less than or equal to 1800"),
        (request(1, 2300, {"risks": RISKS}), "5,000,000 links"),
        (assembly_of_wide_jobs(), "5,000,000 links"),
        (request(schedule={"milestones": [{"id": 0, "requested": 51 * 8766}]}), "50 years"),
    ],
)
def test_a_request_beyond_a_limit(document, said):
    with pytest.raises(InvalidInputError, match=said):
        parse_request(document)


def test_a_request_at_the_limits():
    at_most = request(200, 10, scenarios=5_000_000, optimize={"seconds": 1800})
    assert parse_request(at_most).scenarios == 5_000_000


@pytest.mark.parametrize(
    ("piece", "count", "said"),
    [(b"[", 10**5, "too deeply"), (b"{},", 2_000_000, "objects"), (b"0,", 5_000_001, "values")],
)
def test_json_beyond_a_limit(piece, count, said):
    with pytest.raises(InvalidInputError, match=said):
        read_json(b"[" + piece * count + b"0]")


def test_faults_without_number_are_not_all_collected():
    document = request()
    document["schedule"]["jobs"][0]["operations"][0]["needs"] = [None] * 400_000
    with pytest.raises(InvalidInputError) as raised:
        parse_request(document)
    assert [f.pointer for f in raised.value.faults] == ["/schedule/jobs/0/operations/0/needs/0"]
    with pytest.raises(InvalidInputError, match="1,000 fields"):
        read_json(json.dumps(dict.fromkeys(range(1001))).encode())


def test_a_huge_request_is_read_like_any_other():
    document = json.loads((ROOT / "examples/stamping.json").read_text())
    document["schedule"] |= {"start": "2027-01-04"}
    duration = {"type": "empirical", "values": [1] * 400_000}
    document["schedule"]["jobs"].append({"id": 0, "operations": [{"id": 0, "duration": duration}]})
    assert parse_request(document) == QuoteRequest.model_validate(document)


@pytest.mark.parametrize("typed", ["S0-31415-a", "SO-31415-b", "so_31415_a"])
def test_the_nearest_of_many_ids_is_still_found(typed):
    assert "'SO-31415-a'" in unknown("job", typed, (f"SO-{n}-a" for n in range(50_000)))


def test_the_manual_states_each_limit():
    page = (ROOT / "docs/reference/limits.md").read_text()
    for name in filter(str.isupper, dir(limits)):
        assert f"| {getattr(limits, name):,} |" in page, name
    stated = re.findall(r"\| ([\d,]+) \| `DUEQUOTE_(\w+)`", page)
    assert len(stated) == 4
    for figure, name in stated:
        assert figure == f"{Settings.model_fields[name.lower()].default:,}"

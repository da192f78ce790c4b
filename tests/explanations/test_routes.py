import json

import pytest

from tests.plants.factory import Factory, body, faults, uncertain
from tests.support.nodes import ROOT

STAMPING = json.loads((ROOT / "examples/stamping.json").read_text())
PARTS = ("tradeoff", "drivers", "comparison")


def post(client, request):
    return body(client.post("/v1/quotes", json=request, headers={"Prefer": "wait=60"}), 201)


def get(client, quote, part, **query):
    return client.get(f"/v1/quotes/{quote['id']}/{part}", params=query)


def assert_explains_its_own_dates(client, quote):
    dates = {m["id"]: m["due_date"] for m in quote["result"]["milestones"]}
    tradeoff, drivers, comparison = (body(get(client, quote, part)) for part in PARTS)
    (at,) = (at for at, point in enumerate(tradeoff["budgets"]) if point["quoted"])
    (own,) = (method for method in comparison["methods"] if method["quoted"])
    assert {m["id"]: m["curve"][at]["due_date"] for m in tradeoff["milestones"]} == dates
    assert {m["id"]: m["due_date"] for m in own["milestones"]} == dates
    assert drivers["due_date"] == dates[drivers["milestone"]]
    return drivers


@pytest.fixture(scope="module")
def quote(client):
    return post(client, STAMPING)


def test_the_stamping_example_gives_a_sound_quote_and_explains_it(client, quote):
    assert quote["result"]["warnings"] == []
    assert min(m["on_time_probability"] for m in quote["result"]["milestones"]) > 0.85
    drivers = assert_explains_its_own_dates(client, quote)
    assert drivers["due"] == max(m["due"] for m in quote["result"]["milestones"])
    assert {"risk", "breakdowns", "operation"} <= {u["kind"] for u in drivers["uncertainties"]}


def test_a_requote_at_a_budget_of_the_curve_gives_its_dates(client, quote):
    curves = [m["curve"][5] for m in body(get(client, quote, "tradeoff"))["milestones"]]
    target = {"contingency_budget": curves[0]["contingency_budget"]}
    again = body(client.post(f"/v1/quotes/{quote['id']}/requote", json=target), 201)
    assert [m["due_date"] for m in again["result"]["milestones"]] == [c["due_date"] for c in curves]


def test_answers_to_different_questions_are_kept_apart(client, quote):
    for name in ("SO-101 seat rail", "SO-103 bracket", "SO-101 seat rail"):
        assert body(get(client, quote, "drivers", milestone=name))["milestone"] == name
    for buffer in (0.5, 0.2, 0.5):
        found = body(get(client, quote, "comparison", buffer=buffer))["methods"]
        lead_times = {method["method"]: method["lead_time"] for method in found}
        expected = (1 + buffer) * lead_times["critical_path"]
        assert lead_times["percentage_buffer"] == pytest.approx(expected)


def test_a_searched_quote_is_explained_in_the_order_that_was_found(client):
    quote = post(client, STAMPING | {"optimize": {"iterations": 2000}})
    assert_explains_its_own_dates(client, quote)


def test_a_plants_order_queues_behind_the_one_before_it(client):
    plant = Factory(client)
    plant.place(uncertain("first", 10, 30, status="confirmed"))
    quote = body(client.get(f"/v1/quotes/{plant.place(uncertain('next', 4, 6))['quote']}"))
    drivers = assert_explains_its_own_dates(client, quote)
    assert drivers["milestone"].startswith("next")
    assert drivers["lead_time"]["queue"] == pytest.approx(20, abs=0.1)
    assert drivers["lead_time"]["work"] == pytest.approx(5, abs=0.1)
    jobs = [each["job"] for each in drivers["uncertainties"] if each["kind"] == "operation"]
    assert jobs[0].startswith("first")


@pytest.mark.parametrize("part", PARTS)
def test_wrong_questions_are_refused_by_name(client, quote, part):
    wrong = faults(get(client, quote, part, milestone="SO-103"))
    assert "the nearest is 'SO-103 bracket'" in wrong["/query/milestone"]
    assert list(faults(get(client, quote, part, milestone="\0"))) == ["/query/milestone"]
    assert list(faults(get(client, quote, part, milstone="x"))) == ["/query/milstone"]
    assert list(faults(get(client, quote, part, level="nan"))) == ["/query/level"]
    assert get(client, {"id": "0" * 32}, part).status_code == 404


def test_a_failed_quote_has_no_explanation(client):
    schedule = STAMPING["schedule"] | {"milestones": [{"id": "SO-103 bracket", "promised": 0}]}
    failed = post(client, STAMPING | {"schedule": schedule})
    for part in PARTS:
        assert body(get(client, failed, part), 409)["code"] == "quote_not_succeeded"

"""A planner's questions over HTTP. Their rules are tested in memory, in tests/shop."""

import pytest

from tests.plants.factory import ONE_PRESS, Factory, body, faults, hours_to, in_hours, order

EVERY_DAY = ["mon", "tue", "wed", "thu", "fri", "sat", "sun"]
DAYS = {"id": "days", "shifts": [{"days": EVERY_DAY, "from": "08:00", "to": "16:00"}]}


def confirmed(name, quantity=10, **fields):
    return order(name, quantity, status="confirmed", **fields)


def test_checks_and_what_if_answer_and_store_nothing(plant):
    plant.place(confirmed("check"))
    asked = {"lines": [{"product": "part", "quantity": 100}], "requested": in_hours(52.5)}
    check = body(plant.post("/check", asked))
    assert (hours_to(check["quoted"]), check["lines"][0]["quantity_by_requested"]) == (110, 42)
    (line,) = body(plant.post("/check?quantities=false", asked))["lines"]
    assert (hours_to(line["quoted"]), line["quantity_by_requested"]) == (110, None)
    stop = {"resource": "press", "from": in_hours(2), "to": in_hours(5)}
    tried = body(plant.post("/what-if", {"down": [stop], "orders": [asked]}))
    assert [(x["order"], hours_to(x["p50_after"])) for x in tried["items"]] == [("check", 13)]
    assert hours_to(tried["orders"][0]["quoted"]) == 113
    assert [item["order"] for item in plant.get("/work-list", resource="press")["items"]] == [
        "check"
    ]
    assert (len(plant.get("/orders")["items"]), len(plant.quotes())) == (1, 1)
    assert plant.get("/summary")["version"] == 1

    unknown = {"lines": [{"product": "prat"}]}
    assert list(faults(plant.post("/check", unknown))) == ["/lines/0/product"]
    wrong = {"orders": [asked, unknown]}
    assert list(faults(plant.post("/what-if", wrong))) == ["/orders/1/lines/0/product"]
    wrong = {"down": [stop | {"resource": "pres"}]}
    assert list(faults(plant.post("/what-if", wrong))) == ["/down/0/resource"]
    assert list(faults(plant.client.get(f"{plant.url}/work-list?resource=x"))) == [
        "/query/resource"
    ]


@pytest.mark.parametrize("kind", ["overtime", "priority", "new_date"])
def test_a_remedy_is_applied_with_one_call_and_a_retry_does_no_harm(client, kind):
    resources = [{"id": "press", "calendar": "days"}, {"id": "paint"}]
    plant = Factory(
        client, ONE_PRESS | {"spread": 0.1, "calendars": [DAYS], "resources": resources}
    )
    _, first = plant.place_all([confirmed("A", 24), confirmed("B/1", 16)])
    plant.report({"type": "down", "at": in_hours(0), "resource": "press", "until": in_hours(24)})
    found = plant.get("/orders/B/1/remedies")
    assert "'press' is down" in found["cause"]
    (shown,) = (item for item in found["items"] if item["kind"] == kind)
    outdated = shown["apply"] | {"on_time_probability": 0.5}
    assert body(plant.post("/orders/B/1/remedies", outdated), 409)["code"] == "remedy_outdated"
    for _ in range(2):
        saved = body(plant.post("/orders/B/1/remedies", shown["apply"]))
        chance = saved["forecast"]["on_time_probability"]
        assert chance == pytest.approx(shown["on_time_probability"], abs=0.021)
        assert (saved["at_risk"], saved["promised"]["due_date"]) == (False, shown["due_date"])
        assert saved["first_promised"] == first["promised"]
    assert plant.get("/summary")["version"] == (2 if kind == "overtime" else 1)


def test_only_a_promise_has_remedies_and_no_order_loses_its_address(plant):
    plant.place_all([order("A"), order("B/remedies")])
    refused = plant.client.get(f"{plant.url}/orders/A/remedies")
    assert body(refused, 409)["code"] == "order_without_promise"
    assert plant.order("B/remedies")["id"] == "B/remedies"


def test_orders_are_found_by_customer_and_by_any_part_of_their_names(plant):
    plant.place_all(
        [
            order("SO_1", customer="Müller & Söhne"),
            order("SO-1", product="painted", customer="Müller"),
            order("X", 1),
        ]
    )

    def found(**query):
        return [item["id"] for item in plant.get("/orders", **query)["items"]]

    assert (found(customer="Müller"), found(search="MÜLL")) == (["SO-1"], ["SO-1", "SO_1"])
    assert (found(search="so_"), found(search="paint"), found(search="%")) == (
        ["SO_1"],
        ["SO-1"],
        [],
    )


def test_moving_a_promise_does_not_erase_the_miss(plant):
    gone = confirmed("late", customer="Northgate", promised=in_hours(-1))
    plant.place_all([gone, confirmed("kept", customer="Acme"), confirmed("nameless")])
    plant.place(gone | {"promised": in_hours(48)})
    plant.act("late", "confirm")
    finished = in_hours(0)
    plant.report(
        [{"type": "finished", "at": finished, "order": n} for n in ("late", "kept", "nameless")]
    )

    def rates(figures):
        return [figures[f"{which}on_time_rate"] for which in ("", "first_promise_")]

    def performance(**query):
        return body(plant.client.get("/v1/reports/performance", params={"plant": plant.id} | query))

    whole = performance()
    assert (rates(whole), whole["promises_moved"]) == ([1, 2 / 3], 1)
    assert [(x["month"], rates(x)) for x in whole["by_month"]] == [(finished[:7], [1, 2 / 3])]
    by_customer = {each["customer"]: rates(each) for each in whole["by_customer"]}
    assert by_customer == {"Acme": [1, 1], "Northgate": [1, 0], None: [1, 1]}
    plant.place(confirmed("nameless", customer="Acme"))
    assert performance(customer="Acme")["outcomes"] == 2


def test_an_outcome_on_a_plants_quote_finishes_its_order_or_says_why_not(plant):
    quote = plant.place(confirmed("A#1", customer="Acme"))["quote"]

    def enter(finished):
        sent = [{"milestone": "A#1#1", "finished": finished}]
        answer = body(plant.client.post(f"/v1/quotes/{quote}/outcomes", json=sent))
        assert [outcome["milestone"] for outcome in answer["outcomes"]] == ["A#1#1"]
        return [warning["code"] for warning in answer["warnings"]], plant.order("A#1")["status"]

    assert enter(in_hours(9)) == (["order_still_open"], "confirmed")
    assert enter(finished := in_hours(0)) == (["order_finished"], "finished")
    assert enter(finished) == ([], "finished")
    assert enter(in_hours(1)) == (["order_finish_differs"], "finished")

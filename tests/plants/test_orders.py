from datetime import timedelta
from math import sqrt

import pytest

from app.shop.orders import intake
from tests.plants.factory import (
    ONE_PRESS,
    Factory,
    body,
    faults,
    hours_to,
    in_hours,
    order,
    uncertain,
)


def test_an_inquiry_reserves_nothing_and_a_quote_holds_capacity_until_it_is_cancelled(plant):
    assert hours_to(plant.place(order("A", status="inquiry"))["quoted"]) == 10
    held = plant.place(order("B"))
    assert (hours_to(held["quoted"]), hours_to(held["expires"]), held["promised"]) == (10, 24, None)
    assert hours_to(plant.place(order("A"))["quoted"]) == 20
    assert plant.act("B", "cancel")["status"] == plant.act("B", "cancel")["status"] == "cancelled"
    assert hours_to(plant.place(order("C", 9))["quoted"]) == 9  # In the time that B has left.
    assert plant.changes("B") == ["created", "quoted", "cancelled"]


def test_confirming_promises_the_date_that_was_quoted(plant, client):
    quoted = plant.place(order("A"))
    outdated = plant.post("/orders/A/confirm?quote=another")
    assert body(outdated, 409)["code"] == "quote_outdated"
    confirmed = body(plant.post(f"/orders/A/confirm?quote_id={quoted['quote']}"))
    assert (confirmed["promised"], confirmed["expires"]) == (quoted["quoted"], None)
    assert plant.act("A", "confirm")["promised"] == confirmed["promised"]
    assert plant.changes("A") == ["created", "quoted", "confirmed"]
    stored = body(client.get(f"/v1/quotes/{quoted['quote']}"))
    assert stored["reference"] == "A"
    assert stored["result"]["milestones"][0]["due_date"] == confirmed["promised"]["due_date"]


def test_what_holds_no_capacity_cannot_be_confirmed(plant):
    plant.place_all([order("A", status="inquiry"), order("B")])
    plant.act("B", "cancel")
    assert body(plant.post("/orders/A/confirm"), 409)["code"] == "order_inquiry"
    assert body(plant.post("/orders/B/confirm"), 409)["code"] == "order_cancelled"
    assert body(plant.post("/orders/C/confirm"), 404)["code"] == "order_not_found"
    assert plant.act("B", "requote")["status"] == "quoted"


def test_each_line_and_the_whole_get_a_date(plant):
    lines = [
        {"id": 10, "product": "painted", "quantity": 4},
        {"id": 20, "product": "part", "quantity": 1},
        {"id": 30, "product": "part", "quantity": 3, "material_date": in_hours(20)},
    ]
    placed = plant.place({"id": "A", "lines": lines})
    dates = {line["id"]: hours_to(line["quoted"]) for line in placed["lines"]}
    assert (dates, hours_to(placed["quoted"])) == ({"10": 6, "20": 5, "30": 23}, 23)


def test_targets_give_the_dates_of_the_closed_forms(client):
    plant = Factory(client, ONE_PRESS | {"contingency_budget": 2})
    asked = [{}, {"contingency_budget": 8}, {"on_time_probability": 0.8}]
    placed = plant.place_all(
        [uncertain(f"A{n}", 0, 100, status="inquiry", **each) for n, each in enumerate(asked)]
    )
    expected = [100 - sqrt(2 * 2 * 100), 100 - sqrt(2 * 8 * 100), 80]
    assert [hours_to(each["quoted"]) for each in placed] == pytest.approx(expected, abs=2)


def test_each_order_of_a_batch_meets_its_own_target_in_one_quote(client):
    plant = Factory(client, ONE_PRESS | {"contingency_budget": 2})
    asked = [{}, {"contingency_budget": 8}, {"on_time_probability": 0.8}]
    asked += [{"requested": in_hours(95)}, {"status": "confirmed", "promised": in_hours(30)}]
    line = {"operations": [{"id": "dry", "duration": {"type": "uniform", "min": 0, "max": 100}}]}
    batch = [{"id": f"A{n}", "lines": [line], **each} for n, each in enumerate(asked)]
    placed = plant.place_all([{"id": "two lines", "lines": [line] * 2}, *batch])
    # The later of two lines is at their common probability, so at the root of it for each.
    both = 100 * sqrt(1 - sqrt(2 * 1 * 100) / 100)
    expected = [both, 100 - sqrt(2 * 2 * 100), 100 - sqrt(2 * 8 * 100), 80, 95, 30]
    assert [hours_to(each["quoted"]) for each in placed] == pytest.approx(expected, abs=1.5)
    assert [each["quoted"]["contingency"] for each in placed[1:3]] == pytest.approx([2, 8])
    assert placed[4]["quoted"]["due_date"] == asked[3]["requested"]
    assert len(plant.quotes()) == 1


def test_no_budget_gives_a_date_before_any_possible_finish(plant):
    assert hours_to(plant.place(order("A", contingency_budget=50))["quoted"]) == 10
    batch = plant.place_all([order(name, contingency_budget=3) for name in "BC"])
    assert [hours_to(each["quoted"]) for each in batch] == [20, 30]


def test_the_lines_of_an_order_share_its_budget(plant):
    placed = uncertain("A", 0, 100, contingency_budget=3)
    placed = plant.place(placed | {"lines": placed["lines"] * 2})
    assert sum(line["quoted"]["contingency"] for line in placed["lines"]) == pytest.approx(3, 0.01)
    assert hours_to(placed["quoted"]) == hours_to(placed["lines"][1]["quoted"])


def test_a_requested_date_is_kept_if_it_can_be_met(client):
    plant = Factory(client, ONE_PRESS | {"time_zone": "Asia/Tokyo"})
    day = in_hours(100)[:10]
    soon = [order(name, requested=in_hours(15)) for name in "BC"]
    kept, first, missed = map(plant.place, [order("A", requested=day), *soon])
    assert kept["quoted"]["due_date"] == kept["requested"] == f"{day}T23:59:59+09:00"
    assert kept["quoted"]["ship_date"] == day
    assert hours_to(first["quoted"]) == 15  # A is wanted later, and yields.
    assert (hours_to(missed["requested"]), hours_to(missed["quoted"])) == (15, 20)


@pytest.mark.parametrize(
    "name", ["WH/MO/00012", "a/confirm", "batch", "50% ?#é/", "A#1", "/a//b", ".."]
)
def test_any_id_works_in_a_url(plant, client, name):
    created = plant.post("/orders", order(name))
    location = created.headers["location"]
    assert body(client.get(location))["id"] == name
    assert body(client.post(f"{location}/confirm"))["id"] == name


def test_slashes_need_no_escaping(plant):
    plant.place(order("WH/MO/00012"))
    assert body(plant.post("/orders/WH/MO/00012/confirm"))["status"] == "confirmed"
    assert plant.get("/orders/WH/MO/00012")["status"] == "confirmed"


def test_a_retry_changes_nothing_whenever_it_comes(plant):
    first = order("A", revision=1)
    created = body(plant.post("/orders", first), 201)
    assert body(plant.post("/orders", first), 200)["quoted"] == created["quoted"]
    assert plant.place(first | {"status": "confirmed"})["promised"] == created["quoted"]
    assert plant.place(first)["status"] == "confirmed"
    assert len(plant.quotes()) == 1
    plant.place(order("A", 5, revision=2))
    assert plant.place(first)["lines"][0]["quantity"] == 5
    plant.act("A", "cancel")
    assert plant.place(order("A", 5, revision=2))["status"] == "cancelled"
    assert body(plant.post("/orders", order("A", 6)), 409)["code"] == "order_cancelled"


def test_an_inquiry_that_is_repeated_later_gets_new_dates(plant, server, monkeypatch):
    sent = order("A", status="inquiry")
    first = plant.place(sent)
    plant.place(order("B"))
    assert plant.place(sent)["quoted"] == first["quoted"]
    monkeypatch.setattr(intake, "INQUIRY_LIFE", timedelta())
    plant.take_in(server, sent)
    assert hours_to(plant.place(sent)["quoted"]) == 20


def test_a_batch_is_served_in_its_order_and_shares_a_quote(plant):
    batch = [order(f"A{n}", status="confirmed") for n in range(5)]
    assert [hours_to(each["promised"]) for each in plant.place_all(batch)] == [10, 20, 30, 40, 50]
    plant.place_all(batch)
    assert len(plant.quotes()) == 1
    first = plant.get("/orders", limit=3)
    rest = plant.get("/orders", cursor=first["next_cursor"], status="confirmed")
    assert [each["id"] for each in first["items"] + rest["items"]] == ["A4", "A3", "A2", "A1", "A0"]
    assert rest["next_cursor"] is None
    assert "routing" not in rest["items"][0]["lines"][0]


def test_a_faulty_batch_stores_nothing_and_names_every_fault(plant):
    timeless = {"id": "D", "lines": [{"operations": [{"id": "drill", "resource": "press"}]}]}
    batch = [order("A"), order("B", product="prat"), order("A"), timeless, order("E", 1e9)]
    batch += [order("F", expires=in_hours(-1)), order("G", requested="2099-01-01")]
    found = faults(plant.post("/orders/batch", batch))
    assert "the nearest is 'part'" in found.pop("/1/lines/0/product")
    assert "listed twice" in found.pop("/2/id")
    assert "'drill' of 'D#1' has no time" in found.pop("/3/lines")
    assert "within 10 years" in found.pop("/4/lines")
    assert set(found) == {"/5/expires", "/6/requested"}
    assert set(faults(plant.post("/orders", batch[1]))) == {"/lines/0/product"}
    assert plant.get("/orders")["items"] == plant.changes("A") == []


def test_a_promise_made_elsewhere_is_taken_over_and_judged(plant):
    dates = in_hours(15), in_hours(16)
    safe, doomed = plant.place_all(
        [order(name, status="confirmed", promised=at) for name, at in zip("AB", dates, strict=True)]
    )
    assert (safe["promised"]["due_date"], doomed["promised"]["due_date"]) == dates
    assert (safe["at_risk"], doomed["at_risk"]) == (False, True)
    assert doomed["forecast"]["contingency_used"] == pytest.approx(4, abs=0.05)
    assert [each["id"] for each in plant.get("/orders", at_risk=True)["items"]] == ["B"]


def test_an_order_that_gets_no_dates_holds_nothing_and_can_be_tried_again(plant):
    """The promise that its second line brings along overruns its budget."""
    lines = [{"product": "part"}, {"product": "part", "quantity": 9, "promised": in_hours(1)}]
    sent = {"id": "A", "lines": lines, "status": "confirmed", "contingency_budget": 1e-12}
    failed = plant.place(sent)
    assert (failed["status"], failed["error"]["code"]) == ("failed", "budget_infeasible")
    assert plant.changes("A") == ["created", "failed"]
    assert hours_to(plant.place(order("B"))["quoted"]) == 10
    again = plant.place(sent | {"contingency_budget": 1})
    assert hours_to(again["lines"][0]["promised"]) == 10 + 9 + 1  # The promised line goes first.


def test_a_client_that_does_not_wait_finds_the_dates_later(plant, client):
    accepted = plant.post("/orders", order("A"), wait=0)
    assert body(accepted, 201, 202)["pending"] == (accepted.status_code == 202)
    later = client.get(accepted.headers["location"], headers={"Prefer": "wait=60"})
    assert hours_to(body(later)["quoted"]) == 10

"""Changed orders and rush orders."""

from tests.plants.factory import body, faults, hours_to, in_hours, order
from tests.support.waiting import eventually


def confirmed(name, quantity=10, **fields):
    return order(name, quantity, status="confirmed", **fields)


def test_a_smaller_order_keeps_its_promise_and_its_place(plant):
    first, _ = plant.place_all([confirmed("A"), confirmed("B")])
    changed = plant.place(confirmed("A", 4))
    assert (changed["promised"], changed["needs_confirmation"]) == (first["promised"], False)
    assert (hours_to(changed["quoted"]), hours_to(changed["forecast"]["p50"])) == (10, 4)


def test_a_change_keeps_a_promise_that_only_the_passing_seconds_have_touched(plant):
    first = plant.place(confirmed("A"))
    eventually(lambda: in_hours(0) > first["forecast"]["made_at"])
    changed = plant.place(confirmed("A", material_date=in_hours(-5)))
    assert changed["forecast"]["p50"] > changed["promised"]["due_date"]
    assert changed["promised"] == first["promised"]
    assert (changed["at_risk"], changed["needs_confirmation"]) == (False, False)


def test_a_larger_order_keeps_its_promise_if_there_is_room_for_everyone(plant):
    slack = {"requested": in_hours(15)}
    first, _ = plant.place_all([confirmed("A", **slack), confirmed("B", requested=in_hours(30))])
    changed = plant.place(confirmed("A", 14, **slack))
    assert (changed["promised"], changed["at_risk"]) == (first["promised"], False)
    assert (changed["needs_confirmation"], hours_to(changed["forecast"]["p50"])) == (False, 14)


def test_a_larger_order_does_not_take_what_others_were_promised(plant):
    slack = {"requested": in_hours(15)}
    first, _ = plant.place_all([confirmed("A", **slack), confirmed("B", requested=in_hours(21))])
    changed = plant.place(confirmed("A", 14, **slack))
    assert (changed["promised"], changed["at_risk"]) == (first["promised"], True)
    assert (changed["needs_confirmation"], hours_to(changed["quoted"])) == (True, 24)
    again = plant.act("A", "confirm")
    assert (hours_to(again["promised"]), again["at_risk"]) == (24, False)


def test_a_new_line_goes_to_the_back_and_leaves_the_others_their_promise(plant):
    sent = confirmed("A", requested=in_hours(11))
    first, _ = plant.place_all([sent, confirmed("B")])
    changed = plant.place(sent | {"lines": [*sent["lines"], {"product": "part", "quantity": 3}]})
    old, new = changed["lines"]
    assert (old["promised"], hours_to(old["quoted"])) == (first["promised"], 11)
    assert (new["promised"], hours_to(new["quoted"])) == (None, 23)
    assert (changed["needs_confirmation"], hours_to(changed["promised"])) == (True, 11)


def test_a_new_line_that_fits_the_promise_is_promised_with_it(plant):
    sent = confirmed("A", requested=in_hours(50))
    first = plant.place(sent)
    changed = plant.place(sent | {"lines": sent["lines"] * 2})
    assert (changed["promised"], changed["needs_confirmation"]) == (first["promised"], False)
    assert hours_to(changed["lines"][1]["promised"]) == 50


def test_another_requested_date_is_offered_but_moves_no_promise(plant):
    plant.place(confirmed("A", requested=in_hours(50)))
    changed = plant.place(confirmed("A", requested=in_hours(30)))
    assert (hours_to(changed["promised"]), hours_to(changed["quoted"])) == (50, 30)
    assert changed["needs_confirmation"]


def test_an_inquiry_does_not_change_an_open_order(plant):
    plant.place(confirmed("A"))
    assert (
        body(plant.post("/orders", order("A", 30, status="inquiry")), 409)["code"] == "order_open"
    )
    assert plant.place(order("A", status="inquiry"))["status"] == "confirmed"
    assert plant.order("A")["lines"][0]["quantity"] == 10


def test_an_offer_can_be_extended_but_not_into_the_past(plant):
    plant.place(order("A"))
    assert hours_to(plant.place(order("A", expires=in_hours(48)))["expires"]) == 48
    assert (
        "has passed" in faults(plant.post("/orders", order("A", expires=in_hours(-1))))["/expires"]
    )


def test_a_rush_order_shows_what_it_would_do_before_it_does_it(plant):
    plant.place_all(
        [confirmed("A", requested=in_hours(12)), confirmed("B", requested=in_hours(40))]
    )
    assert "/status" in faults(plant.post("/orders", confirmed("R", 5, rush=True)))
    rush = plant.place(order("R", 5, rush=True))
    assert hours_to(rush["quoted"]) == 5
    (impact,) = rush["impact"]
    assert (impact["order"], round(impact["delay"], 3), impact["at_risk"]) == ("A", 5, True)
    assert (impact["on_time_probability_before"], impact["on_time_probability_after"]) == (1, 0)
    assert hours_to(plant.place(order("C", 1))["quoted"]) == 5 + 10 + 1  # B can wait.
    assert hours_to(plant.act("R", "confirm")["promised"]) == 5


def test_the_impact_includes_orders_that_were_still_waiting_for_their_dates(plant):
    batch = [confirmed("A", promised=in_hours(12)), order("R", 5, rush=True)]
    _, rush = plant.place_all(batch)
    assert [impact["order"] for impact in rush["impact"]] == ["A"]


def test_a_standing_order_can_be_hurried(plant):
    plant.place_all([confirmed("A", requested=in_hours(12)), confirmed("B")])
    hurried = plant.place(confirmed("B", rush=True))
    assert (hours_to(hurried["promised"]), hours_to(hurried["quoted"])) == (20, 10)
    assert [impact["order"] for impact in hurried["impact"]] == ["A"]
    assert hours_to(body(plant.post("/orders/B/confirm"))["promised"]) == 10


def test_a_later_date_keeps_its_place_ahead_of_an_order_that_came_before_it_was_confirmed(plant):
    plant.place(confirmed("A"))
    plant.place(confirmed("A", requested=in_hours(30)))
    plant.place(confirmed("long", 50))
    assert hours_to(plant.act("A", "confirm")["promised"]) == 30
    assert [each["order"] for each in plant.get("/work-list")["items"]] == ["A", "long"]

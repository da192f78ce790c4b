"""Pauses, rework, withdrawals and outages, from the report to the dates and the feed."""

import pytest

from tests.plants.factory import ONE_PRESS, Factory, body, faults, hours_to, in_hours, order, report
from tests.support.waiting import eventually


def confirmed(name, quantity=10, **fields):
    return order(name, quantity, status="confirmed", **fields)


def down(hours, **fields):
    return {"type": "down", "at": in_hours(hours), "resource": "press", **fields}


def withdrawn(*reports):
    return [each | {"withdrawn": True} for each in reports]


def hours_for_another(plant, quantity=4):
    asked = plant.place(order(f"asked-{len(plant.quotes())}", quantity, status="inquiry"))
    return hours_to(asked["quoted"])


def test_paused_work_leaves_its_machine_to_others_until_it_goes_on(plant):
    plant.place(confirmed("A"))
    pause = report("paused", 0, "A", quantity_done=4, until=in_hours(100))
    plant.report([report("started", -4, "A"), pause])
    assert hours_for_another(plant) == 4
    assert hours_to(plant.act("A", "requote")["quoted"]) == 106


def test_a_withdrawn_finish_reopens_the_order_and_takes_its_outcome_back(plant, client):
    placed, finish = plant.place(confirmed("A")), report("finished", 0, "A")
    assert plant.report(finish)["new"] == plant.report(withdrawn(finish))["new"] == 1
    assert plant.report([finish, *withdrawn(finish)])["new"] == 0
    reopened = plant.order("A")
    assert (reopened["status"], reopened["promised"]) == ("confirmed", placed["promised"])
    assert body(client.get(f"/v1/quotes/{placed['quote']}"))["outcomes"] == []
    assert plant.changes("A")[-2:] == ["finished", "reopened"]
    assert "quote.outcomes_withdrawn" in plant.changes(placed["quote"])
    assert hours_for_another(plant) == 14


def test_rework_gets_dates_for_an_order_that_came_in_finished(plant):
    plant.report(report("finished", -5, "A"))
    assert plant.place(confirmed("A"))["status"] == "finished"
    plant.report(report("started", -1, "A"))
    assert hours_to(eventually(lambda: plant.order("A")["promised"])) == 9


def test_a_shortfall_is_still_told_after_a_new_offer(plant):
    plant.place(confirmed("A", product="painted"))
    plant.report(report("finished", 0, "A", quantity_done=6, quantity_scrapped=4))
    for state in (plant.order("A"), plant.act("A", "requote")):
        assert [warning["code"] for warning in state["warnings"]].count("short_quantity") == 1
        assert "reported" not in state["lines"][0]


def test_a_finished_order_that_grows_is_offered_the_added_pieces(plant):
    plant.place(confirmed("A", revision=1))
    plant.report(report("finished", 0, "A"))
    grown = plant.place(confirmed("A", 40, revision=2))
    assert (hours_to(grown["quoted"]), grown["needs_confirmation"]) == (30, True)


def test_a_change_of_lines_that_cannot_be_told_apart_names_its_place(plant):
    sent = confirmed("A")
    plant.place(sent | {"lines": sent["lines"] * 2})
    plant.report(report("started", 0, "A", line="1"))
    assert set(faults(plant.post("/orders", sent))) == {"/lines/0/id"}
    assert len(plant.order("A")["lines"]) == 2


def test_the_other_machines_of_a_resource_go_on(client):
    resources = [{"id": "press", "machines": 2}, {"id": "paint"}]
    plant = Factory(client, ONE_PRESS | {"resources": resources})
    plant.report(down(0, machines=1, until=in_hours(50)))
    assert [hours_to(plant.place(confirmed(name))["quoted"]) for name in "AB"] == [10, 20]
    assert "has only 2" in faults(plant.post("/reports", down(0, machines=3)))["/machines"]


@pytest.mark.parametrize("steps", ["order down work", "order work down", "work down order"])
def test_later_work_ends_an_outage_unless_it_is_withdrawn(plant, steps):
    work = [report("started", -3, "A"), report("finished", -2, "A")]
    actions = {
        "order": lambda: plant.place(order("A", 1, status="inquiry")),
        "down": lambda: plant.report(down(-5, until=in_hours(20))),
        "work": lambda: plant.report(work),
    }
    for step in steps.split():
        actions[step]()
    # The plant may learn from that work at any moment, which adds a margin.
    assert 4 <= hours_for_another(plant) < 6
    plant.report(withdrawn(*work))
    assert 24 <= hours_for_another(plant) < 26


def test_reports_are_listed_in_pages_and_can_be_withdrawn_as_listed(plant):
    plant.report([report("started", -k // 2, "A", line=str(k)) for k in range(5)] + [down(-9)])
    listed, more = [], {}
    while (page := plant.get("/reports", limit=2, **more))["items"]:
        listed += page["items"]
        if not (more := page["next_cursor"] and {"cursor": page["next_cursor"]}):
            break
    assert listed == plant.get("/reports")["items"]
    assert [hours_to(each["at"]) for each in listed] == [0, -1, -1, -2, -2, -9]
    del listed[-1]["received_at"]
    plant.report(withdrawn(listed[-1]))
    (only,) = plant.get("/reports", withdrawn=True)["items"]
    assert only["type"] == "down"
    assert len(plant.get("/reports", order="A", type="started")["items"]) == 5
    assert plant.get("/load")["items"][0]["down_until"] is None

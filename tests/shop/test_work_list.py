import random

import pytest

from app.shop.backlog import as_confirmed
from app.shop.reports.outages import Outage
from app.shop.simulation import Simulation
from app.shop.work_list import work_list
from tests.shop.desk import HOUR, MONDAY, Desk, at, hours, order
from tests.shop.planner import PINS, lathe

CUT = {"id": "cut", "resource": "saw", "per_unit": 1}
TURN = {"id": "turn", "resource": "lathe", "per_unit": 1}


def listed(desk, *fields, **query):
    items = work_list(desk.state, desk.open_orders, **query).items
    return [tuple(getattr(item, name) for name in fields) for item in items]


@pytest.mark.parametrize("rule", ["priority", "oldest", "arrival", "shortest"])
def test_a_floor_that_works_down_the_list_finishes_as_simulated(rule):
    desk, draw = Desk(["lathe"], PINS, spread=0, dispatch=rule), random.Random(1)
    for number in range(5):
        desk.post(
            order(f"O{number}", "pin", draw.randint(1, 9), requested=at(draw.randint(40, 99)))
        )
    simulation = Simulation(desk.state, as_confirmed(desk.open_orders), 1)
    finishes, clock = simulation.run(), 0
    for name, quantity in listed(desk, "order", "quantity"):
        clock += quantity
        assert finishes[simulation.rows[f"{name}#1"], 0] == pytest.approx(clock)
    assert clock == sum(each.lines[0].quantity for each in desk.open_orders)


def test_it_lists_confirmed_work_with_what_is_running_first():
    desk = lathe()
    desk.post(order("later", "pin", 5, requested=at(900)))
    desk.post(order("sooner", "pin", 5, requested=at(50)))
    desk.post(order("offer", "pin", status="quoted"))
    assert [(name, hours(by)) for name, by in listed(desk, "order", "start_by")] == [
        ("sooner", 45),
        ("later", 895),
    ]
    desk.report({"type": "started", "at": at(0), "order": "later", "operation": "turn"})
    assert listed(desk, "order", "state", "can_start") == [
        ("later", "running", False),
        ("sooner", "ready", True),
    ]
    assert listed(desk, "order", limit=1) == [("later",)]


def test_a_short_list_keeps_what_can_be_started():
    desk = Desk(["saw", "lathe"], {"pin": [CUT, TURN], "bush": [TURN]}, spread=0)
    desk.post(order("urgent", "pin", 5, requested=at(20)))
    desk.post(order("ready", "bush", 1, requested=at(900)))
    assert listed(desk, "order", resource="lathe") == [("urgent",), ("ready",)]
    assert listed(desk, "order", resource="lathe", limit=1) == [("ready",)]


def test_an_operation_can_start_once_its_material_and_its_first_batch_are_there():
    desk = Desk(["saw", "lathe"], {"pin": [CUT | {"transfer_quantity": 2}, TURN]}, spread=0)
    desk.post(order("A", "pin", 10, material_date=at(1)))
    assert listed(desk, "state", "waits_for", "not_before") == [
        ("held", [], MONDAY + HOUR),
        ("waiting", ["cut"], MONDAY + HOUR),
    ]
    desk.now += 4 * HOUR
    cut = {"order": "A", "operation": "cut"}
    desk.report({"type": "started", "at": at(1), **cut})
    assert listed(desk, "state") == [("running",), ("waiting",)]
    desk.report({"type": "paused", "at": at(4), "quantity_done": 3, **cut})
    assert listed(desk, "state", "can_start", "quantity_done", "work_hours") == [
        ("paused", True, 3, 7),
        ("ready", True, None, 10),
    ]


def test_it_allows_for_expected_scrap_and_for_cooling():
    desk = Desk(["saw", "lathe"], {"pin": [CUT | {"yield": 0.9, "wait": 3}, TURN]})
    desk.post(order("A", "pin", 10))
    assert listed(desk, "quantity", "quantity_to_work") == [(10, 12), (10, 10)]
    desk.report({"type": "finished", "at": at(0), "order": "A", "operation": "cut"})
    assert listed(desk, "state", "not_before") == [("held", MONDAY + 3 * HOUR)]


def test_a_lot_that_is_held_for_a_promise_says_until_when():
    desk = lathe()
    desk.post(order("A", "pin", 2, material_date=at(4)))
    held = desk.post(order("B", "pin", 20)).lines[0].not_before
    assert hours(held) >= 4
    assert listed(desk, "order", "state", "not_before")[1] == ("B", "held", held)


def test_work_is_listed_on_each_alternative_until_one_takes_it():
    desk = Desk(["lathe", "old"], {"pin": [TURN | {"alternatives": [{"resource": "old"}]}]})
    desk.post(order("A", "pin"))
    assert listed(desk, "resource", "alternatives") == [("lathe", ["old"]), ("old", ["lathe"])]
    started = {"type": "started", "at": at(0), "order": "A", "operation": "turn"}
    desk.report(started | {"resource": "old"})
    assert listed(desk, "resource", "alternatives") == [("old", [])]
    assert listed(desk, "order", resource="lathe") == []


def test_it_tells_which_machines_are_down():
    desk = lathe(machines=3)
    desk.outages = [Outage("lathe", 2, MONDAY + HOUR)]
    (place,) = work_list(desk.state, []).resources
    assert (place.machines, place.machines_down, hours(place.down_until)) == (3, 2, 1)

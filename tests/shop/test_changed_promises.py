"""Changes to orders that have dates, on one lathe with fixed times: a pin takes an hour."""

import pytest

from tests.shop.desk import HOUR, at, hours, order
from tests.shop.planner import lathe


def pins(name, quantity, **fields):
    return order(name, "pin", quantity, **fields)


def turn(name, kind, hour, **fields):
    return {"order": name, "operation": "turn", "type": kind, "at": at(hour), **fields}


def finishes(desk):
    desk.forecast()
    return {each.id: hours(each.forecast.p50) for each in desk.open_orders}


@pytest.mark.parametrize("status", ["quoted", "confirmed"])
def test_an_order_that_is_wanted_later_does_not_fall_behind_a_long_lot(status):
    desk = lathe()
    desk.post(pins("A", 10, status=status))
    desk.post(pins("long", 50))
    desk.post(pins("A", 10, status=status, requested=at(30)))
    assert hours(desk.confirm("A").promised) == 30
    assert finishes(desk) == {"A": 10, "long": 60}


def test_nor_behind_one_that_came_before_the_later_date_was_confirmed():
    desk = lathe()
    desk.post(pins("A", 10))
    desk.post(pins("A", 10, requested=at(30)))
    desk.post(pins("long", 50))
    assert hours(desk.confirm("A").promised) == 30
    assert finishes(desk) == {"A": 10, "long": 60}


def test_an_order_that_is_wanted_much_later_makes_room():
    desk = lathe()
    desk.post(pins("A", 10))
    desk.post(pins("B", 50))
    desk.post(pins("A", 10, requested=at(300)))
    assert finishes(desk) == {"A": 10, "B": 60}
    desk.confirm("A")
    assert finishes(desk) == {"A": 60, "B": 50}


def test_an_earlier_date_is_guarded_while_it_awaits_confirmation():
    desk = lathe()
    desk.post(pins("A", 5, material_date=at(10), requested=at(300)))
    desk.post(pins("A", 5, material_date=at(10), requested=at(15)))
    desk.post(pins("long", 50))
    assert hours(desk.confirm("A").promised) == 15
    assert finishes(desk) == {"A": 15, "long": 65}


def test_a_hold_that_the_floor_broke_does_not_return_with_a_change():
    desk = lathe()
    desk.post(pins("A", 5, material_date=at(10)))
    assert desk.post(pins("long", 50)).lines[0].not_before
    desk.now += 2 * HOUR
    desk.report(turn("long", "started", 1), turn("long", "paused", 2, quantity_done=45))
    assert desk.post(pins("long", 49)).lines[0].not_before is None
    assert finishes(desk) == {"A": 15, "long": 6}


def test_a_rush_offer_that_the_floor_has_begun_holds_its_machine():
    desk = lathe()
    desk.post(pins("A", 10))
    desk.post(pins("rush", 5, status="quoted", rush=True))
    desk.report(turn("rush", "started", 0))
    assert finishes(desk) == {"A": 15, "rush": 5}


def test_a_promise_that_is_made_a_rush_order_harms_nobody_until_that_is_confirmed():
    desk = lathe()
    for name, quantity in {"A": 10, "B": 10, "C": 15}.items():
        desk.post(pins(name, quantity))
    assert hours(desk.post(pins("C", 15, rush=True)).quoted) == 15
    assert finishes(desk) == {"A": 10, "B": 20, "C": 35}
    desk.confirm("C")
    assert finishes(desk) == {"A": 25, "B": 35, "C": 15}


def test_nor_does_a_rush_order_that_has_grown():
    desk = lathe()
    desk.post(pins("rush", 5, status="quoted", rush=True))
    desk.confirm("rush")
    desk.post(pins("A", 10))
    assert [each.order for each in desk.post(pins("rush", 50, rush=True)).impact] == ["A"]
    assert finishes(desk) == {"A": 10, "rush": 60}
    desk.confirm("rush")
    assert finishes(desk) == {"A": 60, "rush": 50}


def test_a_rush_offer_that_becomes_an_ordinary_order_passes_the_guard():
    desk = lathe()
    desk.post(pins("A", 5, material_date=at(2)))
    desk.post(pins("B", 15, status="quoted", rush=True))
    desk.post(pins("B", 15))
    assert finishes(desk) == {"A": 7, "B": 22}


def test_running_work_that_grows_is_not_held_in_vain_and_names_whom_it_harms():
    desk = lathe()
    desk.post(pins("A", 10))
    desk.post(pins("B", 10))
    desk.now += HOUR
    desk.report(turn("A", "started", 0))
    grown = desk.post(pins("A", 15))
    assert (hours(grown.quoted), grown.lines[0].not_before) == (15, None)
    assert [(each.order, each.delay) for each in grown.impact] == [("B", 5)]


def test_a_mistyped_quantity_that_is_corrected_gets_its_promise_back():
    desk = lathe()
    desk.post(pins("A", 10))
    desk.post(pins("B", 10))
    assert desk.post(pins("A", 100)).needs_confirmation
    assert not desk.post(pins("A", 10)).needs_confirmation
    assert finishes(desk) == {"A": 10, "B": 20}


def test_a_promise_is_guarded_although_a_rush_offer_would_break_it():
    desk = lathe()
    desk.post(pins("A", 5, material_date=at(10)))
    assert desk.post(pins("rush", 30, status="quoted", rush=True)).impact
    desk.post(pins("long", 50))
    assert finishes(desk)["A"] == 15

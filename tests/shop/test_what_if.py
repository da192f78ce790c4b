import pytest

from app.model.errors import InvalidInputError
from tests.shop.desk import Desk, at, hours, order
from tests.shop.planner import DAYS, PINS, lathe, lathe_by_day, pins, tried


def finishes(result):
    return {item.order: (hours(item.p50_before), hours(item.p50_after)) for item in result.items}


def between(begin, end, **fields):
    return {"from": at(begin), "to": at(end), **fields}


def test_no_change_gives_the_forecast_twice():
    desk = lathe(spread=0.3)
    desk.post_all([order(f"O{n}", "pin", 3 + n) for n in range(8)])
    chances = desk.forecast()
    for item in tried(desk).items:
        assert item.on_time_probability_before == item.on_time_probability_after
        assert item.on_time_probability_before == chances.pop(item.order)
    assert not chances


def test_a_machine_that_is_down_later_delays_only_the_work_that_meets_it():
    desk = lathe()
    desk.post_all([order("A", "pin", 10), order("B", "pin", 10)])
    result = tried(desk, down=[between(12, 17, resource="lathe")])
    assert finishes(result) == {"A": (10, 10), "B": (20, 25)}
    assert [(x.order, x.at_risk_after) for x in result.items] == [("B", True), ("A", False)]
    assert desk.forecast() == {"A": 1, "B": 1}


@pytest.mark.parametrize(("begin", "last"), [(0, 30), (10, 30), (20, 20)])
def test_one_of_two_machines_can_be_down(begin, last):
    desk = lathe(machines=2)
    desk.post_all([order(name, "pin", 10) for name in "ABCD"])
    stop = between(begin, begin + 10, resource="lathe", machines=1)
    result = tried(desk, down=[stop], orders=[pins(1, material_date=at(100))])
    assert max(after for _, after in finishes(result).values()) == last


def test_a_saturday_shift_helps_its_calendar_or_one_resource():
    resources = [{"id": name, "calendar": "days"} for name in ("lathe", "mill")]
    products = PINS | {"key": [{"id": "mill", "resource": "mill", "per_unit": 1}]}
    desk = Desk(resources, products, calendars=[DAYS], spread=0)
    desk.post_all([order("A", "pin", 44), order("B", "key", 44)])
    saturday = {"from": "2027-01-09T08:00", "to": "2027-01-09T16:00"}
    both = tried(desk, overtime=[saturday | {"calendar": "days"}])
    assert finishes(both) == {"A": (172, 124), "B": (172, 124)}
    one = tried(desk, overtime=[saturday | {"resource": "mill"}])
    assert finishes(one) == {"A": (172, 172), "B": (172, 124)}


def test_bare_dates_are_whole_days():
    desk = lathe_by_day()
    desk.post(order("A", "pin", 12))
    stop = {"resource": "lathe", "from": "2027-01-05", "to": "2027-01-06"}
    assert finishes(tried(desk, down=[stop])) == {"A": (28, 76)}


def test_a_large_order_gets_its_date_and_harms_only_as_a_rush_order():
    desk = lathe()
    desk.post(order("A", "pin", 10))
    plain, rush = (tried(desk, orders=[pins(50, rush=rush)]) for rush in (False, True))
    assert (hours(plain.orders[0].quoted), finishes(plain)) == (60, {"A": (10, 10)})
    assert (hours(rush.orders[0].quoted), finishes(rush)) == (50, {"A": (10, 60)})


@pytest.mark.parametrize(
    ("changes", "fault"),
    [
        ({"down": [between(1, 2, resource="lath")]}, "/down/0/resource: unknown resource"),
        ({"down": [between(2, 1, resource="lathe")]}, "/down/0/to: .* is not after"),
        ({"down": [between(-2, -1, resource="lathe")]}, "/down/0/to: .* has passed"),
        ({"down": [between(1, 2, resource="lathe", machines=2)]}, "/down/0/machines"),
        ({"overtime": [between(1, 2, resource="lathe")]}, "around the clock"),
        ({"overtime": [between(1, 2, calendar="nights")]}, "/overtime/0/calendar: unknown"),
    ],
)
def test_a_change_that_has_no_meaning_is_refused(changes, fault):
    with pytest.raises(InvalidInputError, match=fault):
        tried(lathe(), **changes)

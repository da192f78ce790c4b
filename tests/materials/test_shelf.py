"""A line that ships from stock is promised for the moment at which its goods are there."""

from app.plants.orders.outcomes import finishes_of
from tests.materials.depot import Depot, line, receipt
from tests.shop.desk import HOUR, at, order
from tests.shop.planner import remedies

PINS = {"product": "pin", "quantity": 5}


def test_goods_that_lie_ready_keep_their_promise():
    depot = Depot(stock={"pin": 10})
    depot.post(line("A", "pin", 5, from_stock=True))
    mixed = depot.post(order("B", None, lines=[PINS | {"from_stock": True}, PINS]))
    depot.now += HOUR / 60
    assert depot.forecast()["A"] == 1
    assert not any(part.at_risk for part in [*depot.open_orders, *mixed.lines])
    assert remedies(depot, "A")[0].items == []
    assert not depot.post(order("C", "frame", rush=True, status="quoted")).impact


def test_a_requested_day_that_passes_is_missed_all_the_same():
    depot = Depot(stock={"pin": 10})
    depot.post(line("A", "pin", 5, from_stock=True, requested=at(5)))
    depot.now += 6 * HOUR
    assert depot.forecast() == {"A": 0}


def test_goods_that_came_late_do_not_recover():
    depot = Depot()
    depot.expect(receipt("PO", "wheel", 5, 10))
    depot.post(order("A", "wheel", 5))
    depot.expect(receipt("PO", "wheel", 5, 20))
    depot.forecast()
    depot.now += 21 * HOUR
    depot.expect()
    depot.count(wheel=5)
    assert depot.forecast() == depot.forecast() == {"A": 0}


def test_goods_that_were_there_at_once_do_not_count_towards_punctuality():
    depot = Depot(stock={"wheel": 5})
    depot.post_all([order("A", "wheel", 5), order("B", "wheel", 5)])
    assert [name for _, name in finishes_of(depot.open_orders)] == ["B#1"]

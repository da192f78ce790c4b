"""Work that other orders count on, while it is only quoted."""

import pytest

from app.shop.work_list import work_list
from tests.materials.depot import Depot, line, made, step
from tests.shop.desk import order

KITS = {"pin": made(step("turn", "lathe", 1)), "kit": made(step("pack", "bench", 1), pin=1)}


def listed(depot):
    return {(item.order, item.line) for item in work_list(depot.state, depot.open_orders).items}


def codes(depot, name):
    depot.forecast()
    return [each.code for each in depot.orders[name].warnings]


def test_an_offer_takes_over_no_lot_of_a_promise():
    depot = Depot(KITS)
    depot.post(order("A", "kit", 10))
    assert depot.due(line("S", "pin", 10, "quoted", to_stock=True)) == 20
    assert listed(depot) == {("A", "1"), ("A", "1/pin")}
    depot.confirm("S")
    assert (depot.forecast(), depot.parts("A")) == ({"A": 1, "S": 1}, {"1/pin": 10})


@pytest.mark.parametrize("link", [{"from_stock": True}, {"after": [{"order": "S", "line": "1"}]}])
def test_an_offer_that_a_promise_waits_for_is_listed_and_named(link):
    depot = Depot(KITS)
    depot.post(line("S", "pin", 10, "quoted", to_stock=True))
    assert listed(depot) == set()
    depot.post(line("A", "pin", 10, **link))
    assert ("S", "1") in listed(depot)
    assert "awaited_line_unconfirmed" in codes(depot, "A")
    depot.confirm("S")
    assert "awaited_line_unconfirmed" not in codes(depot, "A")

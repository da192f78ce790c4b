"""Making against waiting and buying. What an offer chose must stand when the reason has gone."""

import pytest

from app.shop.reports.outages import Outage
from tests.materials.depot import Depot, line, made, receipt, step
from tests.shop.desk import HOUR, MONDAY, at, order

PIN = made(step("turn", "lathe", 1))
KITS = {"pin": PIN, "kit": made(step("pack", "bench", 1), pin=1)}
FOR_SALE = KITS | {"pin": PIN | {"lead_time": 50}}
FRIDAYS = {"id": "fridays", "shifts": [{"days": ["fri", "sat"], "from": "00:00", "to": "23:00"}]}


def stopped(products, reason):
    """The lathe does nothing for at least 88 hours."""
    if reason == "closed":
        lathe = {"id": "lathe", "calendar": "fridays"}
        return Depot(products, [lathe, "bench"], calendars=[FRIDAYS])
    depot = Depot(products)
    depot.outages = [Outage("lathe", None, MONDAY + 88 * HOUR)]
    return depot


@pytest.mark.parametrize("reason", ["closed", "down"])
def test_a_receipt_is_waited_for_while_the_machine_stands(reason):
    depot = stopped(KITS, reason)
    depot.expect(receipt("PO", "pin", 2, 24))
    assert depot.due(order("A", "kit", 2)) == 26
    depot.outages = []
    assert (depot.likely("A"), depot.parts("A")) == (26, {})


@pytest.mark.parametrize("reason", ["closed", "down"])
def test_a_part_is_bought_while_the_machine_stands(reason):
    depot = stopped(FOR_SALE, reason)
    assert depot.due(order("A", "kit", 2)) == 52
    depot.outages = []
    assert depot.shortages()["pin"].quantity == 2
    depot.expect(receipt("PO", "pin", 2, 50))
    assert (depot.likely("A"), depot.parts("A"), depot.shortages()) == (52, {}, {})


def test_nor_is_it_bought_for_a_line_that_has_time_or_was_promised_before():
    depot = Depot(FOR_SALE)
    depot.post(order("A", "kit", 2))
    depot.outages = [Outage("lathe", None, MONDAY + 88 * HOUR)]
    depot.post(order("B", "kit", 2, requested=at(900)))
    assert depot.shortages() == {}


def test_one_machine_of_two_that_is_down_changes_nothing():
    depot = Depot(FOR_SALE, [{"id": "lathe", "machines": 2}, "bench"])
    depot.outages = [Outage("lathe", 1, MONDAY + 88 * HOUR)]
    assert depot.ask("kit", 2) == 4


def test_a_line_from_stock_buys_its_rest_if_that_is_sooner():
    depot = Depot(FOR_SALE, stock={"pin": 10})
    assert depot.ask("pin", 20, from_stock=True) == 10
    assert depot.ask("pin", 100, from_stock=True, components=[]) == 90
    assert depot.due(line("A", "pin", 100, from_stock=True)) == 50
    assert (depot.forecast(), depot.shortages()["pin"].quantity) == ({"A": 1}, 90)
    depot.expect(receipt("PO", "pin", 90, 50))
    assert (depot.forecast(), depot.shortages()) == ({"A": 1}, {})


@pytest.mark.parametrize(
    ("products", "machines", "lot", "fields", "due"),
    [
        (KITS, 2, 200, {}, 10),
        (KITS, 1, 200, {}, 10),
        (KITS, 2, 200, {"requested": at(300)}, 300),
        (KITS, 2, 200, {"after": [{"order": "S", "line": "1"}]}, 205),
        (KITS, 2, 20, {}, 25),
        (KITS | {"pin": PIN | {"lead_time": 2}}, 2, 200, {}, 7),
    ],
)
def test_a_small_need_skips_a_long_lot_to_stock_for_good(products, machines, lot, fields, due):
    depot = Depot(products, [{"id": "lathe", "machines": machines}, "bench"])
    depot.post(line("S", "pin", lot, to_stock=True, requested=at(2000)))
    assert depot.due(line("A", "kit", 5, **fields)) == due
    assert depot.forecast() == {"S": 1, "A": 1}
    assert [each.kind == "line" for each in depot.orders["A"].waits_for] == [due > 10]

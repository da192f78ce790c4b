"""A planner's questions about orders that wait for components."""

import pytest

from app.model.errors import InvalidInputError
from app.shop.materials.inventory import Inventory, Receipt
from app.shop.work_list import work_list
from tests.shop.desk import HOUR, MONDAY, Desk, at, hours, order
from tests.shop.planner import DAYS, checked, remedies, tried

STEEL = [{"product": "steel", "quantity": 1}]
PRODUCTS = {
    "steel": {"lead_time": 100},
    "pin": {
        "operations": [{"id": "turn", "resource": "lathe", "per_unit": 1}],
        "components": STEEL,
    },
    "hinge": {
        "operations": [{"id": "fit", "resource": "bench", "per_unit": 0.5}],
        "components": [{"product": "pin", "quantity": 2}],
    },
}


def shop(lathe="lathe", **inventory):
    desk = Desk([lathe, "bench"], PRODUCTS, calendars=[DAYS], spread=0)
    desk.inventory = Inventory(**inventory)
    return desk


def steel_in(hours):
    return [Receipt("PO-1", "steel", 10, (MONDAY + hours * HOUR).timestamp(), "Acme", is_firm=True)]


def test_a_late_receipt_is_the_cause_and_is_expedited_to_its_first_date():
    desk = shop(receipts=steel_in(20))
    desk.post(order("A", "hinge", 5))
    desk.inventory = Inventory(receipts=steel_in(50))
    found, by_kind = remedies(desk, "A")
    receipt = "receipt 'PO-1' of 'steel' from 'Acme'"
    assert (
        found.cause == f"It has to wait for {receipt}, which is expected on Wed 6 Jan 2027 10:00."
    )
    assert list(by_kind) == ["expedite", "new_date"]
    best = found.items[0]
    assert best.detail == f"Have {receipt} here by Tue 5 Jan 2027 04:00 for certain."
    assert (best.on_time_probability, best.apply) == (1, None)


def test_what_has_not_been_ordered_in_time_can_be_expedited_too():
    desk = shop()
    desk.post(order("A", "pin", 10))
    desk.now += 30 * HOUR
    found, by_kind = remedies(desk, "A")
    assert "the purchase of 'steel', which is not among the receipts" in found.cause
    assert "here by Fri 8 Jan 2027 12:00" in by_kind["expedite"].detail


def test_the_cause_and_the_overtime_reach_a_made_part():
    desk = shop({"id": "lathe", "calendar": "days"}, stock={"steel": 100})
    desk.post(order("A", "hinge", 5))
    desk.post(order("R", "pin", 2, rush=True, status="quoted"))
    desk.confirm("R")
    found, by_kind = remedies(desk, "A")
    assert found.cause == "Its part 'pin' has to wait about 2 hours for 'lathe', behind 'R'."
    assert by_kind["overtime"].detail.startswith("Work 2 hours of overtime on calendar 'days'")
    assert by_kind["split"].detail.startswith("Deliver 4 as promised, and the other 1 by")


def test_other_hours_leave_the_wait_for_material():
    desk = shop({"id": "lathe", "calendar": "days"}, receipts=steel_in(20))
    desk.post(order("A", "hinge", 5))
    desk.inventory = Inventory(receipts=steel_in(500))
    desk.plant = desk.plant.without_products  # As a worker process gets it.
    (promise,) = tried(desk, overtime=[{"calendar": "days", "from": at(900), "to": at(901)}]).items
    assert hours(promise.p50_after) == hours(promise.p50_before) > PRODUCTS["steel"]["lead_time"]
    assert "overtime" not in remedies(desk, "A")[1]


def test_what_if_a_receipt_is_late():
    desk = shop(receipts=steel_in(20))
    desk.post(order("A", "pin", 10))
    (item,) = tried(desk, receipts=[{"id": "PO-1", "expected": at(44), "firm": True}]).items
    assert (hours(item.p50_before), hours(item.p50_after), item.at_risk_after) == (30, 54, True)
    with pytest.raises(InvalidInputError, match="/receipts/0/id: unknown open receipt 'PO-2'"):
        tried(desk, receipts=[{"id": "PO-2", "expected": at(44)}])


def test_the_work_list_has_made_parts_and_what_is_missing():
    desk = shop(receipts=steel_in(20))
    desk.post(order("A", "hinge", 5))

    def listed():
        items = work_list(desk.state, desk.open_orders).items
        return [(x.line, x.product, x.quantity, x.state, x.missing) for x in items]

    fitting = ("1", "hinge", 5, "waiting", ["pin"])
    assert listed() == [("1/pin", "pin", 10, "waiting", ["steel"]), fitting]
    desk.inventory = Inventory(stock={"steel": 10})
    assert listed() == [("1/pin", "pin", 10, "ready", []), fitting]
    desk.report(
        {"type": "started", "at": at(0), "order": "A", "line": "1/pin", "operation": "turn"}
    )
    assert listed() == [("1/pin", "pin", 10, "running", []), fitting]


@pytest.mark.parametrize(
    ("stock", "line", "in_time"),
    [({"pin": 37}, {"from_stock": True}, 37), ({"steel": 23}, {}, 23)],
)
def test_the_pieces_in_time_are_those_that_the_stock_allows(stock, line, in_time):
    sent = {"lines": [{"product": "pin", "quantity": 80} | line], "requested": at(48)}
    answer = checked(shop(stock=stock), sent)
    assert answer.lines[0].quantity_by_requested == in_time
    assert [(each.kind, each.product) for each in answer.waits_for] == [("purchase", "steel")]

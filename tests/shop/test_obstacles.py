"""An order that cannot be simulated fails or is at risk alone."""

import pytest

from app.model.learnt import Estimate, Learnt, Table
from app.shop.work_list import work_list
from tests.shop.desk import HOUR, Desk, at, hours, order

YEAR = 365 * 24
PRODUCTS = {
    "pin": [{"id": "turn", "resource": "lathe", "per_unit": 1}],
    "hired": [{"id": "lift", "resource": "crane", "per_unit": 1}],
    "untimed": [{"id": "drill", "resource": "lathe"}],
}


@pytest.fixture
def desk():
    """Its crane is hired for 20 hours, and it has learnt that drilling a piece takes an hour."""
    hire = {"id": "hire", "shifts": [], "overtime": [{"from": at(0), "to": at(20)}]}
    resources = ["lathe", {"id": "crane", "calendar": "hire"}]
    desk = Desk(resources, PRODUCTS, calendars=[hire], spread=0)
    counts = {"variation": 0, "observations": 50, "censored": 0}
    drilling = Estimate(product="untimed", operation="drill", parts=(0, 1), **counts)
    desk.learnt = Learnt(lots=50, observations=50, work_times=Table(estimates=[drilling]))
    return desk


def why_at_risk(promise):
    assert (promise.status, promise.at_risk, promise.forecast) == ("confirmed", True, None)
    (warning,) = [each for each in promise.warnings if each.code == "cannot_be_finished"]
    return warning.detail


@pytest.mark.parametrize(
    ("product", "quantity", "code"),
    [("hired", 30, "calendar_exhausted"), ("pin", 30 * YEAR, "beyond_horizon")],
)
def test_an_order_without_a_finish_fails_alone_in_its_batch(desk, product, quantity, code):
    batch = [order("A", "pin", 4), order("B", product, quantity), order("C", "pin", 3)]
    first, hopeless, last = desk.post_all(batch)
    assert (hopeless.status, hopeless.error.code) == ("failed", code)
    assert (hours(first.promised), hours(last.promised)) == (4, 7)
    assert desk.forecast() == {"A": 1, "C": 1}


def test_an_order_that_only_the_queue_puts_beyond_the_horizon_fails_alone(desk):
    first, second = (desk.post(order(name, "pin", 6 * YEAR)) for name in "AB")
    assert (hours(first.promised), second.error.code) == (6 * YEAR, "beyond_horizon")
    assert hours(desk.post(order("C", "hired", 5)).promised) == 5


@pytest.mark.parametrize("passed", [15, 25])
def test_a_promise_whose_calendar_runs_out_is_at_risk_alone(desk, passed):
    stranded = desk.post(order("A", "hired", 10))
    desk.post(order("B", "pin", 4, requested=at(100)))
    desk.now += passed * HOUR
    assert desk.forecast() == {"A": None, "B": 1}
    assert "'A#1'" in why_at_risk(stranded)
    assert hours(desk.post(order("C", "pin", 3)).promised) == passed + 3


def test_orders_whose_times_are_gone_stop_no_other_and_recover_with_them(desk):
    promise = desk.post(order("A", "untimed", 5, requested=at(50)))
    offer = desk.post(order("B", "untimed", 5, status="quoted", requested=at(60)))
    learnt, desk.learnt = desk.learnt, Learnt()
    assert hours(desk.post(order("C", "pin", 3)).promised) == 3
    assert desk.forecast() == {"A": None, "C": 1}
    assert "'drill' of 'A#1' has no time" in why_at_risk(promise)
    assert (offer.status, offer.error.code) == ("failed", "invalid_input")
    listed = work_list(desk.state, desk.open_orders)
    assert ([item.order for item in listed.items], listed.left_out) == (["C"], ["A"])

    desk.learnt = learnt
    assert desk.forecast() == {"A": 1, "C": 1}
    assert not promise.at_risk
    assert "cannot_be_finished" not in [each.code for each in promise.warnings]

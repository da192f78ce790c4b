"""What a running plant learns from its own orders."""

import pytest

from app.model.learnt import Arrivals, Learnt, PastLot
from app.shop.past import learn_from, past_of
from tests.shop.desk import HOUR, MONDAY, Desk, about, at, hours, order

PIN = {"pin": [{"id": "turn", "resource": "lathe", "duration": about(10, 0.1)}]}


def next_date_after(start, end, wanted=None):
    """Of 30 orders, each was worked on from `start` to `end` hours after it came in."""
    desk = Desk(["lathe"], PIN)
    for n in range(30):
        desk.now, came = MONDAY + 500 * n * HOUR, 500 * n
        desk.post(order(f"A{n}", "pin", requested=wanted and at(came + wanted)))
        desk.now += 500 * HOUR
        place = {"order": f"A{n}", "operation": "turn"}
        desk.report(
            {"type": "started", "at": at(came + start), **place},
            {"type": "finished", "at": at(came + end), **place},
        )
    past = past_of(desk.orders.values(), [], {})
    desk.learnt, desk.calibration = learn_from(desk.plant, past, desk.now)
    return hours(desk.post(order("next", "pin")).quoted) - hours(desk.now)


def test_orders_that_lie_idle_for_no_reason_make_the_next_date_later():
    assert 390 < next_date_after(388, 398) < 600


def test_orders_left_alone_for_a_late_requested_date_teach_no_wait_and_no_correction():
    assert next_date_after(388, 398, wanted=400) == pytest.approx(11, abs=1.5)


def test_orders_that_were_clicked_through_teach_no_time_and_no_correction():
    assert next_date_after(0.1, 0.101) == pytest.approx(11.3, abs=0.3)


@pytest.mark.parametrize(("spread", "codes"), [(None, ["spread_assumed"]), (0.2, [])])
def test_a_fixed_standard_gets_a_margin_and_the_offer_says_if_that_is_assumed(spread, codes):
    fixed = {"pin": [{"id": "turn", "resource": "lathe", "duration": 10}]}
    offered = Desk(["lathe"], fixed, spread=spread).post(order("A", "pin"))
    assert hours(offered.quoted) > 11
    assert [warning.code for warning in offered.warnings] == codes


@pytest.mark.parametrize(("spacing", "is_idle"), [(15, True), (60, False)])
def test_orders_that_wait_for_material_are_not_expected_a_second_time(spacing, is_idle):
    """An order usually comes every 15 hours. At that pace the known ones are all that comes."""
    desk = Desk(["lathe"], PIN, dispatch="arrival")
    usual = PastLot(product="pin", quantity=1, operations=desk.plant.routings["pin"])
    desk.learnt = Learnt(arrivals=Arrivals(mean_time_between=15, lots=[usual]))
    batch = [order(f"A{n}", "pin", material_date=at(n * spacing)) for n in range(1, 9)]
    lead = hours(desk.post_all(batch)[-1].quoted) - 8 * spacing
    assert lead == pytest.approx(11.3, abs=0.3) if is_idle else lead > 20

"""Forecasts and load, which come from the same simulation as offers."""

import pytest

from app.model.learnt import Calibration
from app.shop.forecasts.making import forecast
from app.shop.forecasts.risk import is_news
from app.shop.load import load_by_resource
from app.shop.reports.outages import Outage
from tests.shop.desk import HOUR, MONDAY, Desk, about, at, hours, order


def two_machines(time=1):
    names = ("lathe", "mill")
    products = {name: [{"id": "cut", "resource": name, "per_unit": time}] for name in names}
    return Desk(names, products, spread=0)


def moved(desk):
    found = forecast(desk.state, desk.open_orders)
    return [each.id for each in desk.open_orders if is_news(each, found[each.id])]


def test_a_rush_offers_forecast_moves_and_delays_no_other():
    desk = two_machines()
    promise = desk.post(order("A", "lathe", 10))
    rush = desk.post(order("R", "lathe", 4, status="quoted", rush=True))
    assert hours(rush.forecast.p50) == 4
    desk.outages = [Outage("lathe", None, desk.now + 8 * HOUR)]
    assert desk.forecast()["R"] == 0
    assert (hours(rush.forecast.p50), hours(promise.forecast.p50)) == (8 + 4, 8 + 10)
    assert rush.events[-1].type == "order.forecast_moved"


def test_only_a_forecast_that_has_moved_is_news():
    desk = two_machines(about(1, 0.2))
    desk.post_all([order(name, name, 100) for name in ("lathe", "mill")])
    desk.forecast()
    desk.now += HOUR / 12
    assert moved(desk) == []
    desk.outages = [Outage("mill", None, desk.now + 8 * HOUR)]
    assert moved(desk) == ["mill"]
    desk.forecast()
    assert moved(desk) == []


def test_load_includes_changeovers():
    changeovers = [{"from": "a", "to": "b", "duration": 8}]
    stamp = {"id": "stamp", "resource": "press", "duration": 2}
    products = {family: [stamp | {"family": family}] for family in "ab"}
    desk = Desk([{"id": "press", "changeovers": changeovers}], products, spread=0)
    desk.post(order("A", "a"))
    desk.post(order("B", "b", status="quoted", expires=at(5)))
    (press,) = load_by_resource(desk.state, desk.open_orders, days=2).items
    assert (press.confirmed_hours, press.quoted_hours) == pytest.approx((2, 8 + 2))
    assert hours(press.booked_until) == 12
    assert sum(day.quoted_hours for day in press.days) == pytest.approx(10)


def test_a_correction_hurries_no_repair_and_an_outage_never_brings_a_date_forward():
    def date(shift, outages):
        desk = Desk(
            ["lathe"], {"pin": [{"id": "turn", "resource": "lathe", "per_unit": 1}]}, spread=0
        )
        desk.calibration, desk.outages = Calibration(shift=shift), outages
        return hours(desk.post(order("A", "pin", 10)).promised)

    down = [Outage("lathe", None, MONDAY + 60 * HOUR)]
    assert [date(-0.5, []), date(-0.5, down), date(1, down)] == [5, 65, 140]

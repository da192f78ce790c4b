"""A line without work of its own stands for the lines that it waits for, as a sale does."""

import pytest

from app.model.learnt import Estimate, Learnt, Table, Waits
from tests.shop.desk import Desk, hours, order


def test_it_is_given_none_of_the_floors_learnt_waiting():
    desk = Desk(["saw"], {"plank": [{"id": "cut", "resource": "saw", "duration": 2}]}, spread=0)
    usual = Estimate(
        product=None, operation=None, parts=(0, 5), variation=0, observations=50, censored=0
    )
    desk.learnt = Learnt(lots=50, first_waits=Waits(table=Table(estimates=[usual])))
    line = {"operations": [{"id": "ready", "duration": 0}], "after": [{"order": "MO", "line": "1"}]}
    _, sale = desk.post_all([order("MO", "plank"), order("SO", None, lines=[line])])
    assert hours(sale.promised) == pytest.approx(7, abs=0.01)


def test_it_takes_the_output_of_a_later_line_that_it_waits_for_anyway():
    desk = Desk(["saw"], {"plank": [{"id": "cut", "resource": "saw", "per_unit": 0.5}]}, spread=0)
    desk.post(order("SO", None, lines=[{"product": "plank", "quantity": 4, "from_stock": True}]))
    made = {"product": "plank", "quantity": 6, "to_stock": True}
    waiting = {
        "id": "1",
        "operations": [{"id": "ready", "duration": 0}],
        "components": [{"product": "plank", "quantity": 4}],
        "after": [{"order": "MO", "line": "1"}],
    }
    _, sale = desk.post_all([order("MO", None, lines=[made]), order("SO", None, lines=[waiting])])
    desk.forecast()
    assert sale.lines[0].made_parts == []
    assert hours(sale.forecast.p50) == pytest.approx(3, abs=0.01)


def test_the_line_that_a_promise_has_begun_to_wait_for_gets_dates_although_it_is_too_late():
    desk = Desk(["saw"], {"plank": [{"id": "cut", "resource": "saw", "per_unit": 0.5}]}, spread=0)
    desk.post(order("SO", None, lines=[{"product": "plank", "quantity": 4, "from_stock": True}]))
    waiting = {
        "id": "1",
        "operations": [{"id": "ready", "duration": 0}],
        "components": [{"product": "plank", "quantity": 4}],
        "after": [{"order": "MO", "line": "1"}],
    }
    desk.post(order("SO", None, lines=[waiting]))
    made = desk.post(
        order("MO", None, lines=[{"product": "plank", "quantity": 6, "to_stock": True}])
    )
    assert hours(made.promised) == pytest.approx(3, abs=0.01)
    assert desk.forecast()["SO"] == 0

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

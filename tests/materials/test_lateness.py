"""How late a supplier is taken to be."""

import numpy as np
import pytest

from app.learning.lateness import Lateness
from tests.materials.depot import Depot, receipt
from tests.shop.desk import at

DAY, LEVELS = 86400, np.array([0.5, 0.9])


def test_open_lines_count_as_at_least_as_late_as_they_are():
    draw = np.random.default_rng(1)
    ages, late = draw.uniform(0, 40, 2000) * DAY, draw.exponential(10, 2000) * DAY
    received, still_open = list(late[late <= ages]), list(ages[late > ages])
    truth = -10 * DAY * np.log(1 - LEVELS)
    lateness = Lateness({"s": received}, {"s": still_open})
    assert lateness.quantiles("s", LEVELS) == pytest.approx(truth, rel=0.08)
    assert Lateness({"s": received}, {}).quantiles("s", LEVELS)[1] < 0.8 * truth[1]
    # An exponential wait does not age.
    assert lateness.quantiles("s", LEVELS, overdue=5 * DAY) == pytest.approx(truth, rel=0.15)


def test_overdue_lines_alone_show_that_a_supplier_is_late():
    assert Lateness({}, {"s": [9 * DAY] * 10}).quantiles("s", LEVELS)[0] >= 9 * DAY


def test_a_new_supplier_is_like_the_others_once_there_are_three():
    late = {name: [5.0 * DAY] * 20 for name in "abc"}
    assert list(Lateness(late, {}).quantiles("new", LEVELS)) == [5 * DAY] * 2
    assert list(Lateness({"a": late["a"]}, {}).quantiles("new", LEVELS)) == [0, 0]
    assert list(Lateness(late | {"d": [-DAY] * 40}, {}).quantiles("d", LEVELS)) == [0, 0]


def test_a_line_that_is_later_than_any_before_takes_about_as_long_again():
    found = Lateness({"s": [DAY] * 9}, {}).quantiles("s", LEVELS, overdue=30 * DAY)
    assert found == pytest.approx(-30 * DAY * np.log(1 - LEVELS), rel=0.1)


@pytest.mark.parametrize(("supplier", "due"), [("rims", 24 + 99 + 10), ("spokes", 24 + 10)])
def test_a_promise_allows_for_its_own_suppliers_lateness(supplier, due):
    depot = Depot(stock={"frame": 10})
    past = (
        receipt(k, "wheel", 1, -200 * k, supplier="rims", received=at(-200 * k + 90 + k % 11))
        for k in range(1, 45)
    )
    depot.expect(*past, receipt("PO", "wheel", 20, 24, supplier=supplier))
    assert depot.ask("bike", 10) == pytest.approx(due, abs=1.5)

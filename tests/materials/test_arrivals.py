"""Each piece of a receipt is added to the stock once, however the ERP's lists tell of it."""

import pytest

from tests.materials.depot import Depot, receipt
from tests.shop.desk import HOUR, at, hours

LINE = receipt("PO", "wheel", 20, 50)


def wheels_after(*steps):
    """An hour apart: a number is a count, and a list is put. `received: True` means just now."""
    depot = Depot()
    for step in steps:
        depot.now += HOUR
        if isinstance(step, int):
            depot.count(wheel=step)
        else:
            now = {"received": at(hours(depot.now))}
            depot.expect(*(x | now if x.get("received") is True else x for x in step))
    return depot.inventory.stock.get("wheel", 0)


def part(quantity):
    return [LINE | {"quantity_received": quantity}]


def whole(**fields):
    return [LINE | {"received": True} | fields]


@pytest.mark.parametrize(
    ("steps", "wheels"),
    [
        ([[LINE], part(8), 8, whole()], 20),
        ([part(8), 8, whole(received=at(3)), whole(received=at(3)), []], 20),
        ([part(8), 8, [], whole(expected=at(70))], 20),
        ([part(8), 8, whole(quantity=8)], 8),
        ([part(20), 20, whole()], 20),
        ([[LINE], part(8)], 8),
        ([[LINE], part(8), part(15), []], 15),
        ([[LINE], part(8), part(5)], 5),
        ([[LINE], part(8), whole()], 20),
        ([[LINE], part(8), 8, part(8), part(15)], 15),
        ([[LINE], 8, part(8)], 8),
        ([8, part(8), whole()], 20),
        ([[LINE], whole(), part(8)], 8),
    ],
)
def test_a_line_that_comes_in_parts_counts_once(steps, wheels):
    assert wheels_after(*steps) == wheels


@pytest.mark.parametrize("expected", [50, 100])
@pytest.mark.parametrize("came", [True, "2027-01-04"])
def test_lines_that_share_an_id_are_told_apart(expected, came):
    first, second = whole(received=at(1))[0], receipt("PO", "wheel", 20, expected)
    added = 40 if came is True else 20
    assert wheels_after([first, second], [second | {"received": came}]) == added
    assert wheels_after([first, second], [second]) == 20


@pytest.mark.parametrize(
    ("change", "wheels"),
    [
        ({"received": at(0.5)}, 20),
        ({"expected": at(9)}, 20),
        ({"quantity": 18}, 18),
        ({"received": None}, 0),
        ({"received": None, "expected": at(90)}, 0),
    ],
)
def test_a_corrected_line_replaces_itself(change, wheels):
    assert wheels_after(whole(), whole(**{"received": at(1)} | change)) == wheels


def test_a_part_of_a_line_teaches_no_lateness():
    depot = Depot()
    depot.expect(*part(8))
    assert depot.inventory.lateness == {}

"""A plant honours oven loads, yields and efficiency, and counts none of them twice."""

from datetime import timedelta

import pytest

from app.learning.lots import Lot, Reported
from app.learning.training import learn
from app.learning.yields import per_good_piece
from app.model.parsing import parse_request
from tests.shop.desk import HOUR, MONDAY, Desk, at, hours, order

CAST = [
    {"id": "cast", "resource": "m", "per_unit": 1},
    {"id": "test", "resource": "n", "per_unit": 0.1, "yield": 0.8},
]
BAKE = [{"id": "bake", "resource": "m", "per_cycle": 8, "cycle_quantity": 100}]


def desk_of(routing, efficiency=None):
    return Desk([{"id": "m", "efficiency": efficiency}, "n"], {"p": routing}, spread=0)


@pytest.mark.parametrize(
    ("routing", "efficiency", "quantity", "taken"),
    [(CAST, None, 80, 110), (CAST, 0.5, 80, 210), (BAKE, None, 100, 8), (BAKE, 0.8, 101, 20)],
)
def test_an_order_takes_what_its_pieces_need(routing, efficiency, quantity, taken):
    placed = desk_of(routing, efficiency).post(order("A", "p", quantity))
    assert hours(placed.quoted) == pytest.approx(taken, abs=0.02)


@pytest.mark.parametrize(
    ("routing", "spans", "quantity", "taken"),
    [
        (CAST, [200, 10], 160, 420),
        ([{"id": "cast", "resource": "m"}, {"id": "test", "yield": 0.8}], [200, 10], 80, 210),
        (BAKE, [16], 101, 32),
        (BAKE, [20], 101, 40),
    ],
)
def test_what_is_learnt_is_not_slowed_down_again(routing, spans, quantity, taken):
    desk, lots = desk_of(routing, 0.5), []
    operations = per_good_piece(desk.plant.routings["p"])
    for number in range(40):
        moment = release = MONDAY - timedelta(days=10 * (number + 1))
        reported = {}
        for operation, span in zip(operations, spans, strict=True):
            reported[operation.id] = Reported(moment, moment := moment + span * HOUR)
        lots.append(Lot(str(number), operations, "p", 80, release, reported))
    desk.learnt = learn(desk.plant, lots, MONDAY).model_copy(update={"arrivals": None})
    placed = desk.post(order("B", "p", quantity, on_time_probability=0.5))
    assert hours(placed.quoted) == pytest.approx(taken, rel=0.05)
    parse_request(desk.quote[0].model_dump(mode="json", exclude_none=True))


def test_the_floor_counts_its_own_pieces_and_scrap_within_the_yield_is_no_loss():
    def report(kind, operation, hour, **counts):
        desk.now = MONDAY + hour * HOUR
        (placed,) = desk.report(
            {"order": "A", "operation": operation, "type": kind, "at": at(hour)} | counts
        )
        desk.forecast()
        return placed

    desk = desk_of(CAST)
    desk.post(order("A", "p", 80))
    report("started", "cast", 0)
    placed = report("progress", "cast", 90, quantity_done=90)
    assert hours(placed.forecast.p50) == pytest.approx(110, abs=0.02)
    report("finished", "cast", 100, quantity_done=100)
    report("started", "test", 100)
    placed = report("progress", "test", 108, quantity_done=60, quantity_scrapped=20)
    assert not placed.lines[0].warnings
    placed = report("progress", "test", 109, quantity_done=60, quantity_scrapped=30)
    assert "yields 70 of its 80" in placed.lines[0].warnings[0].detail

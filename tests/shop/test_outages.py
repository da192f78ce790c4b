import random
from datetime import UTC, datetime, timedelta

import pytest

from app.model.plant import Plant
from app.shop.reports.outages import not_ended_by, open_outages, outages_in_force
from app.shop.reports.records import StoredReport

NOW = datetime(2027, 3, 1, tzinfo=UTC)
PLANT = Plant.model_validate({"resources": [{"id": "lathe", "machines": 3}]})


def at(hours):
    return None if hours is None else NOW + timedelta(hours=hours)


def down(hours, until=None, machines=None):
    return StoredReport("down", at(hours), resource="lathe", until=at(until), machines=machines)


def up(hours, machines=None):
    return StoredReport("up", at(hours), resource="lathe", machines=machines)


def hours_down(reports, worked=None):
    """For each machine that is down, the hours until it is back."""
    still = not_ended_by(open_outages(PLANT, reports, NOW), {"lathe": at(worked)} if worked else {})
    outages = outages_in_force(PLANT, still, NOW)
    back = [(o.until - NOW) / timedelta(hours=1) for o in outages for _ in range(o.machines or 3)]
    return sorted(back)


@pytest.mark.parametrize(
    ("reports", "expected"),
    [
        pytest.param([down(-1, 7)], [7, 7, 7], id="all machines"),
        pytest.param([down(-1, 7, 1)], [7], id="one of three"),
        pytest.param([down(-2, 7, 1), down(-1, 9, 1)], [7, 9], id="two failures add up"),
        pytest.param([down(-2, 7, 2), down(-1, 9, 2)], [7, 9, 9], id="never more than there are"),
        pytest.param([down(-2, 70), down(-1, 5)], [5, 5, 5], id="a new estimate replaces the old"),
        pytest.param([down(-2, 70, 1), down(-1, 5)], [5, 5, 70], id="one outlasts a stop of all"),
        pytest.param([down(-2, 7, 1), down(-2, 9, 1), up(-1)], [], id="up ends all"),
        pytest.param([down(-2, 7, 1), down(-2, 9, 1), up(-1, 1)], [9], id="the sooner one is up"),
        pytest.param([down(-2, 7), up(-1, 1)], [7, 7], id="one of all is up"),
        pytest.param([down(-2, 7, 1), up(-1, 2)], [], id="more up than down"),
        pytest.param([down(-99, -98, 1), down(-2, 7, 1), up(-1, 1)], [], id="up skips a past one"),
        pytest.param([up(-3), down(-2, 7, 1)], [7], id="an earlier up ends nothing"),
        pytest.param([down(-720, -718)], [], id="last month's is over"),
        pytest.param([down(-9, -1)], [3, 3, 3], id="just overdue is held a little longer"),
        pytest.param([down(-30, None, 1)], [30], id="without until, as long again"),
        pytest.param([down(-1, None, 1)], [4], id="without until, at least a usual repair"),
        pytest.param([down(-2, 7, 1), up(-1)._replace(withdrawn=True)], [7], id="up is withdrawn"),
    ],
)
def test_machines_are_down_as_reported_in_any_order_and_with_repeats(reports, expected):
    muddled = reports * 2
    random.Random(0).shuffle(muddled)
    assert hours_down(reports) == hours_down(muddled) == expected


def test_later_work_ends_an_outage_of_all_machines_only():
    reports = [down(-5, 9, 1), down(-4, 7)]
    assert hours_down(reports, worked=-4.5) == [7, 7, 9]
    assert hours_down(reports, worked=-3) == [9]
    assert hours_down([down(-4, 7, 3)], worked=-3) == []
    assert hours_down([down(-9), down(-4, 7, 1), up(-2, 1)], worked=-8) == []

"""What a quote says of a requested date, and of times that do not vary."""

import pytest

from tests.engine.asking import finishing_at, quoted, side_by_side, warnings_of


@pytest.mark.parametrize(("requested", "chance"), [(0.5, 0), (3, 0.3), (9, 0.9), (12, 1)])
def test_a_request_has_its_chance_and_warns_if_the_date_is_later(requested, chance):
    schedule = finishing_at([range(1, 11)] * 2, [{"requested": requested}, {}])
    result = quoted(schedule, on_time_probability=0.9)
    assert [m.requested_probability for m in result.milestones] == [chance, None]
    assert ("requested_date_missed" in warnings_of(result)) == (chance < 0.9)


@pytest.mark.parametrize(
    ("fields", "is_fixed"),
    [
        ({}, True),
        ({"risks": [{"id": "r", "probability": 1, "delay": 1}]}, True),
        ({"risks": [{"id": "r", "probability": 0.5, "delay": 1}]}, False),
        ({"spread": 0.1}, False),
    ],
)
def test_fixed_times_do_not_pass_for_certain(fields, is_fixed):
    result = quoted(side_by_side([1, {"type": "uniform", "min": 2, "max": 2}]) | fields)
    assert ("no_uncertainty" in warnings_of(result)) == is_fixed

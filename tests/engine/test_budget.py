"""How a budget is shared out: against the linear programme, and on cases worked by hand."""

import math

import numpy as np
import pytest

from app.model.errors import QuoteFailedError
from tests.engine.asking import dues, finishing_at, quoted, warnings_of
from tests.oracle.budget import least_risk

ONE_TO_TEN = list(range(1, 11))


def random_case(seed):
    """Finishes with many ties or none, and milestones with weights, floors and promises."""
    random = np.random.default_rng(seed)
    finishes = random.gamma(4, 3, (random.integers(1, 6), random.choice([1, 2, 5, 8, 40])))
    finishes = finishes.round(random.choice([-1, 0, 6]))
    if seed % 5 == 0:
        finishes[0] = finishes[0, 0]
    milestones = []
    for _ in finishes:
        options = {
            "weight": float(random.choice([0.01, 0.5, 2, 30])),
            "requested": float(random.integers(-10, 25)),
            "min_on_time_probability": float(random.choice([0.125, 0.5, 0.75, 1])),
            "promised": float(random.integers(10, 30)),
        }
        chances = [0.6, 0.3, 0.3, 0.15] if seed % 3 else [0.6, 0, 0, 0]
        chosen = random.random(4) < chances
        milestones.append(
            {k: v for (k, v), use in zip(options.items(), chosen, strict=True) if use}
        )
    return finishes, milestones, float(random.choice([0, 0.01, 0.3, 2, 10, 200]))


def bounds_of(milestone, finishes):
    if "promised" in milestone:
        return milestone["promised"], milestone["promised"]
    floors = [milestone.get("requested", -math.inf)]
    if "min_on_time_probability" in milestone:
        rank = math.ceil(milestone["min_on_time_probability"] * len(finishes))
        floors.append(np.sort(finishes)[rank - 1])
    return max(floors), math.inf


@pytest.mark.parametrize("seed", range(200))
def test_the_dates_are_feasible_and_as_good_as_the_linear_programmes(seed):
    finishes, milestones, budget = random_case(seed)
    weights = np.array([milestone.get("weight", 1) for milestone in milestones])
    bounds = list(map(bounds_of, milestones, finishes))
    best = least_risk(finishes, weights, budget, bounds)
    schedule = finishing_at(finishes, milestones)
    if best is None:
        with pytest.raises(QuoteFailedError) as failure:
            quoted(schedule, contingency_budget=budget)
        assert failure.value.code == "budget_infeasible"
        assert least_risk(finishes, weights, failure.value.minimum_budget + 1e-6, bounds)
        assert not least_risk(finishes, weights, failure.value.minimum_budget - 1e-4, bounds)
        return

    result = quoted(schedule, contingency_budget=budget)
    dates = np.array([milestone.due for milestone in result.milestones])
    lateness = (finishes - dates[:, None]).clip(0).mean(axis=1)
    on_time = finishes <= dates[:, None] + 1e-9
    assert result.risk == pytest.approx(best, abs=1e-6)
    assert result.risk == pytest.approx(weights @ dates + budget)
    assert all(low - 1e-9 <= a <= high + 1e-9 for a, (low, high) in zip(dates, bounds, strict=True))
    assert [m.contingency for m in result.milestones] == pytest.approx(lateness, abs=1e-8)
    assert result.budget_used == pytest.approx(weights @ lateness, abs=1e-7)
    assert result.budget_used <= budget + 1e-7
    assert [m.on_time_probability for m in result.milestones] == list(on_time.mean(axis=1))
    assert result.all_on_time_probability == on_time.all(axis=0).mean()


def test_no_budget_quotes_the_latest_scenario():
    assert dues(finishing_at([[3, 9, 5], [7, 1, 2]])) == {"M0": 9, "M1": 7}


def test_a_weight_does_not_make_a_date_safer_than_its_neighbours():
    schedule = finishing_at([ONE_TO_TEN, ONE_TO_TEN], [{"weight": 9}, {}])
    assert dues(schedule, contingency_budget=3) == pytest.approx({"M0": 8, "M1": 8})


def test_a_floor_does_and_its_neighbour_gets_the_budget():
    schedule = finishing_at([ONE_TO_TEN, ONE_TO_TEN], [{"min_on_time_probability": 0.9}, {}])
    assert dues(schedule, contingency_budget=1.1) == pytest.approx({"M0": 9, "M1": 6})


def test_a_requested_date_can_leave_budget_unspent():
    result = quoted(finishing_at([ONE_TO_TEN], [{"requested": 9}]), contingency_budget=2)
    assert (result.milestones[0].due, result.budget_used) == pytest.approx((9, 0.1))
    assert result.contingency_budget == 2


def test_a_promise_is_charged_first():
    schedule = finishing_at([ONE_TO_TEN, ONE_TO_TEN], [{"promised": 6}, {}])
    assert dues(schedule, contingency_budget=1.3) == pytest.approx({"M0": 6, "M1": 8})


def test_the_minimum_budget_that_a_failure_names_is_enough():
    schedule = finishing_at([ONE_TO_TEN, ONE_TO_TEN], [{"promised": 6.1, "weight": 0.7}, {}])
    with pytest.raises(QuoteFailedError, match="promises") as failure:
        quoted(schedule, contingency_budget=0.5)
    assert failure.value.minimum_budget == pytest.approx(0.7 * 0.96)
    retried = dues(schedule, contingency_budget=failure.value.minimum_budget)
    assert retried == pytest.approx({"M0": 6.1, "M1": 10})


def test_a_bare_requested_or_promised_date_means_its_end():
    schedule = finishing_at([[1], [1]], [{"requested": "2027-01-05"}, {"promised": "2027-01-06"}])
    result = quoted(schedule)
    assert [m.due for m in result.milestones] == [40, 64]
    assert [str(m.ship_date) for m in result.milestones] == ["2027-01-05", "2027-01-06"]


def test_budget_beyond_the_uncertainty_shifts_every_date_alike():
    schedule = finishing_at([[10, 14], [20, 22]], [{"weight": 3}, {}])
    result = quoted(schedule, contingency_budget=3 * 2 + 1 + 4 * 0.5)
    assert [m.due for m in result.milestones] == pytest.approx([9.5, 19.5])
    assert result.risk == pytest.approx(3 * 12 + 21)
    assert {"budget_exceeds_uncertainty", "unlikely_due_date"} <= warnings_of(result)


@pytest.mark.parametrize(
    ("probability", "due"), [(0.001, 1), (0.07, 7), (0.28, 28), (0.555, 56), (0.9, 90), (1, 100)]
)
def test_a_target_probability_quotes_that_scenario_and_reports_its_budget(probability, due):
    schedule = finishing_at([range(1, 101)], [{"weight": 2}])
    result = quoted(schedule, on_time_probability=probability)
    needed = 2 * sum(range(101 - due)) / 100
    assert result.milestones[0].due == due
    assert (result.contingency_budget, result.budget_used) == pytest.approx((needed, needed))


def test_floors_and_promises_hold_under_a_target_probability():
    floors = [{"requested": 7.5}, {"min_on_time_probability": 0.9}, {"promised": 2}, {}]
    result = dues(finishing_at([ONE_TO_TEN] * 4, floors), on_time_probability=0.5)
    assert result == {"M0": 7.5, "M1": 9, "M2": 2, "M3": 5}

import math

import pytest
from scipy import stats

from app.engine.explaining.tradeoff import tradeoff
from app.engine.pricing import finishes
from app.engine.quoting import quote
from app.model.errors import InvalidInputError
from tests.explanations.shops import job, normal, request_for, uniform

BOUNDED = [
    {"id": "A", "weight": 3},
    {"id": "B", "requested": 21},
    {"id": "C", "promised": 18},
    {"id": "D", "min_on_time_probability": 0.9},
]


def bounded_request(**target):
    jobs = [job(name, uniform(5, 10), normal(10, 2)) for name in "ABCD"]
    return request_for(*jobs, milestones=BOUNDED, scenarios=1000, **target)


def test_the_curve_of_a_uniform_finish_follows_its_closed_form():
    (milestone,) = tradeoff(request_for(job("A", uniform(10, 30)))).milestones
    assert len(milestone.curve) > 25
    for point in milestone.curve:
        assert point.due == pytest.approx(30 - math.sqrt(40 * point.contingency_budget), abs=0.02)
        assert point.on_time_probability == pytest.approx((point.due - 10) / 20, abs=0.002)
        assert point.contingency == pytest.approx(point.contingency_budget)


def test_independent_milestones_are_all_on_time_with_the_product_of_their_chances():
    found = tradeoff(request_for(job("A", uniform(0, 9)), job("B", normal(20, 3))))
    for point in found.budgets:
        assert point.all_on_time_probability == pytest.approx(
            point.mean_on_time_probability**2, abs=0.005
        )


@pytest.mark.parametrize(
    "target",
    [
        {"contingency_budget": 2},
        {"on_time_probability": 0.9},
        {"contingency_budget": 3, "robust": True},
    ],
)
def test_each_point_is_what_a_quote_at_its_budget_says(target):
    found = tradeoff(bounded_request(**target))
    budgets = [point.contingency_budget for point in found.budgets]
    assert budgets == sorted(set(budgets))
    (own,) = (point for point in found.budgets if point.quoted)
    assert own.risk == quote(bounded_request(**target)).result.risk
    for at, point in enumerate(found.budgets):
        again = bounded_request(contingency_budget=budgets[at], robust="robust" in target)
        result = quote(again).result
        assert point.risk == pytest.approx(result.risk)
        assert point.all_on_time_probability == pytest.approx(result.all_on_time_probability)
        for shown, quoted in zip(found.milestones, result.milestones, strict=True):
            for field in ("due", "contingency", "on_time_probability"):
                assert getattr(shown.curve[at], field) == pytest.approx(
                    getattr(quoted, field), abs=1e-6
                )


def test_the_histogram_is_that_of_the_finish():
    (milestone,) = tradeoff(request_for(job("A", normal(20, 3), normal(30, 4)))).milestones
    for each in milestone.distribution:
        before, by_end = stats.norm(50, 5).cdf([each.begin, each.end])
        assert each.cumulative_probability == pytest.approx(by_end, abs=0.004)
        assert each.probability == pytest.approx(by_end - before, abs=0.005)
    assert each.cumulative_probability >= 0.998


def test_a_certain_finish_has_one_bin():
    (milestone,) = tradeoff(request_for(job("A", 7), contingency_budget=0)).milestones
    assert [(b.begin, b.end, b.probability) for b in milestone.distribution] == [(7, 7, 1)]
    assert [(point.due, point.on_time_probability) for point in milestone.curve] == [(7, 1)]


def test_a_quote_to_a_precision_is_explained_on_its_own_scenarios():
    request = request_for(job("A", normal(20, 3), uniform(0, 9)), precision=0.004)
    found, result = tradeoff(request), quote(request).result
    assert found.scenarios == result.scenarios > 10_000
    assert found.milestones[0].due == result.milestones[0].due


def test_a_shop_too_large_to_hold_gives_the_same_curve(monkeypatch):
    whole = tradeoff(bounded_request(contingency_budget=2))
    monkeypatch.setattr(finishes, "MOST_SORTED", 1000)
    monkeypatch.setattr(finishes, "MOST_HELD", 3000)
    assert tradeoff(bounded_request(contingency_budget=2)) == whole


def test_naming_a_milestone_only_shortens_the_list():
    request = bounded_request(contingency_budget=2)
    whole, one = tradeoff(request), tradeoff(request, "B")
    assert (one.budgets, one.milestones) == (whole.budgets, whole.milestones[1:2])
    with pytest.raises(InvalidInputError, match="unknown milestone 'BB'; the nearest is 'B'"):
        tradeoff(request, "BB")

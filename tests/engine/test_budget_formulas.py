"""Dates against closed forms, SciPy's distributions and Scarf's bound."""

import math

import numpy as np
import pytest
from scipy import integrate, optimize, stats

from tests.engine.asking import dues, finishing_at, quoted, side_by_side, warnings_of
from tests.oracle.chance import Means, law

MANY = 400_000
STANDARD_ERRORS = 4.5
DURATIONS = [
    {"type": "uniform", "min": 2, "max": 9},
    {"type": "triangular", "min": 2, "mode": 3, "max": 9},
    {"type": "triangular", "min": 2, "mode": 9, "max": 9},
    {"type": "pert", "min": 3, "mode": 4, "max": 9},
    {"type": "pert", "min": 3, "mode": 3, "max": 90},
    {"type": "normal", "mean": 10, "sd": 2},
    {"type": "normal", "mean": 1, "sd": 2},
    {"type": "lognormal", "mean": 10, "sd": 0.5},
    {"type": "lognormal", "mean": 10, "sd": 20},
    {"type": "gamma", "mean": 10, "sd": 0.1},
    {"type": "gamma", "mean": 10, "sd": 7},
    {"type": "gamma", "mean": 10, "sd": 30},
    {"type": "weibull", "mean": 10, "sd": 1},
    {"type": "weibull", "mean": 10, "sd": 20},
    {"type": "exponential", "mean": 4},
    {"type": "histogram", "edges": [1, 2, 4, 50, 60], "weights": [700, 299, 0, 1]},
]


def label(duration):
    return "-".join(str(value) for value in duration.values() if not isinstance(value, list))


def lateness_moment(duration, due, power):
    """E[max(z - due, 0) ** power], integrated over the log of the chance to be later still."""
    distribution = law(duration)
    logs = np.linspace(-30, math.log(distribution.sf(due)), 20_001)
    late = distribution.isf(np.exp(logs)) - due
    return integrate.trapezoid(late**power * np.exp(logs), logs)


@pytest.mark.parametrize("duration", DURATIONS, ids=label)
def test_percentiles_and_mean_are_scipys(duration):
    (milestone,) = quoted(side_by_side([duration]), scenarios=MANY).milestones
    distribution = law(duration)
    for name, value in milestone.percentiles:
        level = int(name[1:]) / 100
        error = STANDARD_ERRORS * math.sqrt(level * (1 - level) / MANY)
        low, high = distribution.ppf([level - error, level + error]).clip(0)
        assert low <= value <= high, name
    error = STANDARD_ERRORS * distribution.std() / math.sqrt(MANY)
    assert milestone.expected_finish == pytest.approx(Means().value(duration), abs=error)


@pytest.mark.parametrize("duration", DURATIONS, ids=label)
def test_the_tail_is_neither_clipped_nor_flattened(duration):
    # Each of the sample's eight parts has one draw in each of its strata, so none is off by two.
    scenarios, chances = 2**19, np.array([0.01, 1e-3, 1e-4, 3e-5])
    schedule = side_by_side([duration])
    schedule["milestones"] = [
        {"id": str(chance), "after": ["M0"], "min_on_time_probability": 1 - chance}
        for chance in chances.tolist()
    ]
    dates = list(dues(schedule, on_time_probability=0.5, scenarios=scenarios).values())
    assert law(duration).sf(dates) == pytest.approx(chances, abs=8 / scenarios)


@pytest.mark.parametrize("chance_late", [0.2, 2e-4])
@pytest.mark.parametrize("duration", DURATIONS, ids=label)
def test_a_date_really_costs_its_budget_even_far_in_the_tail(duration, chance_late):
    budget = lateness_moment(duration, law(duration).isf(chance_late), 1)
    result = quoted(side_by_side([duration]), contingency_budget=budget, scenarios=MANY)
    due = result.milestones[0].due
    error = STANDARD_ERRORS * math.sqrt(lateness_moment(duration, due, 2) / MANY)
    assert lateness_moment(duration, due, 1) == pytest.approx(budget, abs=min(error, budget / 4))


def test_empirical_values_come_up_by_their_weights_and_nothing_lies_between():
    duration = {"type": "empirical", "values": [5, 1000, 2, 77], "weights": [2999, 1, 7000, 0]}
    for probability, due, share in [(0.5, 2, 0.7), (0.9, 5, 0.9999), (1, 1000, 1)]:
        result = quoted(side_by_side([duration]), on_time_probability=probability, scenarios=MANY)
        error = STANDARD_ERRORS * math.sqrt(share * (1 - share) / MANY)
        assert result.milestones[0].due == due
        assert result.milestones[0].on_time_probability == pytest.approx(share, abs=error)


@pytest.mark.parametrize(
    "duration",
    [
        {"type": "uniform", "min": 3, "max": 3},
        *({"type": kind, "min": 3, "mode": 3, "max": 3} for kind in ("triangular", "pert")),
        *({"type": k, "mean": 3, "sd": 0} for k in ("normal", "lognormal", "gamma", "weibull")),
        {"type": "empirical", "values": [3]},
        {"type": "histogram", "edges": [3, 3], "weights": [1]},
    ],
    ids=label,
)
def test_a_spread_of_zero_is_a_fixed_time(duration):
    (milestone,) = quoted(side_by_side([duration])).milestones
    assert (milestone.due, milestone.percentiles.p10, milestone.due_standard_error) == (3, 3, 0)


@pytest.mark.parametrize(
    ("duration", "budget", "due"),
    [
        ({"type": "uniform", "min": 10, "max": 30}, 0.4, 30 - math.sqrt(2 * 0.4 * 20)),
        ({"type": "exponential", "mean": 8}, 0.5, 8 * math.log(8 / 0.5)),
    ],
)
def test_closed_forms_for_one_milestone(duration, budget, due):
    result = quoted(side_by_side([duration]), contingency_budget=budget, scenarios=MANY)
    (milestone,) = result.milestones
    assert milestone.due == pytest.approx(due, abs=STANDARD_ERRORS * milestone.due_standard_error)
    assert milestone.due_standard_error < 0.005 * due


def test_normal_milestones_all_lie_as_many_deviations_above_their_means():
    means, sds, weights, budget = [50, 80, 200], [2, 10, 5], [1, 0.5, 3], 1.5
    schedule = side_by_side(
        [{"type": "normal", "mean": mean, "sd": sd} for mean, sd in zip(means, sds, strict=True)],
        [{"weight": weight} for weight in weights],
    )
    share = budget / np.dot(weights, sds)
    k = optimize.brentq(lambda k: stats.norm.pdf(k) - k * stats.norm.sf(k) - share, -5, 5)
    result = quoted(schedule, contingency_budget=budget, scenarios=MANY)
    dates = np.array([milestone.due for milestone in result.milestones])
    assert (dates - means) / sds == pytest.approx([k] * 3, abs=0.015)


def worst_lateness(finishes, due):
    """Scarf's bound on the expected lateness of any finish with this mean and deviation."""
    slack = due - finishes.mean()
    return (math.hypot(finishes.std(), slack) - slack) / 2


def test_robust_dates_follow_scarfs_formula():
    finishes, weights = np.random.default_rng(1).gamma([[2], [9]], 3, (2, 2000)), np.array([2, 0.5])
    schedule = finishing_at(finishes, [{"weight": float(weight)} for weight in weights])
    result = quoted(schedule, contingency_budget=1.5, robust=True)
    sds = finishes.std(axis=1)
    shares = 1.5 * sds / (weights @ sds)
    dates = finishes.mean(axis=1) + sds**2 / (4 * shares) - shares
    assert [m.contingency for m in result.milestones] == pytest.approx(shares, rel=1e-3)
    assert [m.due for m in result.milestones] == pytest.approx(dates, rel=1e-3)
    assert result.risk > quoted(schedule, contingency_budget=1.5).risk


def test_robust_dates_leave_to_the_others_what_floors_and_promises_do_not_need():
    finishes = np.random.default_rng(2).gamma(9, 3, (3, 2000))
    schedule = finishing_at(finishes, [{"requested": 90}, {"promised": 60}, {}])
    dates = [m.due for m in quoted(schedule, contingency_budget=3, robust=True).milestones]
    assert dates[:2] == [90, 60]
    assert sum(map(worst_lateness, finishes, dates)) == pytest.approx(3, rel=1e-3)


def test_a_robust_probability_holds_for_the_worst_distribution_by_cantellis_inequality():
    finishes = np.random.default_rng(3).gamma(9, 3, (1, 2000))
    result = quoted(finishing_at(finishes), on_time_probability=0.9, robust=True)
    assert result.milestones[0].due == pytest.approx(finishes.mean() + 3 * finishes.std(), rel=1e-3)


@pytest.mark.parametrize(
    ("budget", "codes"),
    [
        (0.2, set()),
        (0.000001, {"thin_tail"}),
        (2, {"unlikely_due_date"}),
        (6, {"unlikely_due_date", "budget_exceeds_uncertainty"}),
    ],
)
def test_warnings_name_a_date_that_cannot_be_trusted(budget, codes):
    schedule = side_by_side([{"type": "uniform", "min": 10, "max": 20}])
    assert warnings_of(quoted(schedule, contingency_budget=budget)) == codes

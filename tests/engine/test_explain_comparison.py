import pytest
from scipy import optimize, stats

from app.engine.explaining.comparison import comparison
from app.engine.quoting import quote
from app.model.explanation import MethodSettings
from app.model.request import QuoteRequest
from tests.engine.mixtures import mixture
from tests.explanations.shops import DAY_SHIFT, job, normal, request_for, uniform

Z90 = stats.norm.ppf(0.9)


def by_method(request, **settings):
    return {m.method: m for m in comparison(request, None, MethodSettings(**settings)).methods}


def normal_lateness(k):
    return stats.norm.pdf(k) - k * stats.norm.sf(k)


def test_each_method_gives_its_textbook_date_and_score_on_a_normal_chain():
    request = request_for(job("A", normal(40, 3), normal(60, 4)), contingency_budget=0.5)
    found, z = by_method(request, level=0.8, buffer=0.07, deviations=1.5), stats.norm.ppf(0.8)
    dates = {
        "contingency_budget": 100
        + 5 * optimize.brentq(lambda k: 5 * normal_lateness(k) - 0.5, 0, 3),
        "robust": 100 + 25 / (4 * 0.5) - 0.5,
        "critical_path": 100,
        "pert": 100 + 5 * z,
        "percentage_buffer": 107,
        "critical_chain": 100 + (3 * z + 4 * z) / 2,
        "mean_plus_sd": 107.5,
        "percentile": 100 + 5 * z,
        "cvar": 100 + 5 * stats.norm.pdf(z) / 0.2,
    }
    assert {name: m.lead_time for name, m in found.items()} == pytest.approx(dates, abs=0.04)
    for name, method in found.items():
        k = (dates[name] - 100) / 5
        assert method.on_time_rate == pytest.approx(stats.norm.cdf(k), abs=0.005)
        assert method.expected_lateness == pytest.approx(5 * normal_lateness(k), abs=0.01)
        assert method.quoted == (name == "contingency_budget")


def test_pert_overlooks_the_branches_that_merge():
    branches = [{"duration": normal(50, 5), "after": []}] * 4
    found = by_method(request_for(job("A", *branches)))
    assert found["pert"].lead_time == pytest.approx(50 + 5 * Z90, abs=0.02)
    assert found["pert"].on_time_rate == pytest.approx(0.9**4, abs=0.01)
    assert found["critical_path"].on_time_rate == pytest.approx(0.5**4, abs=0.01)
    assert found["percentile"].on_time_rate == pytest.approx(0.9, abs=0.01)


def test_a_chain_runs_through_a_machine_but_not_through_the_wait_after_it():
    ahead = job("A", {"resource": "m", "duration": normal(20, 3), "wait": normal(90, 9)})
    own = job("B", {"resource": "m", "duration": normal(20, 4), "wait": normal(60, 12)})
    found = by_method(request_for(ahead, own, resources=[{"id": "m"}]))
    assert found["pert"].milestones[1].due == pytest.approx(100 + 13 * Z90, abs=0.03)


def test_a_buffer_of_work_skips_the_weekend():
    # The mean ends on Friday at 15:00, so one hour of the buffer fits before Monday at 08:00.
    work = job("A", {"duration": normal(39, 2), "calendar": "days"}, {"wait": 3})
    found = by_method(request_for(work, calendars=[DAY_SHIFT]))
    assert found["critical_path"].lead_time == pytest.approx(4 * 24 + 7 + 3)
    assert found["pert"].lead_time == pytest.approx(7 * 24 + (2 * Z90 - 1) + 3, abs=0.01)
    assert found["pert"].on_time_rate == pytest.approx(0.9, abs=0.005)


def test_scores_come_from_scenarios_that_the_quote_never_saw():
    request = request_for(job("A", uniform(0, 10)), contingency_budget=0, scenarios=5)
    (quoted,), found = quote(request).result.milestones, by_method(request)
    assert quoted.on_time_probability == 1
    assert found["contingency_budget"].on_time_rate == pytest.approx(quoted.due / 10, abs=0.001)
    assert quoted.due < 9.9


def test_every_method_keeps_to_given_dates_and_totals_are_weighted():
    milestones = [{"id": "A", "promised": 8, "weight": 3}, {"id": "B", "requested": 100}]
    jobs = job("A", uniform(0, 10)), job("B", uniform(0, 10))
    found = by_method(request_for(*jobs, milestones=milestones, contingency_budget=5))
    assert len(found) == 9
    for method in found.values():
        assert [m.due for m in method.milestones] == [8, 100]
        totals = method.lead_time, method.expected_lateness, method.on_time_rate
        assert totals == pytest.approx((31, 3 * 0.2, 0.9), abs=0.002)


@pytest.mark.parametrize(
    ("budget", "milestone", "cause"),
    [
        (0, {}, "no robust date is certain"),
        (1, {"min_on_time_probability": 1}, "no robust date is certain"),
        (1e-12, {}, "decades away"),
        (0.3, {"promised": 8}, "promises alone"),
    ],
)
def test_a_method_with_no_dates_is_left_out_with_a_warning(budget, milestone, cause):
    fields = {"milestones": [{"id": "A", **milestone}], "contingency_budget": budget}
    found = comparison(request_for(job("A", uniform(0, 10)), **fields))
    assert len(found.methods) == 8
    assert [(w.code, cause in w.detail) for w in found.warnings] == [("method_left_out", True)]


def test_listed_scenarios_are_said_not_to_be_fresh():
    found = comparison(request_for(job("A", {"type": "scenarios", "values": [1, 2, 6]})))
    assert (found.scenarios, [w.code for w in found.warnings]) == (3, ["scenarios_not_fresh"])


@pytest.mark.parametrize("seed", range(20))
def test_on_any_floor_the_quoted_method_has_the_quotes_dates(seed):
    target = {"on_time_probability": 0.9, "robust": seed % 2 == 1}
    request = QuoteRequest(schedule=mixture(seed, uncertain=True), scenarios=512, **target)
    found = by_method(request)
    dates = {name: [m.due for m in method.milestones] for name, method in found.items()}
    (quoted,) = (name for name, method in found.items() if method.quoted)
    assert dates[quoted] == [m.due for m in quote(request).result.milestones]
    for earlier, later in [("critical_path", "pert"), ("percentile", "cvar")]:
        assert all(a <= b + 1e-6 for a, b in zip(dates[earlier], dates[later], strict=True))

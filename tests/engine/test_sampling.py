"""The random numbers, the errors stated for them, and what must leave them unchanged."""

import math

import numpy as np
import pytest
from scipy.stats import qmc

from app.engine import quoting, simulation
from app.engine.kernel.sequences import BITS, DIMENSIONS, DIRECTIONS
from app.engine.pricing import finishes
from tests.engine.asking import job, quoted, side_by_side, warnings_of
from tests.engine.mixtures import RULES, mixture

EXPONENTIAL = side_by_side([{"type": "exponential", "mean": 8}])
TARGETS = {
    "budget": {"contingency_budget": 0.5},
    "probability": {"on_time_probability": 0.9},
    "robust": {"contingency_budget": 0.5, "robust": True},
}


def flow_shop(jobs, machines):
    time = {"type": "lognormal", "mean": 5, "sd": 2}
    operations = [{"resource": f"m{m}", "duration": time} for m in range(machines)]
    return {
        "resources": [{"id": f"m{m}"} for m in range(machines)],
        "jobs": [job(f"J{j}", *operations) for j in range(jobs)],
    }


SCHEDULES = {
    "one draw": EXPONENTIAL,
    "unlike milestones": side_by_side([{"type": "gamma", "mean": 20, "sd": s} for s in (6, 1, 3)]),
    "more draws than dimensions": flow_shop(4, 12),
}


@pytest.mark.parametrize("bit", range(18))
def test_the_direction_numbers_are_those_of_scipys_sobol_sequence(bit):
    # SciPy runs in Gray code order, in which this point is one direction number by itself.
    sobol = qmc.Sobol(DIMENSIONS, scramble=False, bits=BITS)
    sobol.fast_forward(2 ** (bit + 1) - 1)
    assert list(sobol.random(1)[0] * 2**BITS) == list(DIRECTIONS[:, bit])


@pytest.mark.parametrize("target", TARGETS)
@pytest.mark.parametrize("schedule", SCHEDULES)
def test_the_standard_error_is_how_far_a_date_moves_with_the_seed(schedule, target):
    runs = [quoted(SCHEDULES[schedule], seed=s, **TARGETS[target]).milestones for s in range(100)]
    for quotes in zip(*runs, strict=True):
        stated = math.sqrt(np.mean([quote.due_standard_error**2 for quote in quotes]))
        assert stated == pytest.approx(np.std([quote.due for quote in quotes], ddof=1), rel=0.3)


@pytest.mark.parametrize("budget", [0, 100])
def test_it_is_of_the_right_size_beyond_the_first_and_last_scenarios(budget):
    fields = {"contingency_budget": budget, "scenarios": 2000}
    runs = [quoted(flow_shop(3, 3), seed=seed, **fields).milestones[1] for seed in range(100)]
    stated = math.sqrt(np.mean([quote.due_standard_error**2 for quote in runs]))
    assert 0.5 < stated / np.std([quote.due for quote in runs]) < 2


def test_the_true_date_is_mostly_within_two_standard_errors():
    runs = [quoted(EXPONENTIAL, contingency_budget=0.5, seed=s).milestones[0] for s in range(200)]
    covered = [abs(m.due - 8 * math.log(16)) <= 2 * m.due_standard_error for m in runs]
    assert 0.8 <= np.mean(covered) < 1


def test_a_precision_takes_the_scenarios_that_it_needs():
    rough, fine = (quoted(EXPONENTIAL, contingency_budget=0.5, precision=p) for p in (0.5, 0.002))
    assert fine.scenarios > 4 * rough.scenarios
    assert 0 < fine.milestones[0].due_standard_error <= 0.002
    assert fine.milestones[0].due == pytest.approx(8 * math.log(16), abs=4 * 0.002)
    assert not fine.warnings
    assert quoted(EXPONENTIAL, contingency_budget=0.5, scenarios=fine.scenarios) == fine


def test_a_rare_risk_is_warned_of_and_a_precision_looks_for_it():
    schedule = side_by_side([1]) | {"risks": [{"id": "fire", "probability": 5e-5, "delay": 1000}]}
    assert "rare_risk" in warnings_of(quoted(schedule, contingency_budget=0.01))
    result = quoted(schedule, contingency_budget=0.01, precision=50)
    assert result.milestones[0].due == pytest.approx(1001 - 0.01 / 5e-5, abs=3 * 50)
    assert "rare_risk" not in warnings_of(result)


def test_a_certain_risk_is_not_rare_though_one_scenario_is_enough():
    result = quoted(side_by_side([1]) | {"risks": [{"id": "audit", "probability": 1, "delay": 4}]})
    assert (result.scenarios, result.milestones[0].due, warnings_of(result)) == (
        1,
        5,
        {"no_uncertainty"},
    )


def test_a_precision_out_of_reach_is_a_warning(monkeypatch):
    monkeypatch.setattr(quoting, "_MOST_SCENARIOS", 50_000)
    result = quoted(EXPONENTIAL, contingency_budget=0.5, precision=1e-9)
    assert (result.scenarios, warnings_of(result)) == (50_000, {"precision_not_reached"})


@pytest.mark.parametrize("seed", range(6))
def test_any_number_of_threads_gives_the_same_numbers(seed, monkeypatch):
    # A schedule this small would otherwise get one thread, however many were offered.
    monkeypatch.setattr(simulation, "_WORK_PER_THREAD", 1)
    schedule = mixture(seed, RULES if seed % 2 else None, uncertain=True)
    fields = {"contingency_budget": 0.5, "scenarios": 3001, "seed": seed}
    alone = quoted(schedule, threads=1, **fields)
    assert all(quoted(schedule, threads=threads, **fields) == alone for threads in (2, 5, 64))


@pytest.mark.parametrize("target", TARGETS)
@pytest.mark.parametrize(
    ("rows_held", "rows_sorted"), [(1000, 2), (3, 2), (0.5, 0.001)], ids=["all", "some", "one"]
)
def test_milestones_priced_in_groups_get_the_same_numbers(
    target, rows_held, rows_sorted, monkeypatch
):
    schedule = flow_shop(41, 2)
    terms = [{}, {"weight": 3}, {"requested": 150}, {"min_on_time_probability": 0.99}, {}]
    schedule["milestones"] = [{"id": f"J{j}", **terms[j % 5]} for j in range(41)]
    schedule["milestones"][7] = {"id": "J7", "promised": 90}
    fields = TARGETS[target] | {"scenarios": 1000}
    if "contingency_budget" in fields:
        fields["contingency_budget"] = 20
    together = quoted(schedule, **fields)
    monkeypatch.setattr(finishes, "MOST_HELD", int(rows_held * 1000))
    monkeypatch.setattr(finishes, "MOST_SORTED", int(rows_sorted * 16 * 1000))
    assert quoted(schedule, **fields) == together


def test_another_seed_gives_other_numbers():
    seeds = (0, 1, 2**32, 2**63 - 1)
    assert len({quoted(EXPONENTIAL, scenarios=500, seed=seed).risk for seed in seeds}) == 4

"""The search, held against brute force and against the slow simulation."""

import random
from itertools import permutations

import numpy as np
import pytest

from app.engine.planning import plan
from app.engine.quoting import quote
from app.model.errors import QuoteFailedError
from app.model.parsing import parse_request
from tests.engine.asking import job, listed, quoted
from tests.engine.mixtures import mixture
from tests.oracle.clock import MONDAY

FAMILIES = "abc"


def searched(schedule, iterations=20_000, threads=1, on_progress=lambda progress: None, **fields):
    target = {} if "on_time_probability" in fields else {"contingency_budget": 0}
    asked = {"schedule": {"start": MONDAY} | schedule, "optimize": {"iterations": iterations}}
    return quote(parse_request(asked | target | fields), threads=threads, on_progress=on_progress)


def sequence_on(quotation, resource):
    return [entry.job for entry in plan(quotation.planned).sequences[resource]]


class OneMachine:
    """Jobs of a few families on one press, and the risk of any order of them by plain sums."""

    def __init__(self, seed, jobs, scenarios):
        chance = np.random.default_rng(seed)
        self.times = chance.integers(1, 12, (jobs, scenarios)).astype(float)
        self.families = chance.integers(0, len(FAMILIES), jobs)
        self.changeovers = chance.integers(1, 9, (3, 3)) * (1 - np.eye(3))
        self.weights = chance.integers(1, 5, jobs).astype(float)
        self.releases = chance.integers(0, 15, jobs) * (chance.random(jobs) < 0.4)
        self.requested = chance.integers(10, 45, jobs) * (chance.random(jobs) < 0.3)

    def schedule(self):
        changeovers = [
            {"from": FAMILIES[a], "to": FAMILIES[b], "duration": self.changeovers[a, b]}
            for a, b in permutations(range(3), 2)
        ]
        jobs = [
            job(
                f"J{j}",
                {"resource": "press", "duration": listed(*times), "family": FAMILIES[family]},
                release=int(self.releases[j]),
            )
            for j, (times, family) in enumerate(zip(self.times, self.families, strict=True))
        ]
        milestones = [
            {"id": f"J{j}", "weight": weight, "requested": int(self.requested[j])}
            for j, weight in enumerate(self.weights)
        ]
        resources = [{"id": "press", "changeovers": changeovers}]
        return {"resources": resources, "jobs": jobs, "milestones": milestones}

    def least_risk(self, budget):
        orders = np.array(list(permutations(range(len(self.times)))))
        finishes = np.empty((len(orders), *self.times.shape))
        free, family = 0.0, self.families[orders[:, 0]]
        for jobs in orders.T:
            changeover = self.changeovers[family, self.families[jobs]][:, None]
            free = np.maximum(free, self.releases[jobs, None]) + changeover + self.times[jobs]
            finishes[np.arange(len(orders)), jobs], family = free, self.families[jobs]
        return self._risks(finishes, budget).min()

    def _risks(self, finishes, budget):
        """By duality: the most, over prices of lateness, of the least cost of each date."""
        scenarios, floors = finishes.shape[2], self.requested[None, :, None]
        dates = np.concatenate([np.maximum(finishes, floors), floors + 0 * finishes[..., :1]], 2)
        lateness = np.maximum(finishes[:, :, None] - dates[..., None], 0).mean(axis=3)
        prices = [0, *(scenarios / late for late in range(1, scenarios + 1))]
        costs = [(dates + p * lateness).min(axis=2) @ self.weights - p * budget for p in prices]
        return np.max(costs, axis=0) + budget


@pytest.mark.parametrize("seed", range(18))
def test_one_machine_with_changeovers_equals_brute_force(seed):
    shop = OneMachine(seed, jobs=(7, 7, 5)[seed % 3], scenarios=(1, 6)[seed % 2])
    budget = (0, 0.7, 6)[seed // 6]
    found = searched(shop.schedule(), contingency_budget=budget).result
    assert found.risk == pytest.approx(shop.least_risk(budget))


@pytest.mark.parametrize("seed", range(6))
def test_a_tiny_shop_gets_its_best_order_however_few_the_moves(seed):
    shop = OneMachine(seed, jobs=(4, 5)[seed % 2], scenarios=3)
    found = searched(shop.schedule(), iterations=1, contingency_budget=0.7).result
    assert found.risk == pytest.approx(shop.least_risk(0.7))


@pytest.mark.parametrize(
    "target",
    [
        {"contingency_budget": 0.5},
        {"contingency_budget": 0.5, "robust": True},
        {"on_time_probability": 0.9},
    ],
)
def test_with_drawn_durations_it_finds_the_best_of_all_orders(target):
    spreads = [(4, 3.5), (4.5, 0.2), (6, 1), (3, 2.5), (5, 0.5)]
    jobs = [
        job(f"J{j}", {"resource": "press", "duration": {"type": "gamma", "mean": mean, "sd": sd}})
        for j, (mean, sd) in enumerate(spreads)
    ]

    def risk_of(order):
        return quoted(
            {"resources": [{"id": "press", "sequence": order}], "jobs": jobs}, **target
        ).risk

    best = min(risk_of(list(order)) for order in permutations(entry["id"] for entry in jobs))
    found = searched({"resources": [{"id": "press"}], "jobs": jobs}, **target)
    assert found.result.risk == pytest.approx(best, rel=2e-3)
    assert best < 0.98 * risk_of(["J3", "J0", "J1", "J4", "J2"]), "shortest first would do"


def press_jobs(*durations, **resource):
    jobs = [job(f"J{j}", {"resource": "press", "duration": d}) for j, d in enumerate(durations)]
    return {"resources": [{"id": "press", **resource}], "jobs": jobs}


@pytest.mark.parametrize(
    ("pinned", "expected"),
    [(False, "3210"), (1, "0321"), (2, "0132"), (True, "0123")],
)
def test_pinned_work_keeps_its_turn(pinned, expected):
    schedule = press_jobs(9, 7, 5, 1, sequence=["J0", "J1", "J2", "J3"], pinned=pinned)
    assert sequence_on(searched(schedule, 2000), "press") == [f"J{j}" for j in expected]


def test_running_work_stays_first():
    schedule = press_jobs(3, 20, 1)
    schedule["jobs"][1]["operations"][0]["progress"] = {"started": -1}
    assert sequence_on(searched(schedule, 2000), "press") == ["J1", "J2", "J0"]


def test_work_moves_to_an_alternative_unless_it_is_pinned():
    schedule = press_jobs(5, 5, sequence=["J0", "J1"])
    schedule["resources"].append({"id": "spare"})
    schedule["jobs"][1]["operations"][0]["alternatives"] = [{"resource": "spare", "duration": 6}]
    assert searched(schedule, 2000).result.risk == 5 + 6
    schedule["resources"][0]["pinned"] = True
    assert searched(schedule, 2000).result.risk == 5 + 10


def test_it_finds_an_order_that_keeps_a_promise_which_the_given_one_breaks():
    schedule = press_jobs(1, 2, 9, 3)
    schedule["milestones"] = [{"id": f"J{j}"} for j in range(4)]
    schedule["milestones"][2]["promised"] = 10
    found = searched(schedule, 2000)
    assert sequence_on(found, "press") == ["J0", "J2", "J1", "J3"]
    assert found.result.optimization.risk_before is None


def test_a_promise_that_no_order_keeps_names_the_least_budget_found():
    schedule = press_jobs(4, 9) | {"milestones": [{"id": "J1", "promised": 7}]}
    with pytest.raises(QuoteFailedError) as failure:
        searched(schedule, 2000)
    assert (failure.value.code, failure.value.minimum_budget) == ("budget_infeasible", 2)


def job_shop(jobs, machines, seed=0):
    chance = random.Random(seed)

    def operation(machine):
        mean = chance.randint(1, 20)
        return {
            "resource": f"M{machine}",
            "duration": {"type": "gamma", "mean": mean, "sd": mean / 3},
        }

    return {
        "resources": [{"id": f"M{machine}"} for machine in range(machines)],
        "jobs": [
            job(f"J{j}", *map(operation, chance.sample(range(machines), machines)))
            for j in range(jobs)
        ],
    }


def test_iterations_repeat_exactly_on_any_number_of_threads():
    one, three = (searched(job_shop(8, 5), 10_001, n, contingency_budget=2) for n in (1, 3))
    assert one == three
    optimization = one.result.optimization
    assert optimization.iterations == 10_001
    assert optimization.risk_after == one.result.risk < 0.98 * optimization.risk_before
    assert optimization.risk_before == quoted(job_shop(8, 5), contingency_budget=2).risk


def test_progress_rises_while_the_best_risk_falls():
    seen = []
    searched(job_shop(8, 5), contingency_budget=2, on_progress=seen.append)
    fractions, risks = [p.fraction for p in seen], [p.best_risk for p in seen]
    assert fractions == sorted(set(fractions))
    assert (fractions[0], fractions[-1]) == (0, 1)
    assert risks == sorted(risks, reverse=True)
    assert risks[-1] < risks[0]


def test_a_search_by_the_clock_improves_on_the_given_order():
    found = searched(job_shop(8, 5), threads=2, contingency_budget=2, optimize={"seconds": 0.3})
    assert found.result.risk < found.result.optimization.risk_before


@pytest.mark.parametrize("seed", range(40))
def test_any_mixture_of_rules_gives_a_plan_as_good_as_judged_that_can_be_posted_back(seed):
    """Listed scenarios leave no room for luck, so the search's own figure must be the quote's."""
    schedule, seen = mixture(seed), []
    given = quoted(schedule, contingency_budget=1)
    found = searched(schedule, 1500, contingency_budget=1, on_progress=seen.append)
    assert found.result.risk == pytest.approx(seen[-1].best_risk)
    assert found.result.risk <= given.risk + 1e-9
    sequences = plan(found.planned).model_dump()["sequences"]
    resources = [r | {"sequence": sequences[r["id"]]} for r in schedule["resources"]]
    again = quoted(schedule | {"resources": resources}, contingency_budget=1)
    assert again.milestones == found.result.milestones

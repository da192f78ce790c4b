"""The engine against the slow simulation, on schedules that mix the rules of the floor."""

import numpy as np
import pytest

from tests.engine.asking import planned, quoted
from tests.engine.mixtures import RULES, SCENARIOS, mixture
from tests.oracle.chance import Means
from tests.oracle.shop import Shop
from tests.oracle.simulation import Order, dispatch, follow, simulate

# Each rule by itself first, so that the simplest failure names the rule.
MIXTURES = [(seed, [rule]) for rule in RULES for seed in range(2)]
MIXTURES += [(seed, None) for seed in range(60)] + [(seed, RULES) for seed in range(20)]
STANDARD_ERRORS = 4.5


def name(mix):
    seed, rules = mix
    return f"{'some' if rules is None else 'all' if rules is RULES else rules[0]}-{seed}"


def a_tenth_of_a_second(shop):
    return 0.1 / shop.clock.unit


@pytest.mark.parametrize("mix", MIXTURES, ids=name)
def test_listed_scenarios_finish_as_in_the_slow_simulation(mix):
    schedule = mixture(*mix)
    finishes = simulate(schedule, Order.of(planned(schedule, scenarios=SCENARIOS)), SCENARIOS)
    result = quoted(schedule, on_time_probability=0.75, scenarios=SCENARIOS)
    close = a_tenth_of_a_second(Shop(schedule))

    for milestone in result.milestones:
        # Of four scenarios, these are all four in rising order.
        spread = milestone.percentiles
        ranked = [spread.p10, spread.p50, milestone.due, spread.p95]
        assert ranked == pytest.approx(sorted(finishes[milestone.id]), abs=close), milestone.id
    on_time = [finishes[m.id] <= m.due + close for m in result.milestones]
    assert result.all_on_time_probability == np.all(on_time, axis=0).mean()


@pytest.mark.parametrize("mix", MIXTURES, ids=name)
def test_the_plan_is_the_slow_dispatchers(mix):
    schedule = mixture(*mix)
    plan, shop = planned(schedule, scenarios=SCENARIOS), Shop(schedule)
    order = Order.of(plan)
    assert order == dispatch(schedule)

    runs = follow(shop, order, Means())
    for operation in plan.operations:
        run = runs[operation.job, operation.operation]
        expected = np.array([run.start, run.finish]) / shop.clock.unit
        times = [operation.start, operation.finish]
        assert times == pytest.approx(expected, abs=a_tenth_of_a_second(shop)), run.key


@pytest.mark.parametrize("seed", range(8))
def test_random_times_breakdowns_and_risks_agree_with_the_slow_simulation(seed):
    schedule, slow, fast = mixture(seed, uncertain=True), 600, 20_000
    finishes = simulate(schedule, Order.of(planned(schedule, scenarios=100)), slow, seed)
    result = quoted(schedule, on_time_probability=0.8, scenarios=fast, seed=seed)
    close = a_tenth_of_a_second(Shop(schedule))
    noise = STANDARD_ERRORS * np.sqrt(1 / slow + 1 / fast)

    def assert_share(happened, probability, what):
        error = noise * np.sqrt(probability * (1 - probability)) + STANDARD_ERRORS / slow
        assert happened.mean() == pytest.approx(probability, abs=error), what

    for milestone in result.milestones:
        times = finishes[milestone.id]
        # A rare long delay that the slow simulation missed would not show in its spread.
        error = (noise + 0.05) * times.std() + 0.002 * abs(times.mean()) + close
        assert milestone.expected_finish == pytest.approx(times.mean(), abs=error), milestone.id
        assert_share(times <= milestone.due + close, milestone.on_time_probability, milestone.id)
    on_time = [finishes[m.id] <= m.due + close for m in result.milestones]
    assert_share(np.all(on_time, axis=0), result.all_on_time_probability, "all together")


@pytest.mark.parametrize("seed", range(10))
def test_posting_the_plans_sequences_keeps_the_dates(seed):
    schedule = mixture(seed)
    before, plan = quoted(schedule, scenarios=SCENARIOS), planned(schedule, scenarios=SCENARIOS)
    for resource in schedule["resources"]:
        sequence = plan.sequences.get(resource["id"], [])
        resource["sequence"] = [entry.model_dump() for entry in sequence]
    assert quoted(schedule, scenarios=SCENARIOS).milestones == before.milestones

"""A floor that reacts against the slow event simulation, on schedules that mix its rules."""

import numpy as np
import pytest

from tests.engine.asking import planned, quoted, trials_of
from tests.engine.mixtures import SCENARIOS
from tests.engine.reacting_mixtures import DISPATCH_RULES, MIXTURES, mixture_under
from tests.engine.test_mixtures import STANDARD_ERRORS, a_tenth_of_a_second, name
from tests.oracle import reacting, simulation
from tests.oracle.priorities import Priorities
from tests.oracle.shop import Shop


@pytest.mark.parametrize("mix", MIXTURES, ids=name)
@pytest.mark.parametrize("dispatch", DISPATCH_RULES)
def test_listed_scenarios_finish_as_in_the_slow_simulation(dispatch, mix):
    schedule = mixture_under(dispatch, *mix)
    expected, close = reacting.simulate(schedule, SCENARIOS), a_tenth_of_a_second(Shop(schedule))
    finishes = trials_of(schedule).finishes()
    for (milestone, times), row in zip(expected.items(), finishes, strict=True):
        assert row == pytest.approx(times, abs=close), milestone


@pytest.mark.parametrize("mix", MIXTURES, ids=name)
def test_latest_starts_are_those_counted_back_by_hand(mix):
    schedule = mixture_under("priority", *mix)
    slow, shop = Priorities(schedule), Shop(schedule)
    expected = [
        np.inf if "finished" in shop.progress(key) else slow.latest_start(key) / shop.clock.unit
        for key in shop.operations
    ]
    starts = np.nan_to_num(trials_of(schedule).latest_starts(), nan=np.inf)
    assert starts == pytest.approx(expected, abs=a_tenth_of_a_second(shop))


@pytest.mark.parametrize("seed", range(6))
def test_random_times_and_orders_to_come_agree_with_the_slow_simulation(seed):
    schedule, slow, fast = mixture_under(DISPATCH_RULES[seed % 3], seed, uncertain=True), 200, 8192
    expected = reacting.simulate(schedule, slow, seed)
    finishes = trials_of(schedule, scenarios=fast).finishes()
    noise, close = STANDARD_ERRORS / np.sqrt(slow), a_tenth_of_a_second(Shop(schedule))
    for (milestone, times), row in zip(expected.items(), finishes, strict=True):
        assert times.mean() == pytest.approx(row.mean(), abs=noise * row.std() + close), milestone
        date = np.quantile(row, 0.7) + close
        assert np.mean(times <= date) == pytest.approx(np.mean(row <= date), abs=noise / 2)


@pytest.mark.parametrize("mix", MIXTURES, ids=name)
def test_a_fixed_order_keeps_to_holds_outages_and_the_rest_of_a_lot(mix):
    schedule = mixture_under("plan", *mix)
    order = simulation.Order.of(planned(schedule, scenarios=SCENARIOS))
    finishes = simulation.simulate(schedule, order, SCENARIOS)
    for milestone in quoted(schedule, scenarios=SCENARIOS).milestones:
        expected = pytest.approx(
            finishes[milestone.id].mean(), abs=a_tenth_of_a_second(Shop(schedule))
        )
        assert milestone.expected_finish == expected, milestone.id

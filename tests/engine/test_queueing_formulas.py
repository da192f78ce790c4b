"""A floor that reacts against queueing theory.

Orders to come bring the queue to its steady state. A listed job that is released at a fixed time
then sees what a Poisson arrival sees, and takes no time, so its finish shows its wait.
"""

import math

import numpy as np
import pytest

from tests.engine.asking import job, trials_of

WARM_UP, SCENARIOS = 250, 8192
EXPONENTIAL = {"type": "exponential", "mean": 1}


def waits(dispatch, rate, durations, machines=1, own=0, **fields):
    templates = [job(f"T{i}", {"resource": "m", "duration": d}) for i, d in enumerate(durations)]
    schedule = {
        "dispatch": dispatch,
        "resources": [{"id": "m", "machines": machines}],
        "jobs": [job("probe", {"resource": "m", "duration": own}, release=WARM_UP, **fields)],
        "orders_to_come": {"jobs": templates, "mean_time_between": 1 / rate, "count": 2000},
    }
    return trials_of(schedule, scenarios=SCENARIOS).finishes()[0] - WARM_UP - own


def assert_mean(values, expected):
    assert values.mean() == pytest.approx(expected, abs=4 * values.std() / math.sqrt(SCENARIOS))


def test_one_machine_with_exponential_times():
    waited = waits("arrival", 0.7, [EXPONENTIAL])
    assert_mean(waited, 0.7 / 0.3)
    for time in (0, 2, 8):
        assert_mean(waited > time + 1e-9, 0.7 * math.exp(-0.3 * time))


def test_several_machines_follow_erlangs_formula():
    load, machines = 2.1, 3
    all_busy = load**machines / math.factorial(machines) / (1 - load / machines)
    delayed = all_busy / (all_busy + sum(load**k / math.factorial(k) for k in range(machines)))
    waited = waits("arrival", load, [EXPONENTIAL], machines)
    assert_mean(waited > 1e-9, delayed)
    assert_mean(waited, delayed / (machines - load))


@pytest.mark.parametrize(
    ("duration", "second_moment"),
    [
        (1, 1),
        ({"type": "lognormal", "mean": 1, "sd": 0.8}, 1.64),
        ({"type": "histogram", "edges": [0, 1, 4], "weights": [3, 1]}, 0.75 / 3 + 0.25 * 7),
    ],
)
def test_any_times_follow_pollaczek_and_khinchine(duration, second_moment):
    assert_mean(waits("arrival", 0.6, [duration]), 0.6 * second_moment / (2 * 0.4))


def test_a_listed_job_waits_only_for_the_order_in_hand():
    assert_mean(waits("priority", 0.7, [EXPONENTIAL]), 0.7)
    assert_mean(waits("arrival", 0.7, [EXPONENTIAL], rush=True), 0.7)


@pytest.mark.parametrize(("own", "load_ahead"), [(0.1, 0), (1, 0.15), (3, 0.75)])
def test_shortest_first_follows_cobhams_formula(own, load_ahead):
    in_hand = 0.6 * np.mean([0.5**2, 2**2]) / 2
    assert_mean(waits("shortest", 0.6, [0.5, 2], own=own), in_hand / (1 - load_ahead) ** 2)

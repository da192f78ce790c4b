"""Trials on one layout give what requests of their own would."""

import numpy as np
import pytest

from app.model.parsing import parse_request
from tests.engine.asking import job, quoted, trials_of
from tests.engine.reacting_mixtures import DISPATCH_RULES, mixture_under

ALONE = ["calendars", "machines", "needs", "alternatives", "changeovers", "batches", "progress"]


def changed(schedule, **by_field):
    jobs = [
        job
        | {field: values[job["id"]] for field, values in by_field.items() if job["id"] in values}
        for job in schedule["jobs"]
    ]
    return schedule | {"jobs": jobs}


@pytest.mark.parametrize("seed", range(9))
def test_the_result_of_a_trial_is_the_quote_bit_for_bit(seed):
    schedule = mixture_under(DISPATCH_RULES[seed % 3], seed, uncertain=True)
    changes = {"finish_by": {"K0": 3.0, "J0": None}, "release": {"K1": 2.0}, "rush": {"K2": True}}
    changes["yields_until"] = {"K0": 60.0}
    trials, last = trials_of(schedule, scenarios=300), len(schedule["milestones"]) - 1
    trials.finishes(finish_by={"J1": 400.0})  # It lays the calendars out further than the quote.
    finishes = trials.finishes(goals=[last - 1, last - 2], **changes)

    milestones = [{"id": "K1", "correction": [[0, 1], [10, 14]]}, {"id": "K0", "weight": 2}]
    asked = changed(schedule, **changes) | {"milestones": milestones}
    request = parse_request({"schedule": asked, "on_time_probability": 0.9, "scenarios": 300})
    assert trials.result(request, finishes) == quoted(asked, on_time_probability=0.9, scenarios=300)


@pytest.mark.parametrize("seed", range(6))
def test_leaving_a_job_out_leaves_the_luck_of_the_others_alone(seed):
    schedule = mixture_under(DISPATCH_RULES[seed % 3], seed, ALONE, uncertain=True)
    for each in schedule["jobs"]:  # Finished work would still leave its family on a machine.
        each["operations"] = [
            o for o in each["operations"] if "finished" not in o.get("progress", {})
        ] or [{"id": "o0", "duration": 1}]
    del schedule["milestones"]
    first, *others = schedule["jobs"]
    finishes = trials_of(schedule, scenarios=64).finishes(without=[first["id"]])
    assert np.isinf(finishes[0]).all()
    expected = trials_of(schedule | {"jobs": others}, scenarios=64).finishes()
    assert finishes[1:] == pytest.approx(expected, rel=1e-9)


def test_neither_threads_nor_the_number_of_scenarios_change_a_scenario():
    schedule = mixture_under("priority", 4, uncertain=True)
    alone = trials_of(schedule, scenarios=3000).finishes()
    assert np.array_equal(trials_of(schedule, threads=3, scenarios=3000).finishes(), alone)
    assert np.array_equal(trials_of(schedule).finishes(scenarios=32), alone[:, :32])


@pytest.mark.parametrize("scenarios", [32, 64, 256])
def test_even_few_scenarios_are_stratified_and_steps_are_independent(scenarios):
    level = {"duration": {"type": "uniform", "min": 0, "max": 1}}
    schedule = {"dispatch": "arrival", "jobs": [job(f"J{j}", level) for j in range(200)]}
    levels = trials_of(schedule, scenarios=scenarios).finishes()
    assert (np.sort(np.floor(levels * scenarios)) == np.arange(scenarios)).all()
    correlations = np.corrcoef(levels)[np.triu_indices(200, 1)]
    assert abs(correlations.mean()) < 0.005
    assert correlations.std() < 1.5 / np.sqrt(scenarios)


def test_the_typical_course_has_changeovers_and_no_orders_to_come():
    either = {"resource": "mill", "duration": 2, "alternatives": [{"resource": "lathe"}]}
    turn = {"resource": "mill", "duration": {"type": "uniform", "min": 2, "max": 4}, "family": "a"}
    schedule = {
        "dispatch": "arrival",
        "resources": [
            {"id": "mill", "changeovers": [{"from": "*", "to": "*", "duration": 1}]},
            {"id": "lathe"},
        ],
        "jobs": [job("A", turn), job("B", either, turn | {"family": "b"})],
        "orders_to_come": {"jobs": [job("T", turn)], "mean_time_between": 0.1, "count": 9},
    }
    course = trials_of(schedule).typical()
    assert np.array(course[:3]).tolist() == [[0, 0, 3], [3, 2, 7], [3, 2, 4]]
    assert course.holds == [(0,), (1,), (0,)]


def test_orders_can_come_from_another_time_on_the_same_layout():
    schedule = mixture_under("priority", 1, ALONE, uncertain=True)
    late, early = (
        trials_of(schedule | {"orders_to_come": schedule["orders_to_come"] | {"start": start}})
        for start in (5000, 0)
    )
    before = late.finishes(scenarios=16)
    assert np.array_equal(
        late.with_orders_from(0).finishes(scenarios=16), early.finishes(scenarios=16)
    )
    assert not np.array_equal(before, early.finishes(scenarios=16))
    assert np.array_equal(before, late.finishes(scenarios=16))

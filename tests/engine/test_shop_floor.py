"""Each rule of the floor on a case worked by hand, for the engine and the slow simulation."""

import math

import pytest
from scipy import stats

from tests.engine.asking import dues, job, listed, planned, quoted, warnings_of
from tests.oracle.simulation import dispatch, simulate

MANY = 200_000


def on(resource, duration, **fields):
    return {"resource": resource, "duration": duration, **fields}


def shop(*jobs, risks=(), **resources):
    named = [{"id": name, **fields} for name, fields in resources.items()]
    return {"jobs": list(jobs), "resources": named, "risks": list(risks)}


def changeovers(*rows):
    return {"changeovers": [dict(zip(("from", "to", "duration"), r, strict=True)) for r in rows]}


def linked(kind, lag, duration):
    """A job whose second operation is tied to a first one that works from 0 to 10."""
    link = {"operation": "o0", "type": kind, "lag": lag}
    schedule = shop(job("A", {"duration": 10}, {"duration": duration, "after": [link]}))
    return schedule | {"milestones": [{"id": "A", "after": [{"job": "A", "operation": "o1"}]}]}


def lot(*operations):
    return shop(job("A", *operations, quantity=100))


def families(*names, resource="press"):
    return [
        job(job_id, on(resource, 1, **({"family": f} if f else {})))
        for job_id, f in zip("ABCD", names, strict=False)
    ]


def certain(**effect):
    return {"id": str(effect), "probability": 1, **effect}


CASES = {
    "setup, lot, pieces and wait add up": (
        lot({"setup": 1, "duration": 2, "per_unit": 0.25, "wait": 4}),
        [32],
    ),
    "a wait frees the machine": (
        shop(job("A", on("press", 2, wait=9)), job("B", on("press", 3)), press={}),
        [11, 5],
    ),
    "what can start first goes first": (
        shop(job("A", on("press", 2), release=1), job("B", on("press", 5)), press={}),
        [7, 5],
    ),
    "a tie goes to the job listed first, wherever its finished parts are listed": (
        shop(
            job("A", on("press", 2), after=["C"]),
            job("B", on("press", 5)),
            job("C", {"progress": {"finished": -1}}),
            press={},
        ),
        [2, 7, -1],
    ),
    "a sequence keeps the machine waiting": (
        shop(
            job("A", on("press", 2)),
            job("B", on("press", 5), release=4),
            press={"sequence": ["B", "A"]},
        ),
        [11, 9],
    ),
    "the machine that is free first": (
        shop(
            job("A", on("saw", 5)),
            job("B", on("saw", 2)),
            job("C", on("saw", 1)),
            saw={"machines": 2},
        ),
        [5, 2, 3],
    ),
    "an assembly waits for all its parts": (
        shop(
            job("A", {"duration": 1}, after=["B", "C"]),
            job("B", {"duration": 2, "wait": 5}),
            job("C", {"duration": 4}),
        ),
        [8, 7, 4],
    ),
    "a job ends with its last branch": (
        shop(job("A", {"duration": 9}, {"duration": 2, "after": []})),
        [9],
    ),
    "finish to start, overlapping": (linked("FS", -3, 5), [12]),
    "nothing starts before the start": (linked("FS", -30, 5), [5]),
    "start to start": (linked("SS", 2, 5), [7]),
    "finish to finish": (linked("FF", 2, 5), [12]),
    "finish to finish, but longer": (linked("FF", 2, 15), [15]),
    "start to finish": (linked("SF", 8, 5), [8]),
    "an exact changeover beats a wildcard": (
        shop(
            *families("x", "y", "z", "z"),
            press=changeovers(("*", "*", 9), ("*", "y", 5), ("x", "y", 2)),
        ),
        [1, 4, 14, 15],
    ),
    "work without a family leaves the family": (
        shop(*families("x", None, "y"), press=changeovers(("*", "*", 4))),
        [1, 2, 7],
    ),
    "each machine remembers its own family": (
        shop(*families("x", "y", "x", "x"), press={"machines": 2, **changeovers(("*", "*", 4))}),
        [1, 1, 2, 6],
    ),
    "finished work leaves its family behind": (
        shop(
            job(
                "A",
                on("press", 1, family="x", progress={"finished": -1}),
                on("press", 2, family="y"),
            ),
            press=changeovers(("x", "y", 4)),
        ),
        [6],
    ),
    "two fitters serve three machines": (
        shop(
            *(job(m, on(m, 2, needs=["crew"])) for m in "ABC"),
            A={},
            B={},
            C={},
            crew={"machines": 2},
        ),
        [2, 2, 4],
    ),
    "of two free alternatives the quicker": (
        shop(job("A", on("old", 5, setup=1, alternatives=[on("new", 2)])), old={}, new={}),
        [3],
    ),
    "a sequence chooses the alternative": (
        shop(job("A", on("new", 2, alternatives=[on("old", 5)])), new={}, old={"sequence": ["A"]}),
        [5],
    ),
    "a slow step starts on the first batch": (
        lot(
            {"setup": 3, "per_unit": 1, "wait": 2, "transfer_quantity": 10},
            {"setup": 4, "per_unit": 2},
        ),
        [3 + 10 + 2 + 4 + 200],
    ),
    "a quick step waits for the last batch": (
        lot({"per_unit": 1, "transfer_quantity": 25}, {"per_unit": 0.2}),
        [100 + 5],
    ),
    "or for the full one before a short last": (
        lot({"per_unit": 1, "transfer_quantity": 49}, {"per_unit": 0.5}),
        [98 + 25.5],
    ),
    "the pieces not done remain": (
        lot(
            {
                "setup": 9,
                "duration": 20,
                "per_unit": 1,
                "progress": {"started": -1, "quantity_done": 75},
            }
        ),
        [30],
    ),
    "an operation that only waits has done so since it started": (
        shop(job("A", {"wait": 48, "progress": {"started": -20}}, {"duration": 1})),
        [28 + 1],
    ),
    "work finished on a bare date ended with that day, or today by the start": (
        shop(
            job("A", {"wait": 20, "progress": {"finished": "2027-01-03"}}),
            job("B", {"wait": 20, "progress": {"finished": "2027-01-04"}}),
        ),
        [12, 20],
    ),
    "running work that is held up does not keep others off the second machine": (
        shop(
            job("A", on("saw", 5, needs=["die"], progress={"started": -4})),
            job("B", on("saw", 1, alternatives=[on("old", 9)])),
            saw={"machines": 2},
            old={},
            die={"available_from": 2},
        ),
        [3, 1],
    ),
    "running work goes before a sequence": (
        shop(
            job("A", on("press", 1)),
            job("B", on("press", 5, progress={"started": -2})),
            press={"sequence": ["A", "B"]},
        ),
        [4, 3],
    ),
    "factors multiply, and then delays add": (
        shop(
            job("A", {"setup": 1, "duration": 2, "wait": 5}),
            risks=[certain(delay=1), certain(factor=2), certain(factor=3)],
        ),
        [3 * 6 + 1 + 5],
    ),
    "a risk to waits": (
        shop(job("A", {"duration": 2, "wait": 5}), risks=[certain(factor=2, affects="wait")]),
        [12],
    ),
}


@pytest.mark.parametrize("case", CASES)
def test_rule(case):
    schedule, expected = CASES[case]
    assert list(dues(schedule).values()) == pytest.approx(expected)
    slow = simulate(schedule, dispatch(schedule), 1)
    assert [finish for (finish,) in slow.values()] == pytest.approx(expected)


def test_the_order_of_work_is_the_same_in_every_scenario():
    first = job("A", {"duration": listed(0, 0, 0, 8)}, on("press", 1))
    schedule = shop(first, job("B", on("press", 1), release=3), press={})
    assert dues(schedule) == {"A": 9, "B": 10}


def test_lists_of_scenarios_keep_their_correlation_beside_random_times():
    noise = {"duration": {"type": "uniform", "min": 0, "max": 0.01}}
    schedule = shop(job("A", {"duration": listed(1, 5, 9)}, {"duration": listed(9, 5, 1)}, noise))
    assert dues(schedule)["A"] == pytest.approx(10.01, abs=1e-4)


@pytest.mark.parametrize("probability", [0, 1])
def test_a_risk_that_is_certain_leaves_exactly_the_listed_scenarios(probability):
    risk = {"id": "strike", "probability": probability, "delay": 10}
    result = quoted(shop(job("A", {"duration": listed(1, 5, 9)}), risks=[risk]))
    assert (result.scenarios, result.milestones[0].due) == (3, 9 + 10 * probability)


def test_per_unit_is_one_draw_for_the_whole_lot():
    schedule = lot({"per_unit": {"type": "uniform", "min": 1, "max": 2}})
    assert dues(schedule, on_time_probability=0.9, scenarios=MANY)["A"] == pytest.approx(
        190, abs=0.3
    )


def test_equal_distributions_are_drawn_independently():
    time = {"type": "exponential", "mean": 1}
    schedule = shop(
        job("A", *[{"setup": time, "duration": time, "per_unit": time, "wait": time}] * 2)
    )
    due = dues(schedule, on_time_probability=0.95, scenarios=MANY)["A"]
    assert stats.gamma(8).cdf(due) == pytest.approx(0.95, abs=0.002)


@pytest.mark.parametrize("spent", [1, 12, 45])
def test_running_work_lasts_as_long_as_work_that_has_lasted_this_long(spent):
    running = {"duration": {"type": "gamma", "mean": 8, "sd": 4}, "progress": {"started": -spent}}
    due = dues(shop(job("A", running)), on_time_probability=0.9, scenarios=MANY)["A"]
    whole = stats.gamma(4, scale=2)
    assert whole.sf(spent + due) / whole.sf(spent) == pytest.approx(0.1, abs=0.003)


def test_running_work_with_two_random_times_is_conditioned_on_their_sum():
    times = {
        "duration": {"type": "exponential", "mean": 2},
        "per_unit": {"type": "exponential", "mean": 0.02},
    }
    schedule = lot(times | {"progress": {"started": -6}})
    due = dues(schedule, on_time_probability=0.9, scenarios=MANY)["A"]
    whole = stats.gamma(2, scale=2)
    assert whole.sf(6 + due) / whole.sf(6) == pytest.approx(0.1, abs=0.005)


@pytest.mark.parametrize("duration", [5, {"type": "uniform", "min": 1, "max": 5}])
def test_work_that_has_outlasted_its_longest_time_ends_now_with_a_warning(duration):
    result = quoted(shop(job("A", {"duration": duration, "progress": {"started": -6}})))
    assert result.milestones[0].due == 0
    assert "overdue_operation" in warnings_of(result)


@pytest.mark.parametrize("failures", [0.05, 3, 400])
def test_breakdowns_arrive_as_a_poisson_process(failures):
    breakdowns = {"mean_time_between": 10 / failures, "repair": 1}
    schedule = shop(job("A", on("press", 10)), press={"breakdowns": breakdowns})
    (milestone,) = quoted(schedule, on_time_probability=0.99, scenarios=MANY).milestones
    error = 4.5 * math.sqrt(failures / MANY)
    assert milestone.expected_finish == pytest.approx(10 + failures, abs=error)
    assert milestone.due == pytest.approx(
        10 + stats.poisson(failures).ppf(0.99), abs=failures / 200
    )


@pytest.mark.parametrize("failures", [2, 150])
def test_each_repair_is_drawn_by_itself(failures):
    repair = {"type": "exponential", "mean": 1}
    press = {"breakdowns": {"mean_time_between": 10 / failures, "repair": repair}}
    schedule = shop(job("A", on("press", 10)), press=press)
    due = dues(schedule, on_time_probability=0.95, scenarios=50_000)["A"]
    counts = range(1, 400)
    late = stats.poisson(failures).pmf(counts) @ stats.gamma(counts).sf(due - 10)
    assert late == pytest.approx(0.05, abs=0.0045)


def test_a_risk_strikes_all_that_it_touches_or_nothing():
    risk = {"id": "strike", "probability": 0.3, "delay": 5, "applies_to": {"jobs": ["A", "B"]}}
    schedule = shop(*(job(name, {"duration": 1}) for name in "ABC"), risks=[risk])
    result = quoted(schedule, on_time_probability=0.5, scenarios=MANY)
    assert [m.percentiles.p80 for m in result.milestones] == [6, 6, 1]
    assert result.all_on_time_probability == pytest.approx(0.7, abs=0.005)


def test_the_plan_is_timed_on_means_with_risks_and_breakdowns():
    risk = {"id": "bad coil", "probability": 0.25, "factor": 3}
    press = {"breakdowns": {"mean_time_between": 10, "repair": 2}}
    work = on("press", {"type": "pert", "min": 2, "mode": 3, "max": 10})
    (operation,) = planned(shop(job("A", work), risks=[risk], press=press)).operations
    assert operation.finish == pytest.approx(4 * 1.5 * 1.2)


def test_criticality_is_how_often_an_operation_drives_a_milestone():
    branches = {"duration": listed(1, 1, 1, 9)}, {"duration": 5, "after": []}
    plan = planned(shop(job("A", *branches, {"duration": 1, "after": ["o0", "o1"]})))
    assert {o.operation: o.criticality for o in plan.operations} == {
        "o0": 0.25,
        "o1": 0.75,
        "o2": 1,
    }


def test_work_is_not_lost_among_machines_that_have_had_none_yet():
    jobs = [job(route, *(on(name, 1) for name in route)) for route in ("dbgeafc", "f")]
    assert dues(shop(*jobs, **{name: {} for name in "abcdefg"})) == {"dbgeafc": 7, "f": 1}

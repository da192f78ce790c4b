"""The rules of a floor that reacts, on cases that can be worked out by hand."""

import numpy as np
import pytest

from app.model.errors import InvalidInputError, QuoteFailedError
from tests.engine.asking import dues, job, listed, planned, quoted, trials_of, warnings_of

WEEKDAYS = ["mon", "tue", "wed", "thu", "fri"]
DAYS = {"id": "days", "shifts": [{"days": WEEKDAYS, "from": "08:00", "to": "16:00"}]}
TODAY_ONLY = {"id": "today", "shifts": [], "overtime": [{"from": 0, "to": 4}]}


def on(resource, duration, **fields):
    return {"resource": resource, "duration": duration, **fields}


def floor(*jobs, dispatch="priority", resources=({"id": "mill"},), **fields):
    return {"dispatch": dispatch, "jobs": list(jobs), "resources": list(resources), **fields}


def test_a_machine_does_not_stand_idle_for_a_late_lot():
    late = job("A", {"duration": listed(1, 1, 1, 21)}, on("mill", 2))
    schedule = floor(late, job("B", on("mill", 2), release=7))
    assert trials_of(schedule).finishes().tolist() == [[3, 3, 3, 23], [9] * 4]
    assert dues(schedule | {"dispatch": "plan"})["B"] == 25


@pytest.mark.parametrize(
    ("dispatch", "turns"), [("priority", "CBA"), ("arrival", "ACB"), ("shortest", "BAC")]
)
def test_each_rule_takes_its_own_best(dispatch, turns):
    jobs = [
        job("first", on("mill", 4)),
        job("A", on("mill", 2), release=1),
        job("B", on("mill", 1), release=3, finish_by=20),
        job("C", on("mill", 3), release=2, finish_by=21),
        job("rush", on("mill", 5), release=3.5, rush=True),
    ]
    dates = dues(floor(*jobs, dispatch=dispatch))
    assert sorted(dates, key=dates.get) == ["first", "rush", *turns]


def test_a_machine_chooses_when_it_opens_and_not_the_evening_before():
    jobs = [job("A", on("mill", 2), release=9), job("B", on("mill", 2), release=23, finish_by=30)]
    schedule = floor(*jobs, resources=[{"id": "mill", "calendar": "days"}], calendars=[DAYS])
    assert dues(schedule) == {"B": 26, "A": 28}


def test_a_part_inherits_the_date_of_its_assembly():
    jobs = [job("other", on("mill", 2), finish_by=20), job("part", on("mill", 2))]
    schedule = floor(*jobs, job("assembly", {"duration": 5}, after=["part"], finish_by=10))
    assert trials_of(schedule).latest_starts().tolist() == [18, 3, 5]
    assert dues(schedule) == {"part": 2, "other": 4, "assembly": 7}


@pytest.mark.parametrize("dispatch", ["priority", "arrival", "shortest"])
@pytest.mark.parametrize(
    "link", [{}, {"lag": -3}, {"type": "FF"}, {"type": "FF", "lag": -3}, {"type": "SS"}], ids=str
)
def test_no_choice_looks_ahead(dispatch, link):
    """The two scenarios are alike up to hour 10, so all that ends before then must be too."""
    chance, unknown = np.random.default_rng(1), listed(10, 30)
    either = on("mill", unknown, alternatives=[{"resource": "lathe"}], transfer_quantity=1)
    after = [{"job": "slow", "operation": "o0", **link}]
    jobs = [
        job("slow", {"duration": unknown}, {"wait_before": unknown, **on("mill", 1)}, finish_by=0),
        job("follower", on("lathe", 0.5, after=after), release=1, finish_by=0),
        job("either", either, release=4, finish_by=0),
    ]
    for j in range(12):
        route = [
            on(name, chance.uniform(0.1, 0.6)) for name in chance.permutation(["mill", "lathe"])
        ]
        jobs.append(job(f"J{j}", *route, release=j / 2))
    resources = [{"id": name, "machines": 2} for name in ("mill", "lathe")]
    first, second = trials_of(floor(*jobs, dispatch=dispatch, resources=resources)).finishes().T
    early = np.minimum(first, second) < 10
    assert early.sum() >= 8
    assert first[early].tolist() == second[early].tolist()


def test_a_negative_lag_counts_as_none_and_says_so():
    second = {"duration": 1, "after": [{"operation": "o0", "lag": -3}]}
    result = quoted(floor(job("A", {"duration": 5}, second)))
    assert (result.milestones[0].due, warnings_of(result)) == (
        6,
        {"negative_lag", "no_uncertainty"},
    )


def test_a_lots_waits_go_together():
    waits = [{"wait_before": 2, "duration": 0}, {"wait_before": 3, "duration": 0}]
    schedule = floor(job("A", *waits, wait_factor={"type": "empirical", "values": [1, 2]}))
    assert set(trials_of(schedule, scenarios=64).finishes()[0]) == {5, 10}


def test_work_whose_calendar_runs_out_fails_alone_and_gives_up_the_crew():
    schedule = floor(
        job("stuck", on("old", 6, needs=["crew"])),
        job("B", on("mill", 1, needs=["crew"])),
        job("C", on("old", 1, alternatives=[{"resource": "mill", "duration": 2}]), release=9),
        resources=[{"id": "old", "calendar": "today"}, {"id": "mill"}, {"id": "crew"}],
        calendars=[TODAY_ONLY],
    )
    assert trials_of(schedule).finishes().tolist() == [[np.inf], [5], [11]]
    others = schedule | {"milestones": [{"id": "B"}, {"id": "C"}]}
    assert dues(others) == {"B": 5, "C": 11}
    assert [operation.job for operation in planned(others).operations] == ["B", "C"]
    with pytest.raises(QuoteFailedError, match="'stuck' is not reached: calendar 'today'") as error:
        quoted(schedule)
    assert error.value.code == "calendar_exhausted"


def test_work_that_ends_decades_away_fails_alone():
    jobs = [job("huge", {"duration": 1e6, "calendar": "days"}), job("B", on("mill", 1))]
    schedule = floor(*jobs, calendars=[DAYS])
    assert dues(schedule | {"milestones": [{"id": "B"}]}) == {"B": 1}
    with pytest.raises(QuoteFailedError) as error:
        quoted(schedule)
    assert error.value.code == "beyond_horizon"


def test_calendars_are_laid_out_as_far_as_the_work_reaches():
    jobs = [job(f"J{j}", on("mill", 40)) for j in range(30)]
    schedule = floor(*jobs, resources=[{"id": "mill", "calendar": "days"}], calendars=[DAYS])
    assert list(dues(schedule).values()) == [168 * week + 104 for week in range(30)]


@pytest.mark.parametrize("dispatch", ["plan", "priority"])
class TestEitherWay:
    def test_the_rest_of_a_lot_follows_its_first_pieces(self, dispatch):
        cut = {"resource": "saw", "per_unit": 0.4, "progress": {"started": -4, "quantity_done": 10}}
        bend = {"resource": "mill", "per_unit": 0.01, "progress": {"started": -3}}
        lot = job("A", cut, bend, {"duration": 10}, quantity=100)
        schedule = floor(lot, dispatch=dispatch, resources=[{"id": "saw"}, {"id": "mill"}])
        assert dues(schedule) == {"A": pytest.approx(36 + 0.9 + 10)}

    def test_running_work_does_not_block_the_work_that_it_waits_for(self, dispatch):
        second = on("mill", 4, progress={"started": -1, "quantity_done": 5})
        schedule = floor(job("A", on("mill", 3), second, quantity=10), dispatch=dispatch)
        assert dues(schedule) == {"A": 3 + 2}

    def test_running_work_has_the_machines_that_are_up(self, dispatch):
        mill = {"id": "mill", "machines": 3, "down": [{"machines": 2, "until": 10}]}
        running = job("A", on("mill", 9, progress={"started": -1}))
        jobs = [running, job("B", on("mill", 5)), job("C", on("mill", 5))]
        assert dues(floor(*jobs, dispatch=dispatch, resources=[mill])) == {"A": 8, "B": 13, "C": 15}

    def test_spread_makes_fixed_work_lognormal_and_leaves_waits(self, dispatch):
        schedule = floor(job("A", on("mill", 10, wait=5)), dispatch=dispatch, spread=0.5)
        (milestone,) = quoted(schedule).milestones
        assert milestone.expected_finish == pytest.approx(15, rel=2e-3)
        assert milestone.percentiles.p50 == pytest.approx(5 + 10 / np.sqrt(1.25), rel=2e-3)

    @pytest.mark.parametrize(
        ("correction", "finishes"),
        [([[10, 7]], [0, 7, 17, 37]), ([[4, 5], [10, 11], [30, 51]], [2, 11, 31, 71])],
    )
    def test_a_correction_maps_each_finish(self, dispatch, correction, finishes):
        milestones = [{"id": "A", "correction": correction}]
        schedule = floor(job("A", on("mill", listed(1, 10, 20, 40))), milestones=milestones)
        (result,) = quoted(schedule | {"dispatch": dispatch}, on_time_probability=0.75).milestones
        spread = result.percentiles
        assert [spread.p10, spread.p50, result.due, spread.p95] == finishes


def test_a_sequence_that_puts_running_work_ahead_of_its_lot_still_runs():
    lot = job("A", on("mill", 3), on("mill", 4, progress={"started": -1}))
    sequence = [{"job": "A", "operation": name} for name in ("o1", "o0")]
    schedule = floor(lot, dispatch="plan", resources=[{"id": "mill", "sequence": sequence}])
    assert dues(schedule) == {"A": 6}


def to_come(template, count=5):
    return {"orders_to_come": {"jobs": [template], "mean_time_between": 1, "count": count}}


PLAIN = job("A", on("mill", 1))
ELSEWHERE = {"job": "A", "operation": "o0"}


@pytest.mark.parametrize(
    ("schedule", "pointer"),
    [
        (floor(PLAIN | {"rush": True}, dispatch="plan"), "/jobs/0/rush"),
        (floor(PLAIN | {"finish_by": 0}, dispatch="plan"), "/jobs/0/finish_by"),
        (floor(PLAIN | {"wait_factor": 1}, dispatch="plan"), "/jobs/0/wait_factor"),
        (
            floor(job("A", on("mill", 1, wait_before=1)), dispatch="plan"),
            "/jobs/0/operations/0/wait_before",
        ),
        (floor(PLAIN, dispatch="plan", **to_come(PLAIN)), "/orders_to_come"),
        (floor(PLAIN, resources=[{"id": "mill", "sequence": ["A"]}]), "/resources/0/sequence"),
        (floor(PLAIN, **to_come(PLAIN | {"release": 1})), "/orders_to_come/jobs/0/release"),
        (
            floor(PLAIN, **to_come(job("T", on("saw", 1)))),
            "/orders_to_come/jobs/0/operations/0/resource",
        ),
        (
            floor(PLAIN, **to_come(job("T", on("mill", 1, after=[ELSEWHERE])))),
            "/orders_to_come/jobs/0/operations/0/after/0/job",
        ),
        (floor(PLAIN, **to_come(job("T", *[on("mill", 1)] * 51), 20_000)), "/orders_to_come/count"),
        (
            floor(PLAIN, milestones=[{"id": "A", "correction": [[2, 2], [1, 3]]}]),
            "/milestones/0/correction",
        ),
    ],
)
def test_what_has_no_meaning_is_refused(schedule, pointer):
    with pytest.raises(InvalidInputError) as error:
        quoted(schedule)
    assert [fault.pointer for fault in error.value.faults] == [f"/schedule{pointer}"]


def test_a_floor_that_reacts_has_no_order_to_search_for():
    with pytest.raises(InvalidInputError, match="/optimize: 'optimize' needs dispatch 'plan'"):
        quoted(floor(PLAIN), optimize={"iterations": 1})

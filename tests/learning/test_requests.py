from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from app.engine.quoting import quote
from app.learning.lots import Reported
from app.learning.requests import prepare
from app.learning.training import learn
from app.model.errors import InvalidInputError
from app.model.learnt import Calibration, Learnt
from app.model.parsing import parse_request
from app.model.request import Target
from app.model.schedule import Milestone
from tests.learning.shop import DAY_SHIFT, at, lot_of, plant_of, step

PLANT = plant_of(
    {
        "both": [step("saw", 4), step("mill", 2)],
        "short": [step("mill", 3)],
        "long": [step("mill", 5)],
        "either": [step("saw", 2, alternatives=[{"resource": "mill", "duration": 3}])],
        "crewed": [step("mill", 3, needs=["saw"])],
        "back": [step("saw", 1), step("mill", 5), step("saw", 1, id="again")],
        "cured": [step("saw", 1, wait=10), step("mill", 1)],
    }
)


def quoted(plant, lots, learnt=None, calibration=None, now=0, down=None, only=None):
    milestones = [Milestone(id=lot.id) for lot in only or lots]
    known = learnt or Learnt(), calibration or Calibration()
    request = prepare(plant, *known, lots, milestones, plant.target, at(now), down).request
    # As the service stores and reads it.
    stored = parse_request(request.model_dump(mode="json", exclude_none=True))
    return quote(stored).result.milestones


def dues(plant, lots, **options):
    lots = [lot_of(plant, n, lot) if isinstance(lot, str) else lot for n, lot in enumerate(lots)]
    return pytest.approx([m.due for m in quoted(plant, lots, **options)], abs=1e-3)


@pytest.mark.parametrize(
    ("lots", "expected"),
    [
        (["both", "both"], [6, 10]),
        (["both", "short"], [6, 3]),
        (["both", "long"], [6, 11]),
        (["long", "both"], [5, 7]),
        (["both", "either"], [6, 3]),
        (["both", "crewed"], [6, 9]),
        (["back", "both"], [7, 8]),
    ],
)
def test_an_order_gets_the_capacity_that_those_before_it_leave(lots, expected):
    assert dues(PLANT, lots) == expected


@settings(derandomize=True, max_examples=40, deadline=None)
@given(st.lists(st.sampled_from(sorted(PLANT.routings)), min_size=2, max_size=9), st.integers(1, 2))
def test_a_later_order_never_delays_an_earlier_one(products, machines):
    resources = [{"id": n, "machines": machines, "calendar": "days"} for n in ("saw", "mill")]
    routings = {p: [o.model_dump() for o in steps] for p, steps in PLANT.routings.items()}
    if machines > 1:
        del routings["crewed"]
    plant = plant_of(routings, resources, calendars=[DAY_SHIFT])
    lots = [lot_of(plant, n, p) for n, p in enumerate(products) if p in routings] or [
        lot_of(plant, "x", "both")
    ]
    before = [m.due for m in quoted(plant, lots)]
    after = [m.due for m in quoted(plant, [*lots, lot_of(plant, "new", "long")])]
    assert np.all(np.array(after[:-1]) <= np.array(before) + 1e-3)


def test_a_rush_order_does_not_interrupt_running_work():
    running = replace(
        lot_of(PLANT, "old", "long", quantity=10), reported={"mill": Reported(at(-1), None, 2)}
    )
    assert dues(PLANT, ["short", running]) == [7, 4]


def test_more_running_work_than_machines_is_quoted_all_the_same():
    lots = [lot_of(PLANT, n, "long", mill=(-1, None)) for n in "ab"]
    assert dues(PLANT, lots) == [4, 4]


def test_work_that_runs_on_an_alternative_holds_it_for_its_own_time():
    running = replace(
        lot_of(PLANT, "a", "either"), reported={"saw": Reported(at(-1), None, None, "mill")}
    )
    assert dues(PLANT, [running, "short", "cured"]) == [2, 5, 12]


def test_an_operation_that_was_passed_over_takes_no_capacity():
    assert dues(PLANT, [lot_of(PLANT, "a", "both", mill=(-1, None)), "either"]) == [1, 2]


def test_a_wait_runs_on_from_a_finished_operation():
    assert dues(PLANT, [lot_of(PLANT, "a", "cured", saw=(-5, -4))]) == [7]


def test_work_waits_for_its_material_and_for_a_repair():
    assert dues(PLANT, [lot_of(PLANT, "a", "long", release=20), "short"], down={"mill": at(8)}) == [
        25,
        11,
    ]


def test_an_operation_with_no_time_and_no_history_is_refused():
    with pytest.raises(InvalidInputError, match="'saw' of '0' has no time"):
        dues(plant_of({"A": [step("saw")]}), ["A"])


@pytest.mark.parametrize(
    ("backlog", "asked", "probability", "scenarios"),
    [(10, 1, 0.9, 4096), (200, 1, 0.9, 1024), (200, 1, 0.99, 4096), (200, 50, 0.9, 4096)],
)
def test_a_large_backlog_costs_scenarios_only_where_few_will_do(
    backlog, asked, probability, scenarios
):
    lots = [lot_of(PLANT, n, "back") for n in range(backlog)]
    milestones = [Milestone(id=lot.id) for lot in lots[-asked:]]
    target = Target(on_time_probability=probability)
    prepared = prepare(PLANT, Learnt(), Calibration(), lots, milestones, target, at(0))
    assert prepared.request.scenarios == scenarios


@pytest.fixture(scope="module")
def waiting_plant():
    """Each order waits a lognormal time, a third of it before the saw and the rest after."""
    plant = plant_of({"A": [step("saw", per_unit=0.5), step("mill", 1, setup=1, wait=None)]})
    waits = np.random.default_rng(5).lognormal(3, 0.5, 1000)
    lots = [
        lot_of(plant, t, "A", t, 4, saw=(t + w / 3, t + w / 3 + 3), mill=(t + w + 3, t + w + 5))
        for t, w in zip(range(-200_000, 0, 200), waits, strict=True)
    ]
    return plant, learn(plant, lots, at(0)), waits + 5


def test_dates_follow_the_lead_times_of_the_past(waiting_plant):
    plant, learnt, leads = waiting_plant
    (order,) = quoted(plant, [lot_of(plant, "new", "A", quantity=4)], learnt)
    stated = order.percentiles.p50, order.percentiles.p90
    assert stated == pytest.approx(np.quantile(leads, [0.5, 0.9]), rel=0.04)


def test_the_backlog_is_counted_at_its_learnt_pace(waiting_plant):
    plant, learnt, leads = waiting_plant
    lots = [lot_of(plant, n, "A", quantity=q) for n, q in enumerate([40, 80, 4])]
    (order,) = quoted(plant, lots, learnt, only=lots[-1:])
    assert order.expected_finish == pytest.approx(0.75 * 120 + leads.mean(), rel=0.03)


@pytest.mark.parametrize("shift", [-0.5, 0.4])
def test_a_correction_moves_and_widens_the_stated_distribution(shift):
    correction = Calibration(shift=shift, widening=0.25**2)
    (order,) = quoted(PLANT, [lot_of(PLANT, "a", "both")], calibration=correction)
    median = 6 * (1 + shift)
    assert (order.percentiles.p50, order.due) == pytest.approx((median, median + 1.5), abs=0.1)


@pytest.mark.parametrize(("resource", "expected"), [("saw", [4, 3]), ("mill no. 2", [4, 7])])
def test_running_work_holds_the_resource_that_was_reported_if_the_plant_has_it(resource, expected):
    moved = replace(
        lot_of(PLANT, "A", "long"), reported={"mill": Reported(at(-1), resource=resource)}
    )
    assert dues(PLANT, [moved, "short"]) == expected

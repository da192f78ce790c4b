import subprocess
import sys
from dataclasses import replace

import numpy as np
import pytest

from app.learning.logs import lots_from_log
from app.learning.summary import summarise
from app.learning.training import learn
from app.model.learnt import Learnt
from tests.learning.shop import DAY_SHIFT, at, lot_of, plant_of, row, step

ROOMY = [{"id": name, "machines": 1000} for name in ("saw", "mill")]
TWO_STEPS = {"A": [step("saw", 1), step("mill", 1)]}


def shown(plant, lots, now=100_000):
    learnt = Learnt.model_validate_json(learn(plant, lots, at(now)).model_dump_json())
    return {(each.product, each.operation): each for each in summarise(plant, learnt)}


def sawn(plant, product, hours, quantities=None):
    return [
        lot_of(plant, f"{product}{n}", product, 100 * n, quantity, saw=(100 * n, 100 * n + time))
        for n, (time, quantity) in enumerate(
            zip(hours, quantities or [1] * len(hours), strict=True)
        )
    ]


def test_without_history_the_standard_stands():
    saw = shown(plant_of(TWO_STEPS), [])["A", "saw"]
    assert (saw.work.mean, saw.work.level, saw.work.observations, saw.wait.mean) == (
        1,
        "standard",
        0,
        0,
    )


def test_history_outweighs_the_standard_as_it_grows():
    plant = plant_of({"A": [step("saw", 2)]})
    hours = np.random.default_rng(1).gamma(16, 3 / 16, 400)
    once, often = (shown(plant, sawn(plant, "A", h))["A", "saw"].work for h in ([2.6], hours))
    assert 2.1 < once.mean < 2.55
    assert (often.mean, often.variation) == pytest.approx((3, 0.25), rel=0.06)
    assert (often.level, often.observations) == ("product_and_operation", 400)


@pytest.mark.parametrize("others", [0, 20])
def test_a_start_with_the_wrong_year_teaches_nothing(others):
    plant = plant_of(TWO_STEPS)
    lots = sawn(plant, "A", [2] * others)
    lots = [replace(lot, until=lot.reported["saw"].finished) for lot in lots]
    misdated = lot_of(plant, "typo", "A", saw=(50 - 365 * 24, 52), mill=(53, 54))
    assert shown(plant, [*lots, misdated]) == shown(plant, lots)


def test_a_product_that_always_takes_a_year_is_learnt_beside_quick_ones():
    plant = plant_of({"quick": [step("saw", 1)], "slow": [step("saw", 5000)]}, ROOMY)
    lots = sawn(plant, "quick", [1] * 20) + sawn(plant, "slow", [9000] * 3)
    assert shown(plant, lots)["slow", "saw"].work.observations == 3


def test_thin_data_falls_back_to_the_operation_and_then_to_the_plant():
    plant = plant_of({"A": [step("saw", 2)], "B": [step("saw", 10), step("mill", 4)]})
    learnt = shown(plant, sawn(plant, "A", [3] * 50))
    saw, mill = learnt["B", "saw"].work, learnt["B", "mill"].work
    assert (saw.level, saw.observations, mill.level) == ("operation", 50, "plant")
    assert (saw.mean, mill.mean) == pytest.approx((15, 6), rel=0.02)


@pytest.mark.parametrize("standard", [{"setup": 1, "per_unit": 0.1}, {}])
def test_lots_of_different_sizes_tell_setup_from_run_time(standard):
    plant, rng = plant_of({"A": [step("saw", **standard)]}), np.random.default_rng(2)
    quantities = rng.choice([2, 20, 200], 300)
    hours = (3 + 0.05 * quantities) * rng.gamma(100, 0.01, 300)
    saw = shown(plant, sawn(plant, "A", hours, quantities.tolist()))["A", "saw"]
    assert (saw.setup, saw.run / saw.quantity) == pytest.approx((3, 0.05), rel=0.07)


def test_orders_that_still_wait_lengthen_the_learnt_wait():
    plant, rng = plant_of(TWO_STEPS, ROOMY), np.random.default_rng(3)
    begins, waits = np.linspace(0, 250, 1500), rng.exponential(100, 1500)
    lots = [
        lot_of(plant, n, "A", t, saw=(t, t + 1), mill=(t + 1 + wait, t + 2 + wait))
        for n, (t, wait) in enumerate(zip(begins, waits, strict=True))
    ]
    wait = shown(plant, lots, now=250)["A", "mill"].wait
    finished_only = shown(plant, [lot for lot in lots if lot.finished <= at(250)], now=250)
    assert wait.mean == pytest.approx(100, rel=0.1)
    assert wait.censored == np.sum((begins + 1 + waits > 250) & (begins + 1 < 250))
    assert finished_only["A", "mill"].wait.mean < 65


def test_queueing_behind_earlier_orders_is_not_learnt_as_waiting():
    plant = plant_of({"A": [step("saw", 2)]})
    lots = [lot_of(plant, n, "A", n, saw=(2 * n, 2 * n + 2)) for n in range(50)]
    assert shown(plant, lots)["A", "saw"].wait.mean == 0
    # With a second machine standing idle, the same delays were no queue.
    roomier = plant_of({"A": [step("saw", 2)]}, [{"id": "saw", "machines": 2}])
    waits = learn(roomier, lots, at(200)).first_waits.table
    assert waits.finest("A", "saw").parts[1] == pytest.approx(24.5, rel=0.02)


def test_being_overtaken_is_queueing_too():
    plant = plant_of({"A": [step("saw", 2)], "rush": [step("saw", 2)]})
    lots = [lot_of(plant, t, "A", t, saw=(t + 2.01, t + 4.01)) for t in range(0, 500, 10)]
    lots += [
        lot_of(plant, f"r{t}", "rush", t + 0.01, saw=(t + 0.01, t + 2.01))
        for t in range(0, 500, 10)
    ]
    assert shown(plant, lots)["A", "saw"].wait.mean < 0.02


@pytest.mark.parametrize(("unit", "work"), [("hours", 2), ("days", 0.25), ("minutes", 120)])
def test_nights_are_neither_work_nor_waiting(unit, work):
    resources = [{"id": "saw", "calendar": "days"}]
    plant = plant_of({"A": [step("saw")]}, resources, calendars=[DAY_SHIFT], time_unit=unit)
    mondays = range(0, 168 * 20, 168)
    lots = [lot_of(plant, t, "A", t + 16, saw=(t + 32, t + 34)) for t in mondays]
    lots += [lot_of(plant, f"b{t}", "A", t + 63, saw=(t + 63, t + 81)) for t in mondays]
    saw = shown(plant, lots)["A", "saw"]
    assert (saw.work.mean, saw.wait.mean) == pytest.approx((work, 0))


@pytest.mark.parametrize(("shared", "correlation"), [(0, 0), (1, 0.5)])
def test_it_learns_whether_an_orders_waits_go_together(shared, correlation):
    plant, rng = plant_of(TWO_STEPS, ROOMY), np.random.default_rng(4)
    waits = rng.gamma(2, 3, (1000, 2)) + shared * rng.gamma(2, 3, (1000, 1))
    lots = [
        lot_of(plant, n, "A", n, saw=(n + a, n + a + 1), mill=(n + a + b + 1, n + a + b + 2))
        for n, (a, b) in enumerate(waits)
    ]
    assert learn(plant, lots, at(9999)).wait_correlation == pytest.approx(correlation, abs=0.07)


def test_a_cancelled_order_stops_waiting():
    plant = plant_of(TWO_STEPS)
    cancelled = replace(lot_of(plant, 1, "A", 0, saw=(0, 1)), until=at(5))
    lots = [cancelled, *(lot_of(plant, n, "A", 1, saw=(1, 2), mill=(3, 4)) for n in "ab")]
    assert learn(plant, lots, at(9999)) == learn(plant, lots, at(5))
    assert shown(plant, lots)["A", "mill"].wait.censored == 1


@pytest.mark.parametrize("hours", [0.01, 1, 8])
def test_work_that_has_only_begun_does_not_pass_for_quick_work(hours):
    plant = plant_of({"A": [step("saw", 10)]})
    running = lot_of(plant, 1, "A", 0, saw=(0, None))
    assert shown(plant, [running], now=hours)["A", "saw"].work.mean == pytest.approx(10)


def test_a_floor_that_reports_no_starts_is_not_taken_to_be_waiting():
    plant = plant_of({"A": [step("saw", 50), step("mill", 50)]}, ROOMY)
    lots = [lot_of(plant, t, "A", t, saw=(None, t + 50), mill=(None, t + 100)) for t in range(200)]
    assert [each.wait.mean for each in shown(plant, lots, now=200).values()] == [0, 0]


@pytest.mark.parametrize(("resource", "product"), [("saw no. 2", "A"), (None, None)])
def test_work_is_timed_by_the_routings_calendar_if_a_log_names_no_known_resource(resource, product):
    resources = [{"id": "saw", "calendar": "days"}]
    plant = plant_of({"A": [step("saw", 2)]}, resources, calendars=[DAY_SHIFT])
    fields = {"resource": resource, "product": product}
    overnight = [row(t, "saw", t + 15, t + 33, **fields) for t in range(0, 168 * 20, 168)]
    assert shown(plant, lots_from_log(overnight, plant))["A", "saw"].work.mean == pytest.approx(2)


def test_repeated_and_overlapping_rows_count_once_and_breaks_are_not_work():
    plant = plant_of({"A": [step("saw", 4)]})
    parts = [(0, 2), (0, 2), (1, 3), (10, 11), (11, 11)]
    rows = [row(t, "saw", t + a, t + b, product="A") for t in range(0, 900, 20) for a, b in parts]
    saw = shown(plant, lots_from_log(reversed(rows), plant))["A", "saw"]
    assert (saw.work.mean, saw.work.observations) == (pytest.approx(4), 45)


def test_a_log_without_products_corrects_a_standard_that_products_share():
    plant = plant_of({"A": [step("saw", 2)], "B": [step("saw", 2)]})
    lots = lots_from_log([row(t, "saw", t, t + 5) for t in range(0, 500, 10)], plant)
    assert shown(plant, lots)["B", "saw"].work.mean == pytest.approx(5, rel=0.02)


def test_an_order_that_the_log_cuts_short_is_still_waiting_at_its_end():
    plant = plant_of(TWO_STEPS, ROOMY)
    rows = [row(1, "saw", 5, 6), row(2, "saw", 1, 2), row(2, "mill", 3, 50)]
    rows += [row(3, "saw", 2, 3), row(3, "mill", 50, 51)]
    lots = lots_from_log([replace(each, product="A") for each in rows], plant)
    wait = shown(plant, lots)["A", "mill"].wait
    assert (wait.observations, wait.censored) == (2, 1)


def test_orders_that_were_given_up_long_ago_are_not_still_waiting():
    plant, begins = plant_of(TWO_STEPS), range(0, 5000, 10)
    rows = [row(t, "saw", t, t + 1, product="A") for t in begins]
    rows += [row(t, "mill", t + 4, t + 5, product="A") for t in begins if t % 100]
    wait = shown(plant, lots_from_log(rows, plant))["A", "mill"].wait
    assert wait.mean == pytest.approx(3, rel=0.02)


def test_the_service_can_learn_without_loading_the_compiler():
    modules = ", ".join(f"app.learning.{m}" for m in ("training", "survey", "calibration", "logs"))
    code = f"import sys, {modules}; sys.exit('numba' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", code], check=False).returncode == 0

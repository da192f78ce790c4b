from datetime import timedelta
from statistics import NormalDist

import numpy as np
import pytest

from app.learning.calibration import KNOT_LEVELS, SCORED, calibrate, claim, corrected
from app.learning.training import learn
from app.model.learnt import Calibration, Claim, Learnt
from tests.learning.shop import at, lot_of, plant_of, step

PLANT = plant_of({"A": [step("saw", 10)], "B": [step("saw", 10)]}, [{"id": "saw", "machines": 99}])
LOT = lot_of(PLANT, "new", "A")
NORMAL = np.array([NormalDist().inv_cdf(level) for level in KNOT_LEVELS])
SIMULATED = 3600 * 10 * np.exp(0.1 * NORMAL)
TRUTH = np.random.default_rng(1).lognormal(np.log(15), 0.35, 1000)


def hours(calibration, lot=LOT, simulated=SIMULATED):
    return corrected(calibration, lot, 0, simulated)[SCORED] / 3600


def outcomes(leads, calibration=None, gap=1.0, simulated=SIMULATED):
    stated = corrected(calibration or Calibration(), LOT, 0, simulated)
    return [
        (claim(Learnt(), LOT, at(n * gap), simulated, stated), lead and at(n * gap + lead))
        for n, lead in enumerate(leads)
    ]


@pytest.fixture(scope="module")
def correction():
    return calibrate(outcomes(TRUTH), Learnt(), at(9999))


def test_it_shows_how_often_stated_dates_were_met(correction):
    met = [np.mean(date >= TRUTH) for date in hours(Calibration())]
    assert [each.achieved for each in correction.coverage] == pytest.approx(met)


def test_corrected_dates_are_met_as_often_as_they_state(correction):
    met = [np.mean(date >= TRUTH) for date in hours(correction)]
    assert met == pytest.approx([0.5, 0.8, 0.9], abs=0.04)


def test_a_correction_does_not_depend_on_the_one_that_was_in_force(correction):
    again = calibrate(outcomes(TRUTH, correction), Learnt(), at(9999))
    assert (again.shift, again.widening) == pytest.approx((correction.shift, correction.widening))


def test_only_the_time_after_a_lines_start_is_corrected(correction):
    later = corrected(correction, LOT, 1e6, SIMULATED + 1e6)
    assert later - 1e6 == pytest.approx(corrected(correction, LOT, 0, SIMULATED))


@pytest.mark.parametrize(("scale", "shift"), [(1000, 1), (0.001, -0.5)])
def test_it_is_bounded(scale, shift):
    calibration = calibrate(outcomes(TRUTH * scale), Learnt(), at(1e6))
    assert calibration.shift == pytest.approx(shift, rel=0.2)
    assert -0.5 <= calibration.shift <= 1
    assert calibration.widening <= 2
    assert np.all(np.diff(corrected(calibration, LOT, 0, SIMULATED), prepend=0) > 0)


def test_misses_on_tiny_orders_say_little_of_large_ones():
    tiny = outcomes(TRUTH[:300], simulated=SIMULATED / 100)
    right = outcomes(10 * np.random.default_rng(2).lognormal(0, 0.1, 200), gap=1.5)
    calibration = calibrate(tiny + right, Learnt(), at(9999))
    assert hours(calibration) == pytest.approx(hours(Calibration()), rel=0.05)


def test_overdue_orders_count_before_they_finish():
    correction = calibrate(outcomes([None] * 40, gap=0.1), Learnt(), at(30))
    assert (correction.outcomes, correction.censored) == (0, 40)
    assert hours(correction)[-1] > 20


def test_the_quick_orders_that_have_finished_do_not_pass_for_all():
    leads = 10 * np.random.default_rng(3).lognormal(0, 0.1, 1000)
    calibration = calibrate(outcomes(leads, gap=0.012), Learnt(), at(12))
    assert abs(calibration.shift) < 0.03


def test_young_open_orders_and_a_single_outcome_change_little():
    assert not calibrate(outcomes([None]), Learnt(), at(2)).corrects
    once = calibrate(outcomes([2000]), Learnt(), at(3000))
    assert hours(once) == pytest.approx(hours(Calibration()), rel=0.01)


def leaning(medians):
    """The correction for two products of these lead times, which were all simulated alike."""
    noise, lots = np.random.default_rng(4).lognormal(0, 0.1, 300), []
    for n, factor in enumerate(noise):
        end = 10 * n + medians[n % 2] * factor
        lots.append(lot_of(PLANT, n, "AB"[n % 2], 10 * n, saw=(end - 1, end)))
    learnt, fresh = learn(PLANT, lots, at(9999)), [lot_of(PLANT, "new", name) for name in "AB"]
    claims = [claim(learnt, fresh[n % 2], at(10 * n), SIMULATED, SIMULATED) for n in range(300)]
    calibration = calibrate(zip(claims, (x.finished for x in lots), strict=True), learnt, at(9999))
    return Calibration.model_validate_json(calibration.model_dump_json()), fresh


@pytest.mark.parametrize("medians", [(200, 200), (50, 200)])
def test_it_leans_on_a_simple_method_that_does_better(medians):
    calibration, lots = leaning(medians)
    assert [hours(calibration, lot)[0] for lot in lots] == pytest.approx(medians, rel=0.1)


def test_leaning_allows_for_work_that_is_done_and_for_a_long_outage():
    calibration, (lot, _) = leaning((200, 200))
    nearly = lot_of(PLANT, "old", "A", 9999 - 190, saw=(9998, None))
    assert hours(calibration, nearly, SIMULATED / 10)[0] < 30
    assert hours(calibration, lot, SIMULATED * 100)[0] >= 900


def test_a_simple_method_that_did_as_well_on_an_idle_plant_takes_nothing_from_a_backlog():
    calibration, (lot, _) = leaning((10, 10))
    assert calibration.constant_share + calibration.product_share > 0.3
    assert hours(calibration, lot, SIMULATED + 36000)[0] == pytest.approx(20, rel=0.05)


def test_a_correction_gives_no_date_that_the_luckiest_scenario_misses():
    """Past orders took their 2 hours at once, but a third were simulated to spill into a night."""
    at_once, claims = 7200 * np.exp(0.02 * NORMAL), []
    spilling = at_once + 17 * 3600 * (NORMAL >= 0)
    lots = [lot_of(PLANT, n, "A", 10 * n, saw=(10 * n, 10 * n + 2)) for n in range(300)]
    learnt = learn(PLANT, lots, at(9999))
    for n in range(300):
        simulated = at_once if n % 3 else spilling
        claims.append(claim(learnt, LOT, at(10 * n), simulated, simulated))
    calibration = calibrate(zip(claims, (x.finished for x in lots), strict=True), learnt, at(9999))
    assert hours(calibration, LOT, spilling)[0] < 4
    assert hours(calibration, LOT, at_once + 8 * 3600) == pytest.approx([10, 10, 10], abs=0.1)


def test_a_claim_of_an_earlier_release_still_counts():
    times = {"expected": 36000, "shift": 0, "widening": 0, "p50": 36000, "p80": 39000, "p90": 41000}
    claims = [Claim(start=at(n), observations=0, **times) for n in range(200)]
    ends = [each.start + timedelta(hours=15) for each in claims]
    calibration = calibrate(zip(claims, ends, strict=True), Learnt(), at(999))
    assert calibration.shift == pytest.approx(0.5, abs=0.02)

import numpy as np
import pytest
from app.learning.requests import prepare

from app.engine.quoting import quote
from app.learning.calibration import calibrate
from app.model.learnt import Calibration, Claim, Learnt
from app.model.request import Target
from app.model.schedule import Milestone
from tests.learning.shop import at, lot_of, plant_of, step

PLANT = plant_of({"A": [step("saw", {"type": "lognormal", "mean": 10, "sd": 1})]})
TRUTH = np.random.default_rng(1).lognormal(np.log(15), 0.35, 1000)


def ask(calibration, target=PLANT.target):
    lots, milestones = [lot_of(PLANT, "a", "A")], [Milestone(id="a")]
    prepared = prepare(PLANT, Learnt(), calibration, lots, milestones, target, at(0))
    result = quote(prepared.request).result
    return result.milestones[0], prepared.claims(result)["a"]


def outcomes(claim: Claim, leads, gap=1.0):
    return [
        (claim.model_copy(update={"start": at(n * gap)}), at(n * gap + lead))
        for n, lead in enumerate(leads)
    ]


@pytest.fixture(scope="module")
def correction():
    return calibrate(outcomes(ask(Calibration())[1], TRUTH), Learnt(), at(9999))


def test_it_shows_how_often_stated_dates_were_met(correction):
    stated = ask(Calibration())[0].percentiles
    met = [np.mean(date >= TRUTH) for date in (stated.p50, stated.p80, stated.p90)]
    assert [each.achieved for each in correction.coverage] == pytest.approx(met)


@pytest.mark.parametrize(
    "target", [Target(on_time_probability=0.8), Target(contingency_budget=0.5)]
)
def test_a_corrected_quote_states_the_probability_that_comes_true(correction, target):
    order, _ = ask(correction, target)
    assert np.mean(order.due >= TRUTH) == pytest.approx(order.on_time_probability, abs=0.04)


def test_a_correction_that_works_is_kept_rather_than_undone_or_doubled(correction):
    again = calibrate(outcomes(ask(correction)[1], TRUTH), Learnt(), at(9999))
    assert again.shift == pytest.approx(correction.shift, abs=0.04)
    assert again.widening == pytest.approx(correction.widening, rel=0.15)


def test_overdue_orders_count_before_they_finish():
    overdue = [(claim, None) for claim, _ in outcomes(ask(Calibration())[1], range(40), 0.1)]
    correction = calibrate(overdue, Learnt(), at(30))
    assert (correction.outcomes, correction.censored) == (0, 40)
    assert ask(correction)[0].due > 20


def test_young_open_orders_and_a_single_outcome_change_little():
    claim = ask(Calibration())[1]
    assert calibrate([(claim, None)], Learnt(), at(2)).shift == 0
    assert 0 < calibrate([(claim, at(20))], Learnt(), at(30)).shift < 0.1

"""The five properties that Wang, Ng and Pang prove of the risk."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from hypothesis.extra.numpy import arrays

from tests.engine.asking import finishing_at, quoted

ROUNDING = 1e-6
seeded = settings(derandomize=True, database=None, deadline=None, max_examples=60)
times = st.integers(0, 5).map(float) | st.floats(0, 100)
budgets = st.just(0.0) | st.floats(0, 2) | st.floats(0, 200)


@st.composite
def cases(draw):
    """Two tables of finishes, milestones by scenarios, and the milestones' weights."""
    shape = draw(st.integers(1, 4)), draw(st.integers(1, 12))
    table = arrays(float, shape, elements=times, fill=st.nothing())
    return draw(table), draw(table), draw(arrays(float, shape[0], elements=st.floats(0.1, 10)))


def risk(finishes, weights, budget):
    milestones = [{"weight": float(weight)} for weight in weights]
    return quoted(finishing_at(finishes, milestones), contingency_budget=budget).risk


@seeded
@given(cases(), budgets)
def test_normalisation(case, budget):
    finishes, _, weights = case
    assert risk(0 * finishes, weights, budget) == pytest.approx(0, abs=ROUNDING)


@seeded
@given(cases(), budgets)
def test_monotonicity(case, budget):
    finishes, delays, weights = case
    assert risk(finishes + delays, weights, budget) >= risk(finishes, weights, budget) - ROUNDING


@seeded
@given(cases(), budgets, st.floats(0, 1))
def test_convexity(case, budget, share):
    first, second, weights = case
    blend = share * risk(first, weights, budget) + (1 - share) * risk(second, weights, budget)
    assert risk(share * first + (1 - share) * second, weights, budget) <= blend + ROUNDING


@seeded
@given(cases(), budgets)
def test_translation_invariance(case, budget):
    finishes, others, weights = case
    shifts = others[:, 0]
    saved = risk(finishes + shifts[:, np.newaxis], weights, budget) - risk(
        finishes, weights, budget
    )
    assert saved == pytest.approx(weights @ shifts, abs=ROUNDING)


@seeded
@given(cases(), budgets, budgets)
def test_contingency_sensitivity(case, budget, more):
    finishes, _, weights = case
    assert risk(finishes, weights, budget + more) <= risk(finishes, weights, budget) + ROUNDING

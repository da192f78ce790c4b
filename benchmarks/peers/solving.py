"""The budget solve, against the linear programme in HiGHS."""

import math
import time

import numpy as np

from app.engine.pricing.bounds import Bounds
from app.engine.pricing.budget import BudgetCurve
from app.engine.pricing.finishes import Finishes
from app.model.request import QuoteRequest
from benchmarks.instances import job_shop
from benchmarks.peers import rivals
from benchmarks.timing import median_seconds
from tests.oracle.budget import least_risk

SCENARIOS = 10_000


def measure_solving(data):
    request = QuoteRequest(**job_shop(data, "ft10"))
    finishes = rivals.with_numpy(rivals.operations_of(request), SCENARIOS, "lognormal")
    weights, budget = np.full(len(finishes), 1 / len(finishes)), request.contingency_budget
    bounds = Bounds(weights, *np.full((3, len(weights)), np.nan))

    def solve():
        return BudgetCurve(Finishes.given(finishes), bounds).solve(budget)[0]

    risk, own = weights @ solve() + budget, median_seconds(solve, 200)
    began = time.perf_counter()
    optimum = least_risk(finishes, weights, budget)
    theirs = time.perf_counter() - began
    if not math.isclose(risk, optimum, rel_tol=1e-7):
        raise SystemExit(f"our risk is {risk}, but HiGHS finds {optimum}")
    yield "10 milestones x 10,000 scenarios", f"{own * 1e3:.2f} ms"
    yield "Against HiGHS", f"{theirs / own:,.0f}x ({theirs:.1f} s)"

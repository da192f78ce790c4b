"""The quotation model as a linear programme, solved by HiGHS."""

import numpy as np
from scipy import optimize, sparse


def least_risk(finishes, weights, budget, bounds=None):
    """The optimal risk, or None if no dates fit the budget.

    `finishes` is milestones x scenarios, and `bounds` the (earliest, latest) of each date. The
    variables are the dates, and then the lateness of each milestone in each scenario.
    """
    finishes, weights = np.asarray(finishes, float), np.asarray(weights, float)
    milestones, scenarios = finishes.shape
    dates = sparse.kron(sparse.eye(milestones), np.ones((scenarios, 1)))
    date_plus_lateness = sparse.hstack([dates, sparse.eye(finishes.size)])
    spending = np.concatenate([np.zeros(milestones), np.repeat(weights / scenarios, scenarios)])
    solution = optimize.linprog(
        c=np.concatenate([weights, np.zeros(finishes.size)]),
        A_ub=sparse.vstack([-date_plus_lateness, sparse.csr_matrix(spending)]),
        b_ub=np.append(-finishes.ravel(), budget),
        bounds=[*(bounds or [(None, None)] * milestones), *[(0, None)] * finishes.size],
        method="highs",
    )
    assert solution.status in (0, 2), solution.message
    return solution.fun + budget if solution.status == 0 else None

"""How much the dates of ft10 vary from seed to seed, against plain Monte Carlo."""

import numpy as np

from app.engine.quoting import quote
from app.model.request import QuoteRequest
from benchmarks.instances import job_shop
from benchmarks.peers import rivals

SEEDS = 400
SCENARIOS = 10_000


def measure_accuracy(data):
    document = job_shop(data, "ft10")
    plain = _plain_dates(QuoteRequest(**document))
    yield f"Plain Monte Carlo, {SCENARIOS:,} scenarios", f"standard error {_spread(plain):.3f}"
    for scenarios in (SCENARIOS // 2, SCENARIOS):
        dates, stated = _our_dates_and_errors(document | {"scenarios": scenarios})
        doubt = np.sqrt((dates.var(axis=0) + plain.var(axis=0)) / SEEDS)
        if (np.abs(dates.mean(axis=0) - plain.mean(axis=0)) > 5 * doubt).any():
            raise SystemExit("our dates disagree with those of plain Monte Carlo")
        figures = f"standard error {_spread(dates):.3f}, stated {np.sqrt(np.mean(stated**2)):.3f}"
        yield f"duequote, {scenarios:,} scenarios", figures


def _plain_dates(request):
    operations = rivals.operations_of(request)
    samples = (rivals.with_numpy(operations, SCENARIOS, "lognormal", s) for s in range(SEEDS))
    return np.array([rivals.dates_with_numpy(each, request.contingency_budget) for each in samples])


def _our_dates_and_errors(document):
    results = (quote(QuoteRequest(**document, seed=seed)).result for seed in range(SEEDS))
    figures = [[(m.due, m.due_standard_error) for m in result.milestones] for result in results]
    return np.transpose(figures, (2, 0, 1))


def _spread(dates):
    """The root mean square over the milestones."""
    return np.sqrt(dates.var(axis=0, ddof=1).mean())

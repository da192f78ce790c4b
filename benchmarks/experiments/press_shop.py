"""The stamping case: measured cycle times and disruptions, as planned and as optimised.

Each lot draws one cycle time from the histogram of its press and part. Disruptions arrive at
random, at the rate that gives the measured share of lost time. The presses run round the clock, in
the plan's sequences. Dates are quoted on 2,048 scenarios, and scored on 4,096 others.
"""

from typing import NamedTuple

from app.engine.explaining.comparison import comparison
from app.engine.explaining.tradeoff import tradeoff
from app.engine.quoting import quote
from app.model.explanation import Comparison
from app.model.request import QuoteRequest
from benchmarks import instances
from benchmarks.experiments.tables import markdown

# In hours. The weights add up to 1, so it is a day's lateness for the average order.
BUDGET = 24
# An operation has about a hundred disruptions, and each is drawn.
MOST_SCENARIOS = 2048


class Case(NamedTuple):
    name: str
    scores: Comparison
    # Budgets, each with the mean lead time that it buys.
    curve: list[tuple[float, float]]


def cases(data, scenarios, iterations, threads):
    def request(disruptions, **fields):
        document = instances.press_shop(data, disruptions, BUDGET)
        return QuoteRequest(**document, scenarios=min(scenarios, MOST_SCENARIOS), **fields)

    searched = request(True, optimize={"iterations": iterations})
    requests = {
        "No disruptions": request(False),
        "As planned": request(True),
        "Optimised": quote(searched, threads=threads).planned or searched,
    }
    return [_case(name, each, threads) for name, each in requests.items()]


def table_of(cases):
    def cell(method):
        figures = 100 * method.on_time_rate, method.expected_lateness, method.lead_time
        return "{:.1f} / {:.1f} / {:,.0f}".format(*figures)

    by_method = zip(*(case.scores.methods for case in cases), strict=True)
    rows = [[methods[0].label, *map(cell, methods)] for methods in by_method]
    return markdown(["Method", *(case.name for case in cases)], rows)


def _case(name, request, threads):
    first = request.schedule.milestones[0].id
    points = tradeoff(request, first, threads=threads).budgets
    curve = [(p.contingency_budget, p.risk - p.contingency_budget) for p in points]
    return Case(name, comparison(request, first, threads=threads), curve)

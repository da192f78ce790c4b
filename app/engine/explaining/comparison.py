"""Scores every method's dates on scenarios that none of them saw."""

import numpy as np

from app.engine.explaining.basis import Basis, chosen_goals
from app.engine.explaining.methods import Methods, labels
from app.engine.explaining.scores import score
from app.engine.kernel.records import Array
from app.engine.pricing.finishes import Finishes
from app.engine.simulation import Sample
from app.model.errors import QuoteFailedError
from app.model.explanation import Comparison, Method, MethodScore, MethodSettings, MilestoneScore
from app.model.request import QuoteRequest
from app.model.result import QuoteWarning

# Any bits will do that lead far from the seeds that people and the search pick.
_FRESH_SEED = 0x3C6EF372FE94F82B
# A quote may rest on few scenarios, but its score should not.
_FEWEST_SCENARIOS = 4096


def comparison(
    request: QuoteRequest,
    milestone: str | None = None,
    settings: MethodSettings | None = None,
    *,
    threads: int = 1,
) -> Comparison:
    """`milestone` only shortens each method's list of milestones."""
    goals, settings = chosen_goals(request, milestone), settings or MethodSettings()
    basis = Basis.of(request, threads)
    methods, names = Methods(basis), labels(settings, basis.priced.budget)
    dates, warnings = dict[Method, Array](), _warnings(basis)
    for method, label in names.items():
        try:
            dates[method] = methods.dates(method, settings)
        except QuoteFailedError as error:
            detail = f"{label} is left out: {error.detail}."
            warnings.append(QuoteWarning(code="method_left_out", detail=detail))
    wanted = max(basis.sample.size, _FEWEST_SCENARIOS)
    fresh = Sample.of(basis.layout, request.seed ^ _FRESH_SEED, wanted)
    finishes = Finishes.simulated(basis.layout, basis.order, fresh, threads)
    on_time, lateness, all_on_time = score(finishes, np.array(list(dates.values())))
    weights, moment = basis.bounds.weights, basis.layout.network.timeline.moment
    return Comparison(
        **basis.heading(fresh),
        contingency_budget=basis.priced.budget,
        methods=[
            MethodScore(
                method=method,
                label=names[method],
                quoted=method == methods.quoted,
                on_time_rate=on_time[row].mean(),
                all_on_time_rate=all_on_time[row],
                expected_lateness=np.sum(weights * lateness[row]),
                lead_time=np.average(due, weights=weights),
                milestones=[
                    MilestoneScore(
                        id=name,
                        due=due[goal],
                        due_date=moment(due[goal]),
                        on_time_rate=on_time[row, goal],
                        expected_lateness=lateness[row, goal],
                    )
                    for goal, name in goals.items()
                ],
            )
            for row, (method, due) in enumerate(dates.items())
        ],
        warnings=warnings,
    )


def _warnings(basis: Basis) -> list[QuoteWarning]:
    if basis.layout.network.listed_scenarios <= 1:
        return []
    detail = (
        "Durations of type 'scenarios' cannot be drawn afresh, so the methods are scored on "
        "values that they saw."
    )
    return [QuoteWarning(code="scenarios_not_fresh", detail=detail)]

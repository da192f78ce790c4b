"""Puts priced dates into a client's terms: local dates, ship dates and warnings."""

from datetime import date, datetime
from itertools import compress

import numpy as np

from app.engine.calendars import beyond_horizon
from app.engine.kernel.records import Array
from app.engine.layout import Layout
from app.engine.pricing.dates import FEWEST_IN_TAIL, PERCENTILES, Priced
from app.model.errors import QuoteFailedError, some_of
from app.model.instants import read_iso
from app.model.network import Network
from app.model.network.parts import Goal
from app.model.result import MilestoneQuote, Percentiles, QuoteResult, QuoteWarning

_PERCENTILE_NAMES = [f"p{percent}" for percent in PERCENTILES]
# A risk that is expected to strike this often is missed altogether by under 1% of samples.
_FEWEST_STRIKES = 5


def result_of(layout: Layout, priced: Priced, scenarios: int) -> QuoteResult:
    network, timeline = layout.network, layout.network.timeline
    if priced.latest.max() > timeline.horizon:
        raise beyond_horizon()
    figures = np.column_stack(
        [
            *(priced.due, priced.standard_error, priced.contingency),
            *(priced.on_time_probability, priced.requested_probability),
            *(priced.mean, priced.percentiles),
        ]
    )
    return QuoteResult(
        start=timeline.moment(0),
        time_zone=timeline.zone.key,
        time_unit=timeline.unit,
        scenarios=scenarios,
        contingency_budget=priced.budget,
        budget_used=priced.budget_used,
        risk=priced.risk,
        all_on_time_probability=priced.all_on_time_probability,
        milestones=[
            _milestone(network, goal, row)
            for goal, row in zip(network.goals, figures.tolist(), strict=True)
        ],
        warnings=[
            *layout.warnings,
            *_warnings(network, priced, layout.shop.clocks.tolerance),
            *_rare_risks(network, scenarios),
            *_no_uncertainty(layout),
        ],
    )


def _milestone(network: Network, goal: Goal, figures: list[float]) -> MilestoneQuote:
    due, error, contingency, on_time, as_requested, mean, *percentiles = figures
    try:
        due_date = network.timeline.moment(due)
        ship_date = _ship_date(network, goal, due, due_date)
    except (OverflowError, ValueError, OSError):
        detail = (
            f"the date of '{goal.milestone.id}' would lie {due:.3g} {network.timeline.unit} from "
            "the start, which no calendar can show; check the budget and the weights"
        )
        raise QuoteFailedError("beyond_horizon", detail) from None
    return MilestoneQuote(
        id=goal.milestone.id,
        weight=goal.milestone.weight,
        due=due,
        due_date=due_date,
        ship_date=ship_date,
        due_standard_error=error,
        contingency=contingency,
        on_time_probability=on_time,
        requested_probability=None if goal.requested is None else as_requested,
        expected_finish=mean,
        percentiles=Percentiles(**dict(zip(_PERCENTILE_NAMES, percentiles, strict=True))),
    )


def _ship_date(network: Network, goal: Goal, due: float, due_date: datetime) -> date:
    milestone = goal.milestone
    if milestone.calendar is not None:
        seconds = (due_date - network.timeline.start).total_seconds()
        if day := network.calendars[milestone.calendar].ship_day(seconds):
            return day
        detail = f"calendar '{milestone.calendar}' has no day left to ship '{milestone.id}' on"
        raise QuoteFailedError("calendar_exhausted", detail)
    # A bare date ends at the next day's midnight, but who asks for Friday means Friday.
    given = milestone.requested if goal.promised is None else milestone.promised
    is_given = due in (goal.promised, goal.requested)
    named = read_iso(given) if is_given and isinstance(given, str) else due_date
    return due_date.date() if isinstance(named, datetime) else named


def _rare_risks(network: Network, scenarios: int) -> list[QuoteWarning]:
    # A certain risk strikes in every scenario, even where one is all that there is.
    least = min(_FEWEST_STRIKES / scenarios, 1)
    rare = [risk.id for risk in network.schedule.risks if 0 < risk.probability < least]
    detail = (
        f"Risk {some_of(rare)} is too rare for {scenarios} scenarios, so the dates and their "
        "standard errors may leave it out. Use more scenarios."
    )
    return [QuoteWarning(code="rare_risk", detail=detail)] if rare else []


def _no_uncertainty(layout: Layout) -> list[QuoteWarning]:
    if layout.shop.distributions.terms["sd"].any():
        return []
    detail = (
        "All times are fixed, so the dates have no margin and their probabilities say nothing of "
        "the real floor. Give durations a range, or set 'spread'."
    )
    return [QuoteWarning(code="no_uncertainty", detail=detail)]


def _warnings(network: Network, priced: Priced, tolerance: float) -> list[QuoteWarning]:
    is_free = np.array([goal.promised is None for goal in network.goals])
    requested = np.array([goal.requested for goal in network.goals], np.float64)
    checks: list[tuple[str, Array, str]] = [
        (
            "requested_date_missed",
            priced.due > requested + tolerance,
            "The date of {} is later than requested. See requested_probability for the chance of "
            "meeting the request.",
        ),
        (
            "budget_exceeds_uncertainty",
            is_free & (priced.due < priced.earliest - tolerance),
            "The budget is larger than the uncertainty, so the date of {} falls before any "
            "possible finish. Lower the budget, or ask for an on_time_probability.",
        ),
        (
            "unlikely_due_date",
            priced.on_time_probability < 0.5,
            "The date of {} is met less than half the time. A smaller budget gives later, safer "
            "dates.",
        ),
        (
            "thin_tail",
            priced.has_thin_tail,
            f"Fewer than {FEWEST_IN_TAIL} scenarios reach the date of {{}}, so its lateness is "
            "a rough figure. Use more scenarios or a larger budget.",
        ),
    ]
    ids = [goal.milestone.id for goal in network.goals]
    return [
        QuoteWarning(code=code, detail=text.format(some_of(list(compress(ids, hit)))))
        for code, hit, text in checks
        if hit.any()
    ]

"""Holds what was promised against what was delivered."""

from collections import defaultdict
from collections.abc import Sequence
from typing import Any

from sqlalchemy import Connection, RowMapping, case, func, select

from app.api.parameters import QueryModel, QueryMoment
from app.model.base import Id, Output
from app.quotes.history import has_tag
from app.quotes.tables import outcomes, quotes

# Narrower towards the top, where most promises lie.
_BAND_EDGES = (0.0, 0.5, 0.6, 0.7, 0.8, 0.9, 0.95, 1.0)


class PerformanceQuery(QueryModel):
    plant: Id | None = None
    reference: Id | None = None
    tag: Id | None = None
    customer: Id | None = None
    finished_from: QueryMoment | None = None
    """Finished at or after this ISO 8601 time; in UTC unless it has an offset."""
    finished_before: QueryMoment | None = None


class CalibrationBand(Output):
    """The outcomes whose stated on-time probability lay in one range."""

    probability_from: float
    probability_to: float
    outcomes: int
    on_time_rate: float
    expected_on_time_rate: float


class Punctuality(Output):
    """Rates and means are null while there are no outcomes."""

    outcomes: int
    on_time: int
    on_time_rate: float | None
    """Against the latest promise."""
    expected_on_time_rate: float | None
    """The mean of the on-time probabilities that were stated."""
    first_promise_on_time_rate: float | None
    """Against the first promise, which differs where a plant's order was promised anew."""
    first_promise_expected_on_time_rate: float | None
    promises_moved: int
    mean_lateness_hours: float | None
    """Over all outcomes; one that was on time counts as 0."""
    mean_contingency_hours: float | None
    """The mean lateness that the quotes expected."""
    max_lateness_hours: float | None


class MonthPunctuality(Punctuality):
    month: str
    """Of the finishes, in their own time zone, as in 2027-01."""


class CustomerPunctuality(Punctuality):
    customer: str | None
    """Null for the outcomes that have none."""


class Performance(Punctuality):
    calibration: list[CalibrationBand]
    by_month: list[MonthPunctuality]
    """Oldest first."""
    by_customer: list[CustomerPunctuality]
    """Those with most outcomes first."""


def performance(connection: Connection, query: PerformanceQuery) -> Performance:
    totals = _totals(connection, query)
    customers = [
        CustomerPunctuality(customer=name, **rates) for name, rates in _by("customer", totals)
    ]
    return Performance(
        **_rates(totals),
        calibration=[
            CalibrationBand(
                probability_from=_BAND_EDGES[band], probability_to=_BAND_EDGES[band + 1], **rates
            )
            for band, rates in _by("band", totals)
        ],
        by_month=[MonthPunctuality(month=month, **rates) for month, rates in _by("month", totals)],
        by_customer=sorted(customers, key=lambda each: -each.outcomes),
    )


def _by(column: str, totals: Sequence[RowMapping]) -> list[tuple[Any, dict[str, Any]]]:
    """Return each value of a column, rising and with null last, and its rates."""
    groups = defaultdict(list)
    for row in totals:
        groups[row[column]].append(row)
    return [(key, _rates(groups[key])) for key in sorted(groups, key=lambda k: (k is None, k))]


def _rates(totals: Sequence[RowMapping]) -> dict[str, Any]:
    """Return the fields of `Punctuality`."""

    def total(name: str) -> float:
        return float(sum(row[name] for row in totals))

    def mean(name: str) -> float | None:
        return total(name) / total("outcomes") if totals else None

    return {
        "outcomes": total("outcomes"),
        "on_time": total("on_time"),
        "on_time_rate": mean("on_time"),
        "expected_on_time_rate": mean("expected"),
        "first_promise_on_time_rate": mean("first_on_time"),
        "first_promise_expected_on_time_rate": mean("first_expected"),
        "promises_moved": total("moved"),
        "mean_lateness_hours": mean("lateness"),
        "mean_contingency_hours": mean("contingency"),
        "max_lateness_hours": max((row["worst"] for row in totals), default=None),
    }


def _totals(connection: Connection, query: PerformanceQuery) -> Sequence[RowMapping]:
    """Return sums by band, month and customer, so that all three take one pass."""
    stated, lateness = outcomes.c.on_time_probability, outcomes.c.lateness_hours
    first_due = func.coalesce(outcomes.c.first_due_at, outcomes.c.due_at)
    below = [(stated < edge, index) for index, edge in enumerate(_BAND_EDGES[1:-1])]
    statement = select(
        case(*below, else_=len(below)).label("band"),
        outcomes.c.month,
        outcomes.c.customer,
        func.count().label("outcomes"),
        func.count().filter(lateness == 0).label("on_time"),
        func.count().filter(outcomes.c.finished_at <= first_due).label("first_on_time"),
        func.count().filter(outcomes.c.due_at != first_due).label("moved"),
        func.sum(stated).label("expected"),
        func.sum(func.coalesce(outcomes.c.first_probability, stated)).label("first_expected"),
        func.sum(lateness).label("lateness"),
        func.sum(outcomes.c.contingency_hours).label("contingency"),
        func.max(lateness).label("worst"),
    ).join_from(outcomes, quotes)
    if query.plant is not None:
        statement = statement.where(quotes.c.plant == query.plant)
    if query.reference is not None:
        statement = statement.where(quotes.c.reference == query.reference)
    if query.tag is not None:
        statement = statement.where(has_tag(query.tag))
    if query.customer is not None:
        statement = statement.where(outcomes.c.customer == query.customer)
    if query.finished_from:
        statement = statement.where(outcomes.c.finished_at >= query.finished_from)
    if query.finished_before:
        statement = statement.where(outcomes.c.finished_at < query.finished_before)
    return connection.execute(statement.group_by("band", "month", "customer")).mappings().all()

"""Holds what was promised against what was delivered."""

from collections.abc import Sequence
from typing import Any

from sqlalchemy import Connection, Row, case, func, select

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


class Performance(Output):
    """Rates and means are null while there are no outcomes."""

    outcomes: int
    on_time: int
    on_time_rate: float | None
    expected_on_time_rate: float | None
    """The mean of the on-time probabilities that were stated."""
    mean_lateness_hours: float | None
    """Over all outcomes; one that was on time counts as 0."""
    mean_contingency_hours: float | None
    """The mean lateness that the quotes expected."""
    max_lateness_hours: float | None
    calibration: list[CalibrationBand]


def performance(connection: Connection, query: PerformanceQuery) -> Performance:
    bands = _totals_by_band(connection, query)
    count = sum(band.outcomes for band in bands)

    def mean(total: str) -> float | None:
        return sum(getattr(band, total) for band in bands) / count if count else None

    return Performance(
        outcomes=count,
        on_time=sum(band.on_time for band in bands),
        on_time_rate=mean("on_time"),
        expected_on_time_rate=mean("expected"),
        mean_lateness_hours=mean("lateness"),
        mean_contingency_hours=mean("contingency"),
        max_lateness_hours=max((band.worst for band in bands), default=None),
        calibration=[
            CalibrationBand(
                probability_from=_BAND_EDGES[band.band],
                probability_to=_BAND_EDGES[band.band + 1],
                outcomes=band.outcomes,
                on_time_rate=band.on_time / band.outcomes,
                expected_on_time_rate=band.expected / band.outcomes,
            )
            for band in bands
        ],
    )


def _totals_by_band(
    connection: Connection, query: PerformanceQuery
) -> Sequence[Row[*tuple[Any, ...]]]:
    stated, lateness = outcomes.c.on_time_probability, outcomes.c.lateness_hours
    below = [(stated < edge, index) for index, edge in enumerate(_BAND_EDGES[1:-1])]
    statement = select(
        case(*below, else_=len(below)).label("band"),
        func.count().label("outcomes"),
        func.count().filter(lateness == 0).label("on_time"),
        func.sum(stated).label("expected"),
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
    if query.finished_from:
        statement = statement.where(outcomes.c.finished_at >= query.finished_from)
    if query.finished_before:
        statement = statement.where(outcomes.c.finished_at < query.finished_before)
    return connection.execute(statement.group_by("band").order_by("band")).all()

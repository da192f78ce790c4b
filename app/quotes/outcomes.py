"""Records when a quote's milestones were really finished."""

from collections.abc import Sequence
from datetime import UTC
from typing import Any
from zoneinfo import ZoneInfo

from sqlalchemy import Connection

from app.database import lock, now, upsert
from app.events.service import record
from app.model.errors import Fault, InvalidInputError, unknown
from app.model.instants import Timeline
from app.model.parsing import MOST_FAULTS
from app.model.result import MilestoneQuote, QuoteResult
from app.quotes.reading import not_succeeded, read_quote
from app.quotes.schemas import ReportedOutcome, StoredQuote
from app.quotes.tables import outcomes


def record_outcomes(
    connection: Connection, quote_id: str, reported: Sequence[ReportedOutcome]
) -> StoredQuote:
    """Store all of them or none. A milestone that is reported again is corrected."""
    lock(connection, f"outcomes {quote_id.lower()!r}")
    quote = read_quote(connection, quote_id)
    if (result := quote.result()) is None:
        raise not_succeeded(quote.summary, "dates")
    known = {outcome.milestone: outcome.finished.astimezone(UTC) for outcome in quote.outcomes}
    rows = [
        row | {"quote_id": quote.summary.id}
        for row in _rows(result, reported)
        if known.get(row["milestone"]) != row["finished_at"]
    ]
    if not rows:
        return quote
    insert = upsert(connection, outcomes)
    corrected = {name: insert.excluded[name] for name in rows[0]}
    connection.execute(
        insert.on_conflict_do_update(index_elements=outcomes.primary_key, set_=corrected), rows
    )
    data = quote.summary.model_dump(include={"reference", "plant"})
    data["milestones"] = [row["milestone"] for row in rows]
    record(connection, "quote.outcomes_recorded", quote.summary.id, data)
    return read_quote(connection, quote_id)


def withdraw_outcomes(connection: Connection, quote_id: str, milestones: Sequence[str]) -> None:
    """Delete the outcomes of milestones that are not finished after all."""
    lock(connection, f"outcomes {quote_id.lower()!r}")
    summary = read_quote(connection, quote_id).summary
    own = (outcomes.c.quote_id == summary.id) & outcomes.c.milestone.in_(milestones)
    deleted = connection.scalars(outcomes.delete().where(own).returning(outcomes.c.milestone))
    if names := sorted(deleted):
        data = summary.model_dump(include={"reference", "plant"}) | {"milestones": names}
        record(connection, "quote.outcomes_withdrawn", summary.id, data)


def _rows(result: QuoteResult, reported: Sequence[ReportedOutcome]) -> list[dict[str, Any]]:
    timeline = Timeline(result.start.astimezone(UTC), ZoneInfo(result.time_zone), result.time_unit)
    milestones = {milestone.id: milestone for milestone in result.milestones}
    rows: dict[str, dict[str, Any]] = {}
    faults = []
    for index, outcome in enumerate(reported):
        name = outcome.milestone
        if name not in milestones:
            faults.append(Fault(f"/{index}/milestone", unknown("milestone", name, milestones)))
        elif name in rows:
            faults.append(Fault(f"/{index}/milestone", f"milestone '{name}' is listed twice"))
        else:
            try:
                rows[name] = _row(milestones[name], outcome.finished, timeline)
            except ValueError as error:
                faults.append(Fault(f"/{index}/finished", f"the finish of '{name}': {error}"))
        if len(faults) == MOST_FAULTS:
            break
    if faults:
        raise InvalidInputError(faults)
    return list(rows.values())


def _row(milestone: MilestoneQuote, finished: float | str, timeline: Timeline) -> dict[str, Any]:
    # Both to the second, so that finishing at the very `due_date` is on time.
    finished_at = timeline.moment(timeline.offset(finished, end_of_day=True)).astimezone(UTC)
    return {
        "milestone": milestone.id,
        "finished_at": finished_at,
        "month": f"{finished_at.astimezone(timeline.zone):%Y-%m}",
        "due_at": milestone.due_date,
        "time_zone": timeline.zone.key,
        "lateness_hours": max(0.0, (finished_at - milestone.due_date).total_seconds() / 3600),
        "contingency_hours": milestone.contingency * timeline.unit_seconds / 3600,
        "on_time_probability": milestone.on_time_probability,
        "recorded_at": now(),
    }

"""Quotes and the history of quotes as CSV and Excel. Columns have the API's names."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from datetime import datetime
from itertools import islice
from zoneinfo import ZoneInfo

from app.formats.options import TooLargeError
from app.formats.tables.writer import FileFormat, OutputTable, Value, write_tables
from app.model.result import MilestoneQuote, Percentiles, Plan, PlannedOperation, QuoteResult

_MILESTONE_FIELDS = (
    *("due_date", "ship_date", "on_time_probability", "contingency", "weight", "due"),
    *("due_standard_error", "expected_finish"),
)
_MILESTONE_HEADER = (
    *("milestone", *_MILESTONE_FIELDS, *Percentiles.model_fields),
    *("time_unit", "time_zone"),
)
_SUMMARY_FIELDS = ("start", "time_zone", "time_unit", "scenarios")
_TOTALS = ("contingency_budget", "budget_used", "risk", "all_on_time_probability")


@dataclass(frozen=True)
class PastQuote:
    id: str
    reference: str | None
    status: str
    created_at: datetime
    result: QuoteResult | None
    finished: Mapping[str, datetime] = field(default_factory=dict)
    """Its outcomes, by milestone."""


def export_quote(
    result: QuoteResult,
    file_format: FileFormat,
    plan: Plan | None = None,
    *,
    has_totals: bool = True,
) -> bytes:
    """A row for each milestone. A workbook also has the summary, and the plan if it is given."""
    dates = [_milestone_row(milestone, result) for milestone in result.milestones]
    fields = _SUMMARY_FIELDS + (_TOTALS if has_totals else ())
    summary: list[tuple[str, Value]] = [(name, getattr(result, name)) for name in fields]
    summary += [("warning", warning.detail) for warning in result.warnings]
    tables = [
        OutputTable("Dates", _MILESTONE_HEADER, dates),
        OutputTable("Summary", ("name", "value"), summary),
    ]
    return write_tables([*tables, _plan_table(plan)] if plan else tables, file_format)


def export_history(
    quotes: Iterable[PastQuote], file_format: FileFormat, most_rows: int = 100_000
) -> bytes:
    """A row for each milestone of each quote, and one for each quote that has no result."""
    header = ("quote", "reference", "status", "created_at", *_MILESTONE_HEADER, "finished")
    rows = list(islice((r for quote in quotes for r in _history_rows(quote)), most_rows + 1))
    if len(rows) > most_rows:
        detail = f"the export has more than {most_rows:,} rows; narrow it with a filter"
        raise TooLargeError.at("", detail)
    return write_tables([OutputTable("History", header, rows)], file_format)


def _milestone_row(milestone: MilestoneQuote, result: QuoteResult) -> list[Value]:
    return [
        milestone.id,
        *(getattr(milestone, name) for name in _MILESTONE_FIELDS),
        *milestone.percentiles.model_dump().values(),
        *(result.time_unit, result.time_zone),
    ]


def _plan_table(plan: Plan) -> OutputTable:
    header = list(PlannedOperation.model_fields)
    return OutputTable("Plan", header, [[getattr(o, n) for n in header] for o in plan.operations])


def _history_rows(quote: PastQuote) -> list[list[Value]]:
    # Excel's dates have no offset, so all times of a row are put in the zone that the row names.
    zone = ZoneInfo(quote.result.time_zone if quote.result else "UTC")
    facts: list[Value] = [quote.id, quote.reference, quote.status]
    facts.append(quote.created_at.astimezone(zone))
    if not quote.result:
        return [[*facts, *[None] * (len(_MILESTONE_HEADER) - 1), zone.key, None]]
    finished = {name: moment.astimezone(zone) for name, moment in quote.finished.items()}
    return [
        [*facts, *_milestone_row(milestone, quote.result), finished.get(milestone.id)]
        for milestone in quote.result.milestones
    ]

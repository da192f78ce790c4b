"""A line's progress in the two cases in which its reports are not at hand."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from datetime import datetime

from app.learning.lots import Reported
from app.model.orders import OperationState
from app.model.plant import Plant
from app.model.reports import ReportType
from app.model.schedule import Operation
from app.shop.reports.matching import LineVersion, Match
from app.shop.reports.progress import line_progress
from app.shop.reports.reading import Reading
from app.shop.reports.records import StoredReport

_ANY_PLANT = Plant()  # Legacy reports are not held against times or calendars.


def from_legacy_states(
    operations: Sequence[Operation],
    line: LineVersion,
    states: Sequence[OperationState],
    finished: datetime | None,
) -> dict[str, Reported]:
    """Resolve the progress of a line that has had no report since schema 0006."""
    reports = [report for state in states for report in _as_reports(state)]
    if finished:
        reports.append(StoredReport("finished", finished, legacy=True))
    matches = [Match(report, line) for report in reports]
    return line_progress(Reading(_ANY_PLANT, operations, [line], matches, None), line).reported


def before_change(
    reported: Mapping[str, Reported], operations: Sequence[Operation], quantity: float
) -> dict[str, Reported]:
    """Return what a changed line's progress means for the routing and quantity that it had."""
    return {
        operation.id: _for_quantity(entry, quantity)
        for operation in operations
        if (entry := reported.get(operation.id))
    }


def _for_quantity(entry: Reported, quantity: float) -> Reported:
    if entry.paused and (entry.quantity_done or 0) >= quantity:
        return replace(entry, paused=False, finished=entry.work[-1].end, implied=True)
    return entry


def _as_reports(state: OperationState) -> Iterator[StoredReport]:
    moments: dict[ReportType, datetime | None] = {
        "started": state.started,
        "finished": state.finished,
    }
    for kind, moment in moments.items():
        if moment:
            said = state.id, state.resource, state.quantity_done
            yield StoredReport(kind, moment, None, None, *said, legacy=True)

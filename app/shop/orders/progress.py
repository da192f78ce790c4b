"""From all the reports on an order to its progress.

Progress depends on the set of reports alone, so neither their order nor repeats have a say.
"""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from datetime import datetime
from typing import NamedTuple

from app.model.errors import some_of, unknown
from app.model.orders import OperationState
from app.model.reports import ReportType
from app.model.schedule import Operation
from app.shop.orders.implied import predecessors
from app.shop.orders.records import LineRecord, OrderRecord, routing_of
from app.shop.plant import NamedPlant


class StoredReport(NamedTuple):
    """A report with its times read. The fields are columns of its table."""

    type: ReportType
    at: datetime
    order_id: str | None
    line: str | None
    operation: str | None
    resource: str | None
    quantity_done: float | None
    until: datetime | None


class UnmatchedError(Exception):
    """A report names no part of the order."""


def lines_named(order: OrderRecord, report: StoredReport) -> list[LineRecord]:
    """The lines that a report speaks of. Raises UnmatchedError."""
    lines = [line for line in order.lines if report.line in (None, line.id)]
    if not lines:
        raise UnmatchedError(unknown("line", report.line or "", (line.id for line in order.lines)))
    if report.operation is None:
        return lines
    names = {line.id: [operation.id for operation in routing_of(line.routing)] for line in lines}
    lines = [line for line in lines if report.operation in names[line.id]]
    if not lines:
        known = (name for own in names.values() for name in own)
        raise UnmatchedError(unknown("operation", report.operation, known))
    if len(lines) > 1:
        listed = some_of([line.id for line in lines])
        raise UnmatchedError(f"the lines {listed} all have '{report.operation}'; name the 'line'")
    return lines


def apply_reports(plant: NamedPlant, order: OrderRecord, reports: Iterable[StoredReport]) -> None:
    """Work out each line's `progress` and `finished` anew."""
    sorted_out: defaultdict[tuple[str, str | None], list[StoredReport]] = defaultdict(list)
    for report in reports:
        try:
            for line in lines_named(order, report):
                sorted_out[line.id, report.operation].append(
                    report._replace(at=plant.local(report.at))
                )
        except UnmatchedError:
            continue
    for line in order.lines:
        operations = routing_of(line.routing)
        line.progress = [
            _state(operation.id, own)
            for operation in operations
            if (own := sorted_out.get((line.id, operation.id)))
        ]
        ends = {state.id: state.finished for state in line.progress if state.finished}
        line.finished = max((report.at for report in sorted_out[line.id, None]), default=None)
        # The floor's word on the last operation counts before a later one on the line as a whole.
        if _last_operations(operations) <= ends.keys():
            line.finished = max(ends.values())


def _state(operation: str, reports: list[StoredReport]) -> OperationState:
    starts = [report.at for report in reports if report.type == "started"]
    finished = max((report.at for report in reports if report.type == "finished"), default=None)
    if not starts and finished is None:
        starts = [report.at for report in reports]  # Pieces are being counted, so it has begun.
    counts = [(r.at, r.quantity_done) for r in reports if r.quantity_done is not None]
    places = [(report.at, report.resource) for report in reports if report.resource]
    return OperationState(
        id=operation,
        resource=max(places)[1] if places else None,
        started=min((at for at in starts if finished is None or at <= finished), default=None),
        finished=finished,
        quantity_done=max(counts)[1] if counts else None,
    )


def _last_operations(operations: Sequence[Operation]) -> set[str]:
    """Those whose finish no other waits for. Many floors report nothing else."""
    links = (link for k in range(len(operations)) for link in predecessors(operations, k))
    return {o.id for o in operations} - {name for name, kind in links if kind[0] == "F"}

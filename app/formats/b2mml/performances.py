"""A Production or Operations Performance as reports."""

from collections.abc import Callable, Collection, Iterator
from typing import Any

from pydantic import TypeAdapter

from app.formats.b2mml.elements import Element, read_xml
from app.formats.b2mml.segments import (
    OperationElement,
    bodies,
    equipment_of,
    materials,
    operation_of,
    produced,
    segments,
    steps,
    time_of,
    word,
)
from app.formats.imported import Imported
from app.formats.options import DEFAULT_LIMITS, Limits
from app.model.errors import Fault, InvalidInputError
from app.model.reports import Report

_FINISHED, _NOT_BEGUN = ("completed", "closed"), ("waiting", "ready")
_SIGNS = ("ActualStartTime", "ActualEndTime", "SegmentState")
_REPORT_LIST = TypeAdapter(list[Report])
Found = tuple[Element, dict[str, Any]]


def read_performance(
    raw: bytes,
    lines_of: Callable[[str], Collection[str]] = lambda order: (),
    named_by: OperationElement = "ProcessSegmentID",
    limits: Limits = DEFAULT_LIMITS,
) -> Imported[Report]:
    """`lines_of` gives an order's line ids, which outer segments may name.

    Raises InvalidInputError.
    """
    root = read_xml(raw, limits)
    imported = Imported[Report]()
    reader = _Reader(_time_sent(root), lines_of, named_by, imported.notes)
    found: list[Found] = []
    faults: list[Fault] = []
    for response in bodies(root, "Response"):
        try:
            found += list(reader.of_response(response))
        except InvalidInputError as error:
            faults += error.faults
    imported.places = {f"/{r}": element.place for r, (element, _) in enumerate(found)}
    if faults := faults + imported.build(_REPORT_LIST, [report for _, report in found]):
        raise InvalidInputError(faults)
    return imported


def _time_sent(root: Element) -> str | None:
    performances = root.within("ProductionPerformance", "OperationsPerformance")
    holders = [*performances, *root.within("ApplicationArea")]
    times = (time_of(holder, "PublishedDate", "CreationDateTime") for holder in holders)
    return next(filter(None, times), None)


class _Reader:
    def __init__(
        self,
        sent: str | None,
        lines_of: Callable[[str], Collection[str]],
        named_by: OperationElement,
        notes: list[str],
    ) -> None:
        self.sent = sent
        self.lines_of = lines_of
        self.named_by = named_by
        self.notes = notes

    def of_response(self, response: Element) -> Iterator[Found]:
        order = response.value("ProductionRequestID", "OperationsRequestID", "ID")
        if not order:
            raise InvalidInputError.at(
                response.place, "has no ID of a request, and none of its own"
            )
        lines = self.lines_of(order) if any(map(segments, segments(response))) else ()
        for outer in segments(response):
            name = outer.value("SegmentRequirementID", "ID")
            line = name if len(lines) > 1 and name in lines and segments(outer) else None
            for step in steps(outer, *_SIGNS):
                names = {
                    "order": step.value("OperationsRequestID") or order,
                    "line": line,
                    "operation": operation_of(step, self.named_by),
                    "resource": next(iter(equipment_of(step)), None),
                }
                yield from ((step, names | event) for event in self._events(step))
        if word(response, "ResponseState") in _FINISHED:
            last = segments(response)[-1:]
            end = time_of(response, "EndTime") or (last and time_of(last[0], "ActualEndTime"))
            at = end or self._stand_in(response, "EndTime")
            yield response, {"type": "finished", "order": order, "at": at}

    def _events(self, step: Element) -> list[dict[str, Any]]:
        start, end = time_of(step, "ActualStartTime"), time_of(step, "ActualEndTime")
        state, done = word(step, "SegmentState"), produced(step)[1]
        if state in _NOT_BEGUN and not start:
            return []
        events: list[dict[str, Any]] = [{"type": "started", "at": start}] if start else []
        if state in _FINISHED or (end and not state):
            at = end or self._stand_in(step, "ActualEndTime")
            events.append({"type": "finished", "at": at, "quantity_done": done})
        elif done is not None:
            # With no time at all, the start is the only moment that the message knows.
            at = end or self.sent or start or self._stand_in(step, "ActualEndTime")
            events.append({"type": "progress", "at": at, "quantity_done": done})
        elif not start and (state == "running" or materials(step, "Consumed")):
            events.append({"type": "started", "at": self._stand_in(step, "ActualStartTime")})
        if not events:
            self.notes.append(f"{step.place}: left out, because it tells of no progress")
        elif not operation_of(step, self.named_by):
            raise InvalidInputError.at(step.place, f"has no {self.named_by} and no ID")
        return events

    def _stand_in(self, element: Element, missing: str) -> str:
        if not self.sent:
            detail = f"has no {missing}, and the message has no PublishedDate or CreationDateTime"
            raise InvalidInputError.at(element.place, detail)
        self.notes.append(f"{element.place}: has no {missing}, so the message's own time is used")
        return self.sent

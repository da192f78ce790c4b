"""A Production or Operations Schedule as orders."""

from typing import Any

from pydantic import TypeAdapter

from app.formats.b2mml.elements import Element, read_xml
from app.formats.b2mml.segments import (
    OperationElement,
    bodies,
    equipment_of,
    materials,
    name_of,
    operation_of,
    produced,
    segments,
    steps,
    time_of,
    with_nested,
    word,
)
from app.formats.imported import Imported
from app.formats.options import DEFAULT_LIMITS, Limits
from app.formats.tables.grid import quoted
from app.formats.tables.numbers import DAY, iso_duration
from app.model.errors import Fault, InvalidInputError
from app.model.instants import SECONDS_PER
from app.model.orders import AskedStatus, Order
from app.model.plant import Plant

_FIRM = ("released", "waiting", "ready", "running", "held", "suspended")
_STATUSES = {"forecast": "inquiry"} | dict.fromkeys(_FIRM, "confirmed")
_ENDED = ("completed", "closed", "cancelled", "canceled", "aborted")
_ORDER_LIST = TypeAdapter(list[Order])


def read_schedule(
    raw: bytes,
    plant: Plant,
    status: AskedStatus = "quoted",
    named_by: OperationElement = "ProcessSegmentID",
    limits: Limits = DEFAULT_LIMITS,
) -> Imported[Order]:
    """A request is an order. `status` is for those without a state. Raises InvalidInputError."""
    imported = Imported[Order]()
    orders: list[dict[str, Any]] = []
    faults: list[Fault] = []
    for request in bodies(read_xml(raw, limits), "Request"):
        state = word(request, "RequestState")
        if state in _ENDED:
            imported.notes.append(f"{request.place}: left out, because it is {state}")
            continue
        try:
            order = _order(request, plant, named_by, imported.notes)
        except InvalidInputError as error:
            faults += error.faults
        else:
            imported.places[f"/{len(orders)}"] = request.place
            orders.append(order | {"status": _STATUSES.get(state, status)})
    if faults := faults + imported.build(_ORDER_LIST, orders):
        raise InvalidInputError(faults)
    return imported


def _order(
    request: Element, plant: Plant, named_by: OperationElement, notes: list[str]
) -> dict[str, Any]:
    if not request.value("ID"):
        raise InvalidInputError.at(request.place, "has no ID, which would be the order's")
    lots = _lots(segments(request))
    lines = []
    for lot in lots:
        line = _line(request, lot, notes)
        operations = _operations(lot, line["product"], plant, named_by, notes)
        name = lot[0].value("ID") if len(lots) > 1 else None
        lines.append(line | {"id": name, "operations": operations})
    return {
        "id": request.value("ID"),
        "requested": time_of(request, "EndTime"),
        "material_date": time_of(request, "StartTime"),
        "lines": lines,
    }


def _lots(outer: list[Element]) -> list[list[Element]]:
    """The segments of each line. Outer segments are steps of one line, or each a line."""
    products = [_output(with_nested(segment))[0] for segment in outer]
    inputs = {
        name_of(material)
        for segment in outer
        for inner in with_nested(segment)
        for material in materials(inner, "Consumed")
    }
    ways = {
        (product, segment.value("ProcessSegmentID"), *equipment_of(segment))
        for product, segment in zip(products, outer, strict=True)
    }
    are_steps = (
        not all(products)
        or not inputs.isdisjoint(products)
        or len(ways) > len(set(products))  # One product passes through different processes.
        or any(segment.first("Duration") and not segments(segment) for segment in outer)
    )
    return [outer] if are_steps or not outer else [[segment] for segment in outer]


def _output(in_order: list[Element]) -> tuple[str | None, float | None]:
    """What the last of these segments that makes anything makes."""
    makers = [segment for segment in in_order if materials(segment, "Produced")]
    return produced(makers[-1]) if makers else (None, None)


def _line(request: Element, lot: list[Element], notes: list[str]) -> dict[str, Any]:
    product, quantity = _output([inner for segment in lot for inner in with_nested(segment)])
    product = product or request.value("ProductProductionRuleID", "OperationsDefinitionID")
    if quantity is None:
        notes.append(f"{request.place}: no quantity is produced, so it is taken to be 1")
    return {
        "product": product,
        "quantity": 1 if quantity is None else quantity,
        "material_date": time_of(lot[0], "EarliestStartTime") if lot else None,
        "requested": time_of(lot[-1], "LatestEndTime") if lot else None,
    }


def _operations(
    lot: list[Element],
    product: str | None,
    plant: Plant,
    named_by: OperationElement,
    notes: list[str],
) -> list[dict[str, Any]] | None:
    """The line's own routing, if the segments give a whole one."""
    work = [step for segment in lot for step in steps(segment, "Duration")]
    untimed = [step for step in work if not step.first("Duration")]
    if product and (untimed or not any(map(equipment_of, work))):
        if len(untimed) < len(work):
            notes.append(
                f"{lot[0].place}: the routing of {quoted(product)} is used, because some segments "
                "have no Duration or none has equipment"
            )
        return None
    if untimed:
        detail = "has no Duration, and the request produces no material whose routing could be used"
        raise InvalidInputError([Fault(step.place, detail) for step in untimed])
    names = [operation_of(step, named_by) for step in work]
    if len(set(names)) < len(names):  # A routing may pass through one process twice.
        names = [operation_of(step, "ID") for step in work]
    return [
        {
            "id": name or str(position),
            "resource": next(iter(equipment_of(step)), None),
            "needs": equipment_of(step)[1:],
            "duration": _duration(step, plant),
        }
        for position, (name, step) in enumerate(zip(names, work, strict=True), 1)
    ] or None


def _duration(step: Element, plant: Plant) -> float:
    text = step.value("Duration") or ""
    parts = iso_duration(text)
    if parts is None:
        detail = f"the Duration {quoted(text)} is not days, hours and minutes such as PT1H30M"
        raise InvalidInputError.at(step.place, detail)
    if plant.time_unit == "days" and plant.calendars and any(n and u != DAY for n, u in parts):
        detail = f"the plant counts work in days on calendars, so give {quoted(text)} in days"
        raise InvalidInputError.at(step.place, detail)
    return sum(amount * unit for amount, unit in parts) / SECONDS_PER[plant.time_unit]

"""Says what a post changes of an order, in the terms of what was posted."""

from collections.abc import Iterator
from typing import Any, Literal

from pydantic import BaseModel, JsonValue

from app.model.base import Output
from app.model.orders import Order, OrderLine
from app.model.result import LocalTime
from app.shop.orders.records import LineRecord, OrderRecord, routing_of

# An order's dates are those of its lines, and so are listed there.
_OF_ORDER = [
    name
    for name in Order.model_fields
    if name in OrderRecord.model_fields and name not in OrderLine.model_fields and name != "lines"
]
_OF_LINE = [name for name in OrderLine.model_fields if name in LineRecord.model_fields]


class OrderDifference(Output):
    line: str | None
    """Null for a field of the whole order."""
    field: str
    """As in an order that is posted, or `line` for one that is added or removed."""
    before: JsonValue
    after: JsonValue


class PostedLine(Output):
    id: str
    product: str | None
    quantity: float
    requested: LocalTime | None


class OrderChange(Output):
    order: str
    customer: str | None
    lines: list[PostedLine]
    """As they would be after the post."""
    change: Literal["new", "changed", "unchanged"]
    differences: list[OrderDifference]
    gets_new_dates: bool
    promised: LocalTime | None
    """The date that it has been promised so far."""
    touches_promise: bool
    """It is promised and gets new dates. The promise stands until those are confirmed."""


def change_of(before: OrderRecord | None, after: OrderRecord) -> OrderChange:
    """Compare an order as it was with what a post has made of it."""
    differences = list(_differences(before, after)) if before else []
    gets_new_dates = before is None or before.turn != after.turn
    promised = before.promised.due_date if before and before.promised else None
    is_changed = before and (differences or before.digest != after.digest)
    return OrderChange(
        order=after.id,
        customer=after.customer,
        lines=[PostedLine.model_validate(line, from_attributes=True) for line in after.lines],
        change="changed" if is_changed else "unchanged" if before else "new",
        differences=differences,
        gets_new_dates=gets_new_dates,
        promised=promised,
        touches_promise=bool(promised) and gets_new_dates,
    )


def _differences(before: OrderRecord, after: OrderRecord) -> Iterator[OrderDifference]:
    yield from _compared(None, _fields(before, _OF_ORDER), _fields(after, _OF_ORDER))
    old, new = ({line.id: _posted(line) for line in each.lines} for each in (before, after))
    for name in old | new:
        if name in old and name in new:
            yield from _compared(name, old[name], new[name])
        else:
            yield OrderDifference(
                line=name, field="line", before=old.get(name), after=new.get(name)
            )


def _compared(
    line: str | None, old: dict[str, Any], new: dict[str, Any]
) -> Iterator[OrderDifference]:
    for name in old | new:
        if old.get(name) != new.get(name):
            yield OrderDifference(line=line, field=name, before=old.get(name), after=new.get(name))


def _posted(line: LineRecord) -> dict[str, Any]:
    fields = _fields(line, [*_OF_LINE, "agreed"])
    fields["promised"] = fields.pop("agreed", None)
    if line.has_own_routing:
        routing = routing_of(line.routing)
        fields["operations"] = [o.model_dump(mode="json", exclude_defaults=True) for o in routing]
    return {name: value for name, value in fields.items() if value is not None}


def _fields(record: BaseModel, names: list[str]) -> dict[str, Any]:
    return record.model_dump(mode="json", include=set(names), exclude_none=True)

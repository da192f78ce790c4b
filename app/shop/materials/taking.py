"""What a line keeps of its netting, from an offer or a forecast."""

from collections.abc import Iterable, Mapping
from datetime import datetime, timedelta
from typing import NamedTuple

from app.model.materials import Awaited
from app.model.result import QuoteWarning
from app.shop.materials.records import Consuming, PartRecord, Share
from app.shop.orders.records import LineRecord, OrderRecord

MOST_AWAITED = 10
# An expected date that moves by less than this share of the time left, or an hour, is no news.
SAME_DATE_SHARE, SAME_DATE = 0.05, timedelta(hours=1)


class Supplying(NamedTuple):
    """How a line is supplied, as of one moment."""

    made_at: datetime
    quantity_from_stock: float
    planned: list[PartRecord]
    """The made parts that the floor has not begun."""
    waits_for: list[Awaited]
    supplied: Mapping[str, Mapping[str, datetime]]
    """By the id of the line or a part, and then by operation: when its components are there."""
    warnings: list[QuoteWarning]
    added: Share | None
    """What its product has come to need. Once that is kept, later orders come after it."""


def take_supplying(line: LineRecord, new: Supplying) -> None:
    """Note how a line is supplied. What the floor has begun meanwhile stays as it is."""
    if not line.resolved:
        line.quantity_from_stock = new.quantity_from_stock
    if new.added and line.shares and new.added.turn > line.shares[-1].turn:
        line.shares = [*line.shares, new.added]
    known = {part.id: part for part in line.made_parts}
    parts = {part.id: part for part in line.made_parts if part.is_firm}
    for part in new.planned:
        old = known.get(part.id, part)
        parts.setdefault(part.id, part.model_copy(update={"since": old.since}))
    line.made_parts = sorted(parts.values(), key=lambda part: (-part.height, part.id))
    line.waits_for, line.material_warnings = new.waits_for, new.warnings
    for part in line.made_parts:
        _note_supplied(part, known.get(part.id, part), new, part.id)
    _note_supplied(line, line, new, line.id)


def sum_up(order: OrderRecord) -> None:
    """Give an order what its lines wait for, and their warnings."""
    order.waits_for = last_to_come(each for line in order.open_lines for each in line.waits_for)
    order.warn(order.warnings)


def last_to_come(awaited: Iterable[Awaited]) -> list[Awaited]:
    """Return the latest, with what several need of one supply added up."""
    merged: dict[tuple[object, ...], Awaited] = {}
    for each in awaited:
        key = each.kind, each.product, each.receipt, each.order, each.line, each.expected
        if (known := merged.get(key)) and known.quantity and each.quantity:
            each = each.model_copy(update={"quantity": known.quantity + each.quantity})
        merged[key] = each
    return sorted(merged.values(), key=lambda each: each.expected, reverse=True)[:MOST_AWAITED]


def is_other(line: LineRecord, new: Supplying) -> bool:
    """Whether a line is now supplied otherwise than its record says."""
    planned = {part.id: part.quantity for part in line.made_parts if not part.is_firm}
    if new.added or planned != {part.id: part.quantity for part in new.planned}:
        return True
    is_stock_same = bool(line.resolved) or line.quantity_from_stock == new.quantity_from_stock
    if not is_stock_same or line.material_warnings != new.warnings:
        return True
    return len(line.waits_for) != len(new.waits_for) or any(
        then.model_copy(update={"expected": now.expected}) != now
        or abs(then.expected - now.expected)
        > max((now.expected - new.made_at) * SAME_DATE_SHARE, SAME_DATE)
        for then, now in zip(line.waits_for, new.waits_for, strict=True)
    )


def _note_supplied(holder: Consuming, old: Consuming, new: Supplying, name: str) -> None:
    came = {operation: min(at, new.made_at) for operation, at in old.supplied.items()}
    holder.supplied = came | dict(new.supplied.get(name, {}))

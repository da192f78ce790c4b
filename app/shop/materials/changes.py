"""What a changed order keeps of its materials."""

from collections import Counter

from app.shop.materials.records import DroppedLine
from app.shop.orders.records import LineRecord, OrderRecord

_HISTORY = ("made_parts", "takings", "stocked")
_KEPT_OF_THE_SAME_PIECES = (*_HISTORY, "waits_for", "supplied", "material_warnings")


def carry_materials(order: OrderRecord, sent: OrderRecord) -> None:
    """Give the lines that were sent what the order's own have. What was used stays used."""
    lines = {line.id: line for line in sent.lines}
    for gone in order.dropped_lines:
        if (line := lines.get(gone.id)) and line.product == gone.product:
            _bring_back(order, gone, line)
    for old in order.lines:
        line = lines.get(old.id)
        if line:
            line.take_rights(old)
        if line and line.product == old.product:
            for name in _KEPT_OF_THE_SAME_PIECES:
                setattr(line, name, getattr(old, name))
            line.quantity_from_stock = _from_stock(old, line)
        else:
            _drop(order, old)


def _drop(order: OrderRecord, line: LineRecord) -> None:
    kept = {name: getattr(line, name) for name in DroppedLine.model_fields}
    gone = DroppedLine(**kept | {"made_parts": [p for p in line.made_parts if p.is_firm]})
    if gone.moves or gone.made_parts:
        order.past_moves = [*order.past_moves, *gone.moves]
        order.dropped_lines = [*order.dropped_lines, gone]


def _bring_back(order: OrderRecord, gone: DroppedLine, line: LineRecord) -> None:
    """Its reports count again, and so its moves are its own again."""
    order.dropped_lines = [each for each in order.dropped_lines if each is not gone]
    order.past_moves = list((Counter(order.past_moves) - Counter(gone.moves)).elements())
    for name in _HISTORY:
        setattr(line, name, getattr(gone, name))
    if line.from_stock and not line.is_bought:
        line.quantity_from_stock = min(gone.quantity_from_stock, line.quantity)


def _from_stock(old: LineRecord, line: LineRecord) -> float:
    """The lot on the floor stays as it is where it can: a line that shrinks takes less stock."""
    if line.is_bought or (line.from_stock and old.resolved and not old.to_make):
        return line.quantity
    return min(old.quantity_from_stock, max(line.quantity - old.to_make, 0)) * line.from_stock

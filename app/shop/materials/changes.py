"""What a changed order keeps of its materials."""

from app.shop.orders.records import LineRecord, OrderRecord

_KEPT_OF_THE_SAME_PIECES = ("made_parts", "waits_for", "supplied", "material_warnings")


def carry_materials(order: OrderRecord, sent: OrderRecord) -> None:
    """Give the lines that were sent what the order's own have. What was used stays used."""
    lines = {line.id: line for line in sent.lines}
    for old in order.lines:
        line = lines.get(old.id)
        if line is None or line.product != old.product:
            order.past_moves = [*order.past_moves, *old.moves]
        if line:
            is_same = line.product == old.product
            line.take_rights(old)
            for name in _KEPT_OF_THE_SAME_PIECES if is_same else ():
                setattr(line, name, getattr(old, name))
            line.quantity_from_stock = (
                _from_stock(old, line) if is_same else line.quantity_from_stock
            )


def _from_stock(old: LineRecord, line: LineRecord) -> float:
    """The lot on the floor stays as it is where it can: a line that shrinks takes less stock."""
    if line.is_bought:
        return line.quantity
    return min(old.quantity_from_stock, max(line.quantity - old.to_make, 0)) * line.from_stock

"""What has come of each receipt line, from one of the ERP's lists to the next."""

from collections import defaultdict, deque
from collections.abc import Callable, Hashable, Sequence
from datetime import datetime

from app.shop.materials.inventory import Receipt

# So many of a supplier's latest deliveries show how late it is.
REMEMBERED = 200

# What tells that a line is a known one of the same id and product, the surest sign first.
_SIGNS: Sequence[Callable[[Receipt, bool], Hashable | None]] = (
    lambda line, _: (line.stated, line.received, line.ordered),
    lambda line, is_known: None if is_known and line.received else (line.stated, line.ordered),
    lambda line, _: (line.stated, line.received),
    lambda line, is_known: None if is_known and line.received else line.stated,
    # One of its dates was corrected.
    lambda line, _: line.received and (line.received, line.ordered),
    lambda line, _: line.stated,
    # An open line has another date, and perhaps another quantity.
    lambda line, is_known: None if is_known and line.received else line.ordered,
    lambda line, is_known: None if is_known and line.received else True,
    # It had not come after all.
    lambda line, is_known: line.ordered if is_known == bool(line.received) else None,
)


def delivered(
    known: Sequence[Receipt],
    expected: Sequence[Receipt],
    sent: Sequence[Receipt],
    counted_at: datetime,
) -> list[Receipt]:
    """Return the lines of which all or some has come.

    `known` is the last answer, and `expected` the open lines of the last list. An ERP need not
    send a received line again.
    """
    before = [*known, *(each for each in expected if not each.came)]
    same = _same_lines(before, sent)
    lines = [
        _followed(before[same[k]], each, counted_at) if k in same else each
        for k, each in enumerate(sent)
    ]
    listed = set(same.values())
    lines += (each for k, each in enumerate(known) if k not in listed)
    kept = [each for each in lines[: len(sent)] if each.received is None and each.came]
    rest = (each for k, each in enumerate(lines) if each.received is not None or k >= len(sent))
    counts = defaultdict[tuple[str | None, bool], int](int)
    for each in sorted(rest, key=lambda each: (each.expected, each.id), reverse=True):
        counts[kind := (each.supplier, each.received is None)] += 1
        if counts[kind] <= REMEMBERED or added_since(each, counted_at):
            kept.append(each)
    return kept


def added_since(receipt: Receipt, counted_at: datetime) -> float:
    """Return the pieces that are surely not in a count. Senders' clocks give whole seconds."""
    if not is_heard_since(receipt, counted_at):
        return 0.0
    is_later = (receipt.received or 0) >= int(counted_at.timestamp())
    return receipt.added + (receipt.quantity - receipt.came if is_later else 0)


def is_heard_since(receipt: Receipt, counted_at: datetime) -> bool:
    return (receipt.booked or 0) > counted_at.timestamp()


def _followed(old: Receipt, new: Receipt, counted_at: datetime) -> Receipt:
    """Return a line that was sent, with what earlier lists said had come of it."""
    if old.received is not None and new.received is not None:
        came = min(old.came, new.quantity)
        added = max(old.added + came - old.came, 0)
        return new._replace(booked=old.booked, came=came, added=added)
    had_come = old.came if old.received is None else old.quantity
    came = new.came if new.received is None else min(had_come, new.quantity)
    # A rise is surely not in the count only if a list since the count still lacked it.
    rise = came - had_come if is_heard_since(old, counted_at) else 0
    return new._replace(came=came, added=max(added_since(old, counted_at) + rise, 0))


def _same_lines(known: Sequence[Receipt], sent: Sequence[Receipt]) -> dict[int, int]:
    """Return the place in `known` for places in `sent`. Lines may share their id and product."""
    same: dict[int, int] = {}
    for sign in _SIGNS:
        free, taken = defaultdict[Hashable, deque[int]](deque), set(same.values())
        for k, line in enumerate(known):
            if k not in taken and (key := sign(line, True)) is not None:
                free[line.id, line.product, key].append(k)
        for k, line in enumerate(sent):
            if k not in same and (found := free.get((line.id, line.product, sign(line, False)))):
                same[k] = found.popleft()
    return same

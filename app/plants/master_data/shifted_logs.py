"""Recognises a log that is sent again in another time zone, which would count its work twice."""

from collections import Counter, defaultdict
from collections.abc import Iterable
from datetime import timedelta

from app.model.history import LogEntry

_FEWEST_ORDERS, _WIDEST_SHIFT = 10, timedelta(hours=26)


def shift_between(stored: Iterable[LogEntry], sent: Iterable[LogEntry]) -> timedelta | None:
    """Return the commonest shift if most orders in both begin with the same rows, but shifted."""
    before, shifts = _by_order(stored), Counter[timedelta]()
    shared = [(before[name], rows) for name, rows in _by_order(sent).items() if name in before]
    for old, new in shared:
        shift = new[0].start - old[0].start
        is_same = len(new) >= len(old) and all(
            (a.operation, a.resource, a.start + shift, a.end + shift)
            == (b.operation, b.resource, b.start, b.end)
            for a, b in zip(old, new, strict=False)
        )
        if is_same and timedelta() < abs(shift) <= _WIDEST_SHIFT:
            shifts[shift] += 1
    is_shifted = shifts.total() >= max(_FEWEST_ORDERS, 0.8 * len(shared))
    return shifts.most_common(1)[0][0] if is_shifted else None


def _by_order(entries: Iterable[LogEntry]) -> dict[str, list[LogEntry]]:
    orders = defaultdict(list)
    for entry in sorted(
        set(entries), key=lambda e: (e.start, e.end, e.operation, e.resource or "")
    ):
        orders[entry.order].append(entry)
    return orders

"""From the rows of a history log to lots."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import replace
from datetime import datetime
from functools import lru_cache

from app.learning.lots import Lot, Reported, Spell
from app.learning.routings import LogRoutings
from app.model.base import LARGEST_NUMBER
from app.model.errors import InvalidInputError
from app.model.history import LogEntry
from app.model.instants import SECONDS_PER, TimeUnit
from app.model.plant import WAITING, Plant
from app.model.schedule import Operation

# An order may end at an operation where at least this share of the orders that reach it do.
USUAL_END = 0.2


def lots_from_log(entries: Iterable[LogEntry], plant: Plant) -> list[Lot]:
    """Return one lot an order, with its standards and resources.

    An order that the log cuts short gets the rest of its product's routing.
    """
    lots = logged_lots(entries, plant.time_unit)
    if not lots:
        return []
    spans = [(lot.entered, end) for lot in lots if lot.entered and (end := lot.finished)]
    log_end, longest = max(end for _, end in spans), max(end - start for start, end in spans)
    reached = Counter(name for lot in lots for name in lot.reported)
    ended = Counter(lot.operations[-1].id for lot in lots)
    routings, found = LogRoutings(plant, lots), []
    for lot, (_, end) in zip(lots, spans, strict=True):
        last, left = lot.operations[-1].id, []
        routing = [operation.id for operation in plant.routings.get(lot.product or "", [])]
        if ended[last] - 1 < USUAL_END * reached[last] and last in routing:
            # What is never reported at all is not missing.
            rest = routing[routing.index(last) + 1 :]
            left = [_bare(name) for name in rest if reached[name] and name not in lot.reported]
        # One that has been silent for longer than any other took in all was given up.
        until = end if log_end - end > longest else log_end
        found.append(
            routings.routed(replace(lot, operations=[*lot.operations, *left], until=until))
        )
    return found


def logged_lots(entries: Iterable[LogEntry], time_unit: TimeUnit) -> list[Lot]:
    """Return one finished lot an order, as the log alone tells of it."""
    orders = rows_by_order(entries)
    return [lot_as_of(rows, max(row.end for row in rows), time_unit) for rows in orders]


def rows_by_order(entries: Iterable[LogEntry]) -> list[list[LogEntry]]:
    """Return orders by when they came in, and their rows by start.

    Ties go by name, so that the order of rows has no say.
    """
    orders: dict[str, list[LogEntry]] = defaultdict(list)
    for row in sorted(entries, key=lambda r: (r.start, r.order, r.operation, r.resource or "")):
        if row.operation == WAITING:
            detail = (
                f"order '{row.order}' has an operation '{WAITING}'; that id is kept for waiting"
            )
            raise InvalidInputError.at("", detail)
        orders[row.order].append(row)
    return sorted(orders.values(), key=lambda rows: (came_in(rows), rows[0].order))


def came_in(rows: Sequence[LogEntry]) -> datetime:
    """Return the earlier of an order's release and its first report."""
    return min([rows[0].start, *(row.released for row in rows if row.released)])


def first_promise(rows: Sequence[LogEntry]) -> datetime | None:
    return next((row.promised for row in rows if row.promised), None)


def lot_as_of(rows: Sequence[LogEntry], now: datetime, time_unit: TimeUnit = "hours") -> Lot:
    """Return what was known of an order at `now`. Of its future, that is its operations alone.

    A log does not say which report is an operation's last, so one that has been reported and is
    not running counts as finished until it is reported again.
    """
    begun = [row for row in rows if row.start <= now]
    spells: dict[str, list[Spell]] = defaultdict(list)
    for row in begun:
        _add(
            spells[row.operation],
            Spell(row.start, row.end if row.end <= now else None, row.resource),
        )
    standards: dict[str, float] = {}
    for row in rows:
        standards[row.operation] = standards.get(row.operation) or row.standard or 0
    # An order that has not begun is known by what its first row says was ordered.
    known, unit = begun or rows[:1], SECONDS_PER[time_unit]
    return Lot(
        id=rows[0].order,
        operations=[
            Operation(id=name, duration=min(seconds / unit, LARGEST_NUMBER))
            if seconds
            else _bare(name)
            for name, seconds in standards.items()
        ],
        product=min((row.product for row in known if row.product), default=None),
        quantity=min(max(row.quantity or 0 for row in known), LARGEST_NUMBER) or None,
        release=came_in(rows) if any(row.released for row in rows) else None,
        reported={name: _reported(work) for name, work in spells.items()},
        finish_by=first_promise(rows),
    )


@lru_cache(maxsize=4096)
def _bare(name: str) -> Operation:
    return Operation(id=name)


def _add(spells: list[Spell], new: Spell) -> None:
    """Reports that overlap or repeat on one resource are one stretch of work."""
    for i in reversed(range(len(spells))):
        start, end, resource = spells[i]
        if resource == new.resource:
            if end is None or new.start <= end:
                spells[i] = Spell(start, end and new.end and max(end, new.end), resource)
                return
            break
    spells.append(new)


def _reported(spells: list[Spell]) -> Reported:
    ends = [spell.end for spell in spells if spell.end]
    finished = max(ends) if len(ends) == len(spells) else None
    latest = next((spell for spell in spells if spell.end is None), spells[-1])
    return Reported(spells[0].start, finished, resource=latest.resource, spells=spells)

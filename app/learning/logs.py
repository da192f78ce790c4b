"""From the rows of a history log to lots."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import replace
from datetime import datetime

from app.learning.lots import Lot, Reported, Spell
from app.model.base import LARGEST_NUMBER
from app.model.errors import InvalidInputError
from app.model.history import LogEntry
from app.model.plant import WAITING, Plant
from app.model.schedule import Operation


def lots_from_log(entries: Iterable[LogEntry], plant: Plant) -> list[Lot]:
    """One lot an order, with the standards of its product's routing where the plant has one."""
    orders = rows_by_order(entries)
    rows = [row for order in orders for row in order]
    if not rows:
        return []
    end, reported = max(row.end for row in rows), {row.operation for row in rows}
    lasts = [max(row.end for row in order) for order in orders]
    longest = max(last - order[0].start for order, last in zip(orders, lasts, strict=True))
    placed, lots = _placed(plant), []
    for order, last_report in zip(orders, lasts, strict=True):
        lot = lot_as_of(order, end)
        routing = plant.routings.get(lot.product or "", [])
        standards = {o.id: o.model_copy(update={"after": None}) for o in routing}
        last = max((k for k, o in enumerate(routing) if o.id in lot.reported), default=len(routing))
        # The log ends before this order does, unless what is left is never reported at all.
        left = [o for o in routing[last + 1 :] if o.id in reported]
        operations = [standards.get(o.id) or placed.get(o.id, o) for o in [*lot.operations, *left]]
        # One that has been silent for longer than any other took in all was given up.
        until = last_report if end - last_report > longest else end
        lots.append(replace(lot, operations=operations, until=until))
    return lots


def _placed(plant: Plant) -> dict[str, Operation]:
    """Where all routings agree on an operation's resource, a log need name neither."""
    places = defaultdict(set)
    for routing in plant.routings.values():
        for operation in routing:
            places[operation.id].add((operation.resource, operation.calendar))
    return {
        name: Operation(id=name, resource=resource, calendar=calendar)
        for name, ((resource, calendar), *others) in places.items()
        if not others
    }


def rows_by_order(entries: Iterable[LogEntry]) -> list[list[LogEntry]]:
    """Orders and their rows by start. Ties go by name, so that the order of rows has no say."""
    orders: dict[str, list[LogEntry]] = defaultdict(list)
    for row in sorted(entries, key=lambda r: (r.start, r.order, r.operation, r.resource or "")):
        if row.operation == WAITING:
            detail = (
                f"order '{row.order}' has an operation '{WAITING}'; that id is kept for waiting"
            )
            raise InvalidInputError.at("", detail)
        orders[row.order].append(row)
    return list(orders.values())


def lot_as_of(rows: Sequence[LogEntry], now: datetime) -> Lot:
    """What was known of an order at `now`. Of its future, that is its list of operations alone.

    A log does not say which report is an operation's last, so one that has been reported and is
    not running counts as finished until it is reported again.
    """
    known = [row for row in rows if row.start <= now]
    spells: dict[str, list[Spell]] = defaultdict(list)
    for row in known:
        _add(
            spells[row.operation],
            Spell(row.start, row.end if row.end <= now else None, row.resource),
        )
    names = dict.fromkeys(row.operation for row in rows)
    return Lot(
        id=rows[0].order,
        operations=[Operation(id=name) for name in names],
        product=min((row.product for row in known if row.product), default=None),
        quantity=min(max(row.quantity or 0 for row in known), LARGEST_NUMBER) or None,
        reported={name: _reported(work) for name, work in spells.items()},
    )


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

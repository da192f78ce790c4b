"""What a plant learns from its own orders and its history log together."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from datetime import datetime

from app.learning.calibration import calibrate
from app.learning.logs import lots_from_log
from app.learning.lots import Lot
from app.learning.training import learn
from app.model.history import LogEntry
from app.model.learnt import Calibration, Claim, Learnt
from app.model.plant import Plant
from app.shop.orders.records import LineRecord, OrderRecord

Outcome = tuple[Claim, datetime | None]


@dataclass(frozen=True)
class Past:
    log: Sequence[LogEntry]
    replayed: Mapping[str, Claim]
    """By order of the log: what would have been said of it."""
    lots: list[Lot] = field(default_factory=list)
    lines: dict[str, tuple[str, str]] = field(default_factory=dict)
    """By lot: its order and its line."""
    outcomes: list[Outcome] = field(default_factory=list)


def past_of(
    orders: Iterable[OrderRecord], log: Sequence[LogEntry], replayed: Mapping[str, Claim]
) -> Past:
    """Return the past of orders that were confirmed, finished or cancelled, and of a log."""
    past = Past(log, replayed)
    for order in orders:
        for line in order.lines:
            if lot := _lot(order, line):
                past.lots.append(lot)
                past.lines[lot.id] = order.id, line.id
            if line.claim and order.status != "cancelled":
                past.outcomes.append((line.claim, line.finished))
    return past


def learn_from(plant: Plant, past: Past, now: datetime) -> tuple[Learnt, Calibration]:
    """Return the times and the correction. An order's own reports go before its rows in the log."""
    reported = {past.lines[lot.id][0]: lot for lot in past.lots if lot.reported}
    logged = lots_from_log(past.log, plant)
    learnt = learn(plant, [*past.lots, *(lot for lot in logged if lot.id not in reported)], now)
    for each in learnt.set_aside:
        each.order, each.line = past.lines.get(each.order, (each.order, None))
    outcomes = [*past.outcomes, *_replayed_outcomes(past.replayed, logged, reported)]
    return learnt, calibrate(outcomes, learnt, now)


def _replayed_outcomes(
    claims: Mapping[str, Claim], logged: Sequence[Lot], reported: Mapping[str, Lot]
) -> Iterator[Outcome]:
    """A claim was made for the operations that the log shows, so it is over when they are."""
    for lot in logged:
        if claim := claims.get(lot.id):
            later = reported[lot.id].reported if lot.id in reported else {}
            ends = [later.get(name, own).finished for name, own in lot.reported.items()]
            yield claim, max(filter(None, ends)) if all(ends) else None


def _lot(order: OrderRecord, line: LineRecord) -> Lot | None:
    lot = order.lot(line)
    if line.finished is None and order.status == "confirmed":
        return lot
    # Its record ends with its last report: what follows is not known to have been waiting.
    moments = [moment for p in line.progress for moment in (p.started, p.finished) if moment]
    return replace(lot, until=max(moments)) if moments else None

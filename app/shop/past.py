"""What a plant learns from its own orders and its history log together."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from datetime import datetime, timedelta

from app.learning.believing import CLICK_SECONDS, CLICK_SHARE
from app.learning.calibration import calibrate
from app.learning.logs import lots_from_log
from app.learning.lots import Lot
from app.learning.training import learn
from app.model.history import LogEntry
from app.model.learnt import Calibration, Claim, Learnt
from app.model.plant import Plant
from app.shop.materials.plans import begun_lot, part_name
from app.shop.materials.records import PartRecord
from app.shop.orders.records import LineRecord, OrderRecord

Outcome = tuple[Claim, datetime | None]
# Slack of up to this share of its lead time does not make the floor leave a line alone.
LITTLE_SLACK = 0.25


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
            for name, lot in _lots(order, line):
                past.lots.append(lot)
                past.lines[lot.id] = order.id, name
            if line.claim and order.status != "cancelled" and _tests_its_claim(line, line.claim):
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


def _tests_its_claim(line: LineRecord, claim: Claim) -> bool:
    """Whether a line's finish says anything of the date that it could have had.

    It does not if the floor was free to leave it alone, or clicked through it before its time.
    """
    lead = timedelta(seconds=claim.expected)
    if line.slack_until and line.slack_until - claim.start > LITTLE_SLACK * lead:
        return False
    starts = [report.started for report in line.resolved.values() if report.started]
    if not (starts and line.finished and line.finished < claim.start + lead / 2):
        return True
    return (line.finished - min(starts)).total_seconds() > min(
        CLICK_SECONDS, CLICK_SHARE * claim.expected
    )


def _lots(order: OrderRecord, line: LineRecord) -> Iterator[tuple[str, Lot]]:
    """Yield the line's lot and those of its begun parts, each with the id that reports give it."""
    own = order.lot(line).bare()
    lots: list[tuple[LineRecord | PartRecord, Lot]] = []
    if line.to_make:
        lots.append((line, replace(own, quantity=line.to_make)))
    for part in (each for each in line.made_parts if each.routing):
        lot = begun_lot(part_name(order.id, part.id), part)
        lots.append((part, replace(lot, ordered=own.ordered, finish_by=own.finish_by)))
    for record, lot in lots:
        if record.finished is None and order.status == "confirmed":
            yield record.id, lot
        # Its record ends with its last report: what follows is not known to have been waiting.
        elif moments := [m for p in record.progress for m in (p.started, p.finished) if m]:
            yield record.id, replace(lot, until=max(moments))

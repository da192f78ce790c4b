"""Follows an order's reports through its made parts, and books what the floor has used and made.

An operation takes its components when it is first reported. A part counts as made once all that
use it have begun, and as finished once they are, since floors forget to report parts.
"""

from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from datetime import datetime
from typing import NamedTuple

from app.learning.lots import Reported
from app.model.errors import some_of
from app.model.orders import LINE_MARK
from app.shop.materials.catalogue import Need, needs_of
from app.shop.materials.plans import line_needs
from app.shop.materials.records import AT_THE_END, Move, PartRecord, Stocked, Taking
from app.shop.materials.takings import Take, Timeline, takings_of
from app.shop.orders.records import LineRecord, OrderRecord, routing_of, routing_text
from app.shop.plant import NamedPlant
from app.shop.reports.matching import LineVersion, Match, UnmatchedError
from app.shop.reports.progress import good_pieces, line_progress
from app.shop.reports.reading import Reading
from app.shop.reports.records import StoredReport


class _Use(NamedTuple):
    """One operation's need of a product, and how far it has got."""

    pieces: float
    takings: Sequence[Taking]
    finished: datetime | None

    def reached(self, pieces: float) -> datetime | None:
        return next((each.at for each in self.takings if each.pieces >= pieces), None)


def part_of(order: OrderRecord, report: StoredReport) -> PartRecord | None:
    """Return the made part that a report speaks of, if any. Raises UnmatchedError if unsure."""
    if any(report.digest in p.claimed for line in order.dropped_lines for p in line.made_parts):
        return None
    lines = [line for line in order.lines if report.line in (None, line.id)]
    parts = [part for line in lines or order.lines for part in line.made_parts]
    if not lines:
        parts = [part for part in parts if part.id == report.line]
    elif not parts or any(report.operation in (None, *line.version.operations) for line in lines):
        return None
    parts = [part for part in parts if report.operation in (None, *part.operations)]
    if len(parts) > 1:
        parts = [part for part in parts if report.digest in part.claimed] or parts
    if len(parts) > 1:
        listed = some_of([part.id for part in parts])
        raise UnmatchedError(f"the parts {listed} all have '{report.operation}'; name the 'line'")
    return parts[0] if parts else None


def reports_by_part(
    order: OrderRecord, reports: Iterable[StoredReport]
) -> defaultdict[str, list[StoredReport]]:
    found = defaultdict[str, list[StoredReport]](list)
    for report in set(reports) if any(line.made_parts for line in order.lines) else ():
        try:
            if not report.withdrawn and (part := part_of(order, report)):
                found[part.id].append(report)
        except UnmatchedError:
            continue
    return found


class Booking:
    """Works out anew what one line and its parts have moved.

    Only reports undo a move. A change to the order or the catalogue leaves it as it was.
    """

    def __init__(self, plant: NamedPlant, order: OrderRecord, line: LineRecord) -> None:
        self._plant, self._order, self._line = plant, order, line
        # By product: its uses by lot and operation, and how much of it they have yet to take.
        self._uses = defaultdict[str, dict[str, _Use]](dict)
        self._wanted = defaultdict[str, float](float)
        line.moves = []

    def follow_line(self, matches: Sequence[Match], reading: Reading | None) -> None:
        line, timeline = self._line, self._timeline(matches)
        line.good = None
        if reading is None:
            line.stocked = []
            self._take(line, line.to_make, line_needs(self._plant.catalogue, line), {}, {})
            return
        if not line.to_make and not line.is_bought and any(m.report.operation for m in matches):
            line.quantity_from_stock = 0  # The floor is making it all the same.
        needs = list(line_needs(self._plant.catalogue, line)) if line.to_make else []
        reported = dict(line.resolved) if line.to_make else {}
        takes = _takes(timeline, line, reported, line.version.operations, line.to_make)
        if line.quantity_from_stock:
            needs.append(Need(line.product or "", 1, AT_THE_END, 1))
            if line.finished:
                shipped = Take(timeline.heard(line.finished), line.quantity_from_stock)
                takes.setdefault(AT_THE_END, []).append(shipped)
                reported[AT_THE_END] = Reported(finished=line.finished)
        self._take(line, line.to_make, needs, takes, reported)
        self._stock(timeline, reading)

    def follow_parts(self, reports: Mapping[str, Sequence[StoredReport]]) -> None:
        """Call it after `follow_line`. Parts are listed before those that go into them."""
        for part in self._line.made_parts:
            was_finished, was_used = part.finished, part.used_by
            timeline = self._timeline(self._read(part, reports.get(part.id, ())))
            needs, reported = self._needs(part), part.reported
            takes = _takes(timeline, part, reported, part.operations, part.quantity)
            if part.finished:
                self._deliver(part, timeline.made(part.finished), timeline.heard(part.finished))
            elif used := self._used_at(part):
                self._deliver(part, used, used)
                part.finished = self._finished_by_use(part, used, was_finished)
                if part.finished:
                    names = part.takings if was_used else [need.operation for need in needs]
                    all_of_it = [Take(used, part.quantity)]
                    takes = dict.fromkeys([*part.operations, *names], all_of_it) | takes
                    reported = {name: Reported(finished=part.finished) for name in takes}
            pieces, wanted = part.quantity, self._wanted[part.product]
            if not part.is_firm:  # It may have been planned before its line shrank.
                pieces = min(pieces, wanted)
            self._wanted[part.product] = max(
                wanted - (part.held if part.is_delivered else pieces), 0
            )
            self._take(part, pieces, needs, takes, reported)

    def _timeline(self, matches: Sequence[Match]) -> Timeline:
        """Only an order that brought its promise along can have moved anything before it came."""
        return Timeline(matches, self._order.created_at, bool(self._line.agreed))

    def _stock(self, timeline: Timeline, reading: Reading) -> None:
        """Book the output of a line to stock. What it yielded before it grew stays there."""
        line = self._line
        line.stocked = [
            each
            for each in line.stocked
            if line.to_stock and each.pieces < line.quantity and timeline.has(each.heard)
        ]
        if line.to_stock:
            before = sum(each.good for each in line.stocked)
            line.good = max(good_pieces(reading, line.version) - before, 0)
            if line.finished:
                times = timeline.made(line.finished), timeline.heard(line.finished)
                line.stocked.append(Stocked(*times, line.quantity, line.good))
        line.moves += (Move(each.at, line.product or "", each.good) for each in line.stocked)

    def _read(self, part: PartRecord, reports: Sequence[StoredReport]) -> list[Match]:
        """Work out a part's progress. With its first report it gets its routing."""
        part.reported, part.progress, part.finished = {}, [], None
        part.is_delivered, part.held, part.good = False, 0, None
        part.claimed = sorted(report.digest for report in reports)
        operations = self._plant.routings.get(part.product)
        part.routing = (
            (part.routing or (operations and routing_text(operations)) or None) if reports else None
        )
        if part.routing is None:
            return []
        routing = routing_of(part.routing)
        part.operations = [operation.id for operation in routing]
        version = LineVersion(part.id, part.product, part.quantity, tuple(part.operations))
        matches = [Match(report, version) for report in reports]
        reading = Reading(self._plant, routing, [version], matches, None)
        part.reported, part.progress, part.finished, _ = line_progress(reading, version)
        part.good = good_pieces(reading, version)
        return matches

    def _needs(self, part: PartRecord) -> Sequence[Need]:
        if (item := self._plant.catalogue.get(part.product)) is None:
            return ()
        return needs_of(item.components, routing_of(part.routing)) if part.routing else item.needs

    def _used_at(self, part: PartRecord) -> datetime | None:
        """Return when the last use of a part began. Pieces that were added since do not count."""
        uses = self._uses[part.product]
        for pieces in (part.used_by, {name: use.pieces for name, use in uses.items()}):
            begun = [at for n, x in pieces.items() if n in uses and (at := uses[n].reached(x))]
            if begun and len(begun) == len(pieces) and max(begun) >= part.since:
                part.used_by = pieces
                return max(begun)
        part.used_by = {}
        return None

    def _finished_by_use(
        self, part: PartRecord, used: datetime, known: datetime | None
    ) -> datetime | None:
        """One that has reports may still be at work, until its uses are finished."""
        uses = {name: self._uses[part.product][name] for name in part.used_by}
        ends = [use.finished for use in uses.values() if use.finished]
        if part.routing is None or len(ends) == len(uses):
            return self._plant.local(min([used, *ends]))
        return known if any(use.pieces > part.used_by[n] for n, use in uses.items()) else None

    def _deliver(self, part: PartRecord, made: datetime, heard: datetime) -> None:
        moves, good = self._line.moves, part.quantity if part.good is None else part.good
        used = sum(min(m.quantity, 0) for m in moves if m.product == part.product and m.at >= heard)
        part.is_delivered, part.held = True, min(max(good + used, 0), self._wanted[part.product])
        moves.append(Move(made, part.product, good))

    def _take(
        self,
        lot: LineRecord | PartRecord,
        pieces: float,
        needs: Sequence[Need],
        takes: Mapping[str, Sequence[Take]],
        reported: Mapping[str, Reported],
    ) -> None:
        lot.takings, lot.taken = takings_of(takes, needs, lot.takings), {}
        used: list[Need] = []
        for name, takings in lot.takings.items():
            for at, reached, then in takings:
                before, lot.taken[name] = lot.taken.get(name, 0), reached
                self._line.moves += (
                    Move(at, n.product, n.of(before) - n.of(reached)) for n in then
                )
                used += then
        size = defaultdict(lambda: pieces, {AT_THE_END: self._line.quantity_from_stock})
        for need in needs:
            if (taken := lot.taken.get(need.operation, 0)) < size[need.operation]:
                self._wanted[need.product] += need.of(size[need.operation]) - need.of(taken)
                used.append(need)
        for product, _, name, _ in used:
            finished = reported[name].finished if name in reported else None
            use = _Use(size[name], lot.takings.get(name, ()), finished)
            self._uses[product][f"{lot.id}{LINE_MARK}{name}"] = use


def _takes(
    timeline: Timeline,
    lot: LineRecord | PartRecord,
    reported: Mapping[str, Reported],
    operations: Sequence[str],
    pieces: float,
) -> dict[str, list[Take]]:
    """Return by operation what the reports show now, and what they showed before a change."""
    takes = {name: list(timeline.takes(name, entry, pieces)) for name, entry in reported.items()}
    for name, known in lot.takings.items():
        if name in takes or name not in operations:
            shown = {take.pieces for take in takes.setdefault(name, [])}
            takes[name] += (take for take in timeline.standing(known) if take.pieces not in shown)
    return takes


def moves_of(order: OrderRecord) -> list[Move]:
    return [*order.past_moves, *(move for line in order.lines for move in line.moves)]

"""Follows an order's reports through its made parts, and books what the floor has used and made.

An operation takes its components when it is first reported. A part counts as made once all that
use it have begun, and as finished once they are, since floors forget to report parts.
"""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from datetime import datetime
from typing import NamedTuple

from app.learning.lots import Reported
from app.model.errors import some_of
from app.shop.materials.catalogue import Need, needs_of
from app.shop.materials.plans import line_needs
from app.shop.materials.records import AT_THE_END, Move, PartRecord
from app.shop.orders.records import LineRecord, OrderRecord, routing_of, routing_text
from app.shop.plant import NamedPlant
from app.shop.reports.matching import CLOCK_SKEW, LineVersion, Match, UnmatchedError
from app.shop.reports.progress import good_pieces, line_progress
from app.shop.reports.reading import Reading
from app.shop.reports.records import StoredReport


class _Take(NamedTuple):
    at: datetime
    pieces: float
    """Of the lot, with those of earlier takes."""


class _Use(NamedTuple):
    """One operation's need of a product, and how far it has got."""

    taken_at: datetime | None
    finished: datetime | None


def part_of(order: OrderRecord, report: StoredReport) -> PartRecord | None:
    """Return the made part that a report speaks of, if any. Raises UnmatchedError if unsure."""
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
    """Works out anew what one line and its parts have moved."""

    def __init__(self, plant: NamedPlant, order: OrderRecord, line: LineRecord) -> None:
        self._plant, self._order, self._line = plant, order, line
        self._uses = defaultdict[str, list[_Use]](list)
        line.moves = []

    def follow_line(self, matches: Sequence[Match], reading: Reading | None) -> None:
        line = self._line
        line.taken, line.good = {}, None
        if reading is None:
            self._take(line, line_needs(self._plant.catalogue, line), {}, {})
            return
        if not line.to_make and not line.is_bought and any(m.report.operation for m in matches):
            line.quantity_from_stock = 0  # The floor is making it all the same.
        needs = list(line_needs(self._plant.catalogue, line)) if line.to_make else []
        takes = self._takes(needs, line.resolved, matches, line.to_make)
        reported = dict(line.resolved)
        if line.quantity_from_stock:
            needs.append(Need(line.product or "", 1, AT_THE_END, 1))
            if line.finished:
                takes[AT_THE_END] = [
                    _Take(self._heard(matches, line.finished), line.quantity_from_stock)
                ]
                reported[AT_THE_END] = Reported(finished=line.finished)
        self._take(line, needs, takes, reported)
        if line.to_stock:
            line.good = good_pieces(reading, line.version)
            if line.finished:
                line.moves.append(
                    Move(self._made(matches, line.finished), line.product or "", line.good)
                )

    def follow_parts(self, reports: Mapping[str, Sequence[StoredReport]]) -> None:
        """Call it after `follow_line`. Parts are listed before those that go into them."""
        for part in self._line.made_parts:
            matches = self._read(part, reports.get(part.id, ()))
            item, uses = self._plant.catalogue.get(part.product), self._uses[part.product]
            routing = routing_of(part.routing) if part.routing else None
            needs = (needs_of(item.components, routing) if routing else item.needs) if item else ()
            takes, reported = (
                self._takes(needs, part.reported, matches, part.quantity),
                part.reported,
            )
            made = part.finished and self._made(matches, part.finished)
            heard = part.finished and self._heard(matches, part.finished)
            begun = [use.taken_at for use in uses if use.taken_at]
            if not part.finished and begun and len(begun) == len(uses) and max(begun) >= part.since:
                made = heard = max(begun)
                ends = [use.finished for use in uses if use.finished]
                if not matches or len(ends) == len(uses):
                    part.finished = self._plant.local(min([made, *ends]))
                    takes = {n.operation: [_Take(made, part.quantity)] for n in needs} | takes
                    reported = {name: Reported(finished=part.finished) for name in takes}
            if made and heard:
                self._deliver(part, made, heard)
            self._take(part, needs, takes, reported)

    def _read(self, part: PartRecord, reports: Sequence[StoredReport]) -> list[Match]:
        """Work out a part's progress. With its first report it gets its routing."""
        part.reported, part.progress, part.finished, part.taken = {}, [], None, {}
        part.is_delivered, part.held, part.good = False, 0, None
        part.claimed = sorted(report.digest for report in reports if report.line != part.id)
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

    def _deliver(self, part: PartRecord, made: datetime, heard: datetime) -> None:
        moves, good = self._line.moves, part.quantity if part.good is None else part.good
        used = sum(min(m.quantity, 0) for m in moves if m.product == part.product and m.at >= heard)
        is_wanted = any(use.taken_at is None for use in self._uses[part.product])
        part.is_delivered, part.held = True, max(good + used, 0) if is_wanted else 0
        moves.append(Move(made, part.product, good))

    def _take(
        self,
        holder: LineRecord | PartRecord,
        needs: Sequence[Need],
        takes: Mapping[str, Sequence[_Take]],
        reported: Mapping[str, Reported],
    ) -> None:
        for need in needs:
            own, before = takes.get(need.operation, ()), 0.0
            for at, pieces in own:
                self._line.moves.append(Move(at, need.product, need.of(before) - need.of(pieces)))
                holder.taken[need.operation] = before = pieces
            finished = reported[need.operation].finished if own else None
            is_all = own and (need.operation == AT_THE_END or before >= _pieces_of(holder))
            self._uses[need.product].append(_Use(own[-1].at if is_all else None, finished))

    def _takes(
        self,
        needs: Sequence[Need],
        reported: Mapping[str, Reported],
        matches: Sequence[Match],
        pieces: float,
    ) -> dict[str, list[_Take]]:
        begun = {need.operation for need in needs} & reported.keys()
        return {name: list(self._takes_at(name, reported[name], matches, pieces)) for name in begun}

    def _takes_at(
        self, operation: str, entry: Reported, matches: Sequence[Match], pieces: float
    ) -> Iterator[_Take]:
        """Pieces that a change adds are taken when the operation starts or finishes again."""
        taken, own = 0.0, (match for match in matches if match.report.operation == operation)
        for report, line in sorted(own, key=lambda match: self._booked(match.report)):
            if line.quantity > taken and (not taken or report.type in ("started", "finished")):
                yield _Take(self._booked(report), taken := line.quantity)
        if entry.finished and taken < pieces:
            yield _Take(self._heard(matches, entry.finished), pieces)
        elif not taken:  # Later work shows that it has passed on what the line then was.
            yield _Take(self._heard(matches, entry.started), entry.quantity_done or pieces)

    def _heard(self, matches: Sequence[Match], moment: datetime | None) -> datetime:
        """Return when the first report is booked that shows work to have got so far."""
        later = [report for report, _ in matches if moment is None or report.at >= moment]
        return min(map(self._booked, later or [report for report, _ in matches]))

    def _booked(self, report: StoredReport) -> datetime:
        return self._when(report.at, report.received_at or report.at)

    def _made(self, matches: Sequence[Match], finished: datetime) -> datetime:
        return self._when(finished, self._heard(matches, finished))

    def _when(self, at: datetime, heard: datetime) -> datetime:
        """Return the time of a move: work before a count is in it, however late it is reported.

        The floor's clock is not trusted with minutes. Only an order that brought its promise along
        can have moved anything before it came here.
        """
        created = self._order.created_at
        if self._line.agreed and at < created:
            return at
        return heard if heard - at < CLOCK_SKEW else max(at, created)


def _pieces_of(holder: LineRecord | PartRecord) -> float:
    return holder.to_make if isinstance(holder, LineRecord) else holder.quantity


def moves_of(order: OrderRecord) -> list[Move]:
    return [*order.past_moves, *(move for line in order.lines for move in line.moves)]

"""Reads a line's reports in order of time, and follows each operation through them.

Neither the order in which reports arrived nor their repeats have a say.
"""

from collections.abc import Iterator, Sequence
from datetime import datetime, timedelta
from itertools import groupby

from app.model.pieces import pieces_per_good
from app.model.plant import Plant
from app.model.schedule import Operation
from app.shop.reports.matching import LineVersion, Match
from app.shop.reports.precedence import Precedence
from app.shop.reports.records import StoredReport
from app.shop.reports.sequence import Sequencing
from app.shop.reports.tracks import Track

_RANK = {"started": 1, "progress": 2, "paused": 3, "finished": 4}
# Work that is older than its line by more than this shows that the floor had the line before.
_BEFORE_WE_KNEW = timedelta(minutes=30)
# A count or a finish this soon after a breakdown or another count may only book earlier work.
BOOKING_DELAY = timedelta(minutes=30)


class Reading:
    """The tracks of one line's operations, in the order of its routing."""

    def __init__(
        self,
        plant: Plant,
        operations: Sequence[Operation],
        versions: Sequence[LineVersion],
        matches: Sequence[Match],
        released: datetime | None,
    ) -> None:
        """`released` is when the line came in, unless the floor may have had it before."""
        self.operations, self.order = operations, Precedence(operations)
        self.tracks = [
            Track(pieces, pieces * (operation.good_share or 1))
            for operation, pieces in zip(operations, pieces_per_good(operations), strict=True)
        ]
        self.delivered: float | None = None
        """The good pieces that a finish of the whole line has counted."""
        self._quantities = {version.quantity for version in versions}
        if released and any(_predates(match.report, released) for match in matches):
            released = None
        self._sequencing = Sequencing(plant, operations, self.order, self.tracks, matches, released)
        for position, (report, line) in self._in_order(matches):
            if position == len(operations):
                self._finish_line(report, line)
            elif report.type == "finished":
                self._finish(position, report, line)
            else:
                self._work(position, report, line)

    def _in_order(self, matches: Sequence[Match]) -> Iterator[tuple[int, Match]]:
        """Yield by time and then by routing. A report on the whole line has the last position."""
        positions: dict[str | None, int] = {None: len(self.operations)}
        positions.update(self.order.positions.items())
        known = [match for match in matches if match.report.operation in positions]
        known.sort(key=lambda m: (m.report.at, positions[m.report.operation], _rank(m)))
        for (_, name), tied in groupby(known, lambda m: (m.report.at, m.report.operation)):
            position, own = positions[name], list(tied)
            if name and self.tracks[position].is_running:  # It pauses before it starts again.
                own.sort(key=lambda match: match.report.type != "paused")
            elif name and self.tracks[position].finished and own[-1].report.type == "finished":
                own = [match for match in own if match.report.type != "started"]
            yield from ((position, match) for match in own)

    def _work(self, position: int, report: StoredReport, line: LineVersion) -> None:
        """Take a `started`, `progress` or `paused`."""
        track = self.tracks[position]
        if track.finished and not self._opens_again(position, report, line):
            track.note(report, line.quantity)
            return
        if report.type == "started" and track.doubted and not track.good:
            track.started, track.first_heard, track.spells = None, None, []  # That was no work.
        is_first = track.first_heard is None
        if report.type == "started":
            track.clock_on(report.at, report.resource)
        elif report.type == "progress" and track.caught_up:
            track.paused = track.caught_up = None
        elif report.type == "progress" and track.paused:
            _count_in_pause(track, report)
        track.note(report, line.quantity)
        if report.type == "paused":
            track.clock_off(report.at)
            track.counted_in_pause = None
            track.paused, track.until, track.caught_up = report.at, report.until, None
        if is_first or report.type != "paused":
            self._sequencing.follow_work(position, report, line)

    def _opens_again(self, position: int, report: StoredReport, line: LineVersion) -> bool:
        """Take an operation's finish back if this later report of work contradicts it."""
        track = self.tracks[position]
        count = report.quantity_done
        is_short = count is not None and track.of_line(count) < line.quantity
        if report.legacy:
            later = (self.tracks[k] for k in [position, *self.order.after(position)])
            if any(each.finished_by in ("report", "line") for each in later):
                return False
        if not track.is_over(line.quantity):  # It goes on with the pieces that were added.
            track.unfinish()
        elif track.finished_by == "later work" and (report.type != "progress" or is_short):
            self._sequencing.take_back(position, line, is_short)
        elif report.type == "started":
            track.rework(report.at)
        return track.finished is None

    def _finish(self, position: int, report: StoredReport, line: LineVersion) -> None:
        track = self.tracks[position]
        was_finished = track.finished_by in ("report", "line")
        if track.finished_by == "later work" and track.is_over(line.quantity):
            track.overtaken = track.finished
        elif track.spells and was_finished and track.is_over(line.quantity):
            track.spells[-1] = track.spells[-1]._replace(end=None)  # The finish is corrected.
        if report.quantity_done is None and not (was_finished and track.is_over(line.quantity)):
            track.good = None  # An earlier count is not the last.
        track.note(report, line.quantity)
        track.clock_off(report.at)
        track.until = None
        quantity = self._quantity_meant(report, track, line)
        self._sequencing.follow_finish(position, report, line._replace(quantity=quantity))

    def _finish_line(self, report: StoredReport, line: LineVersion) -> None:
        self.delivered = report.quantity_done
        for operation, track in zip(self.operations, self.tracks, strict=True):
            is_open = not track.is_over(line.quantity)
            if operation.id in line.operations and (is_open or track.finished_by == "line"):
                track.finished, track.finished_by, track.covered = report.at, "line", line.quantity
                track.paused = track.caught_up = track.doubted = None
                track.good = None if is_open else track.good

    def _quantity_meant(self, report: StoredReport, track: Track, line: LineVersion) -> float:
        """A finish that counts just what the line was before it grew speaks of those pieces."""
        if report.quantity_done is not None and track.counted in self._quantities:
            return min(track.counted, line.quantity)
        return line.quantity


def _count_in_pause(track: Track, report: StoredReport) -> None:
    """One rising count may book earlier work. Another, well after it, shows that work goes on."""
    if report.legacy or (report.quantity_done or 0) <= (track.last_count or 0):
        return
    first = track.counted_in_pause = track.counted_in_pause or report.at
    if report.at - first > BOOKING_DELAY:
        track.clock_on(first, report.resource)


def _rank(match: Match) -> tuple[object, ...]:
    """Order an operation's reports of one moment. The larger count is the later."""
    report, line = match
    counts = report.quantity_done or 0, report.quantity_scrapped or 0
    return (
        _RANK[report.type],
        *counts,
        report.resource or "",
        report.until or report.at,
        line.quantity,
    )


def _predates(report: StoredReport, released: datetime) -> bool:
    return report.at < released - _BEFORE_WE_KNEW or (report.received_at or released) < released

"""What work on one operation says of those before it: they are over, or the report is doubted."""

from collections.abc import Sequence
from datetime import datetime, timedelta

from app.model.plant import Plant
from app.model.schedule import Operation
from app.shop.reports.matching import LineVersion, Match
from app.shop.reports.plausibility import Plausibility
from app.shop.reports.precedence import Precedence
from app.shop.reports.records import StoredReport
from app.shop.reports.tracks import Track

# Operations are often booked together, and then in any order.
BOOKED_TOGETHER = timedelta(hours=1)
# A finish that counts this share of the pieces has lost the others, and is not their forerunner.
NEARLY_ALL = 0.9
# Running work has lost its finish if later work begins after so many of its standard times
# without a word. A short count on the later work speaks for first pieces, and so takes more.
SILENT, SILENT_DESPITE_A_COUNT = 1.5, 3


class Sequencing:
    """Changes the tracks that it is given."""

    def __init__(
        self,
        plant: Plant,
        operations: Sequence[Operation],
        order: Precedence,
        tracks: Sequence[Track],
        matches: Sequence[Match],
        released: datetime | None,
    ) -> None:
        self._operations, self._order, self._tracks = operations, order, tracks
        self._time = Plausibility(plant, operations, order)
        self._released = released
        self._finishes = [
            (order.positions[report.operation], report.at)
            for report, _ in matches
            if report.type == "finished" and report.operation in order.positions
        ]

    def follow_work(self, position: int, report: StoredReport, line: LineVersion) -> None:
        """Follow up on work that has begun, which may be on the first pieces of the lot only."""
        track, moment = self._tracks[position], report.at.timestamp()
        track.doubted = None
        if not (earlier := self._open(self._order.before_start(position), line)):
            return
        soonest = self._time.earliest(self._tracks, line, self._released, self._vouched(report))
        skipped = [k for k in earlier if not self._tracks[k].is_begun]
        if not report.legacy and any(
            soonest[k][self._operations[k].transfer_quantity is None] > moment for k in skipped
        ):
            track.doubted = report
            return
        has_all = (track.good or 0) >= line.quantity
        patience = SILENT_DESPITE_A_COUNT if track.good else SILENT
        for k in earlier:
            if self._tracks[k].is_begun:
                is_over = has_all or self._has_run_out(k, line, report, patience)
            else:
                is_over = has_all or report.legacy or soonest[k].finish <= moment
            if is_over and not self._open(self._order.before_finish(k), line):
                self._imply(k, track, report.at, line)

    def follow_finish(self, position: int, report: StoredReport, line: LineVersion) -> None:
        """Follow up on a finish, which ends the work before it unless that is still under way."""
        track = self._tracks[position]
        earlier = self._open(self._order.before_finish(position), line)
        unfinished = [] if report.legacy else self._still_to_do(position, earlier, report, line)
        track.paused = track.caught_up = track.doubted = None
        if unfinished and self._is_short(position, line):
            track.unfinish()
            track.paused = track.caught_up = report.at
            return
        # What was only ever finished for a smaller line lets the same pieces through here.
        passed = min((self._tracks[k].covered for k in unfinished), default=line.quantity)
        is_no_news = passed <= track.covered
        if is_no_news and (not passed or any(not self._tracks[k].finished for k in unfinished)):
            track.unfinish()
            track.doubted = report
            return
        if is_no_news or track.of_line(report.quantity_done or 0) > passed:
            passed = line.quantity
        track.finished, track.finished_by = report.at, "report"
        track.covered = max(track.covered, passed)
        for k in self._open(earlier, line._replace(quantity=passed)):
            self._imply(k, track, report.at, line._replace(quantity=passed))

    def take_back(self, position: int, line: LineVersion, is_short: bool) -> None:
        """Open an operation that later work had seemed to end, with what was skipped after it."""
        was_unheard = self._tracks[position].first_heard is None
        self._tracks[position].take_back_implied_finish()
        for k in self._order.after(position):
            track = self._tracks[k]
            if track.finished_by == "later work":
                track.take_back_implied_finish()
            elif track.finished_by == "report" and track.finished and (was_unheard or is_short):
                if self._is_short(k, line):
                    track.paused = track.caught_up = track.finished
                elif self._is_lone_scan(k, line, track.finished):
                    track.doubted = StoredReport("finished", track.finished)
                else:
                    continue
                track.unfinish()
                track.covered = 0
            elif track.is_running and was_unheard and track.last_heard and not track.good:
                track.doubted = StoredReport("started", track.last_heard)

    def _still_to_do(
        self, position: int, earlier: list[int], report: StoredReport, line: LineVersion
    ) -> list[int]:
        """Return those of the earlier operations that this finish does not end."""
        if not earlier:
            return []
        vouched = self._vouched(report)
        under_way = [k for k in earlier if self._tracks[k].is_begun]
        if under_way and self._is_short(position, line):
            patience = SILENT_DESPITE_A_COUNT
            return [k for k in under_way if not self._has_run_out(k, line, report, patience)]
        # The line's age is no evidence here: many floors report nothing but its last finish.
        soonest = self._time.earliest(self._tracks, line, None, vouched)
        suspects = earlier if self._is_lone_scan(position, line, report.at) else under_way
        return [k for k in suspects if soonest[k].finish > report.at.timestamp()]

    def _open(self, positions: Sequence[int], line: LineVersion) -> list[int]:
        """Keep those with work left. A report says nothing of operations that were added later."""
        return [
            k
            for k in positions
            if not self._tracks[k].is_over(line.quantity)
            and self._operations[k].id in line.operations
        ]

    def _vouched(self, report: StoredReport) -> set[int]:
        return {k for k, at in self._finishes if report.at <= at <= report.at + BOOKED_TOGETHER}

    def _arriving(self, position: int, line: LineVersion) -> float:
        """Return the pieces that are to reach an operation."""
        lost = sum(self._tracks[k].scrapped for k in self._order.before_finish(position))
        return line.quantity - lost

    def _is_short(self, position: int, line: LineVersion) -> bool:
        track = self._tracks[position]
        enough = NEARLY_ALL * self._arriving(position, line)
        return track.good is not None and track.counted < enough

    def _is_lone_scan(self, position: int, line: LineVersion, moment: datetime) -> bool:
        least = self._time.least_seconds(position, line.quantity)
        return self._tracks[position].seconds_worked(moment) < least

    def _has_run_out(
        self, position: int, line: LineVersion, later: StoredReport, patience: float
    ) -> bool:
        """Whether begun work has counted all its pieces, or has lost its finish."""
        track = self._tracks[position]
        if later.legacy:
            return False
        if track.handled and track.handled >= self._arriving(position, line):
            return True
        return self._time.is_silent(position, track, line.quantity, later.at, patience)

    def _imply(self, position: int, later: Track, moment: datetime, line: LineVersion) -> None:
        track = self._tracks[position]
        if later.began and (track.last_heard or later.began) <= later.began:
            moment = later.began
        track.imply_finish(moment, line.quantity)

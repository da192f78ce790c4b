"""What is known of one operation, as its line's reports are read in order of time."""

from dataclasses import dataclass, field
from datetime import datetime
from typing import Literal

from app.learning.lots import Spell
from app.shop.reports.records import StoredReport


@dataclass(slots=True)
class Track:
    """Its counts are in the line's pieces, except `last_count` and `last_scrap`."""

    intake: float = 1
    output: float = 1
    """By the yields, it takes in and passes on so many pieces for each of the line's."""
    started: datetime | None = None
    """Its first `started`."""
    first_heard: datetime | None = None
    last_heard: datetime | None = None
    resource: str | None = None
    spells: list[Spell] = field(default_factory=list)
    """The last has no end while the work goes on, or if its end was never reported."""
    paused: datetime | None = None
    until: datetime | None = None
    counted_in_pause: datetime | None = None
    """When its count first rose during this pause."""
    reopened: datetime | None = None
    good: float | None = None
    """Its count, unless a finish without one has outdated it."""
    last_count: float | None = None
    last_scrap: float | None = None
    lot_size: float = 0
    """The largest quantity that its line had at any of its reports."""
    finished: datetime | None = None
    finished_by: Literal["report", "line", "later work"] | None = None
    covered: float = 0
    """The quantity that its latest finish holds for."""
    covered_before: float = 0
    """The same, before later work implied a finish."""
    overtaken: datetime | None = None
    """When later work showed it to be over, if its own finish came only after that."""
    caught_up: datetime | None = None
    """When it finished the pieces that had reached it, with more still to come."""
    doubted: StoredReport | None = None
    """Its latest report, if the work before it cannot have been done by then."""

    def is_over(self, quantity: float) -> bool:
        """Whether nothing is left to do for a line of this quantity."""
        return self.finished is not None and max(self.covered, self.good or 0) >= quantity

    @property
    def is_begun(self) -> bool:
        """Whether the floor has reported work on it that is believed."""
        return self.first_heard is not None and self.doubted is None

    @property
    def is_running(self) -> bool:
        return self.is_begun and not (self.finished or self.paused)

    @property
    def began(self) -> datetime | None:
        return self.started or self.first_heard

    @property
    def is_clocked_on(self) -> bool:
        return bool(self.spells) and self.spells[-1].end is None

    @property
    def scrapped(self) -> float:
        """The pieces lost beyond those that its yield allows for."""
        allowed = self.lot_size * (self.intake - self.output)
        return self.of_line(max((self.last_scrap or 0) - allowed, 0))

    def of_line(self, good: float) -> float:
        """Return the pieces of the line that so many of its good pieces will make."""
        return good if self.output == 1 else float(f"{good / self.output:.12g}")

    @property
    def counted(self) -> float:
        """The pieces that were counted at it, good or not."""
        return (self.good or 0) + self.scrapped

    @property
    def handled(self) -> float:
        """The pieces that are known to have been through it."""
        return max(self.counted, self.covered)

    def seconds_worked(self, moment: datetime) -> float:
        """Return the length of its spells up to a moment, without those before a rework."""
        own = (s for s in self.spells if self.reopened is None or s.start >= self.reopened)
        return sum(((end or moment) - start).total_seconds() for start, end, _ in own)

    def note(self, report: StoredReport, quantity: float) -> None:
        """Take what any report may say: the place and the counts."""
        self.first_heard, self.last_heard = self.first_heard or report.at, report.at
        self.lot_size = max(self.lot_size, quantity)
        self.resource = report.resource or self.resource
        if report.quantity_done is not None:
            self.good, self.last_count = self.of_line(report.quantity_done), report.quantity_done
        if report.quantity_scrapped is not None:
            self.last_scrap = report.quantity_scrapped

    def clock_on(self, moment: datetime, resource: str | None) -> None:
        """Begin a spell. Work that goes on needs a new one only on another resource."""
        if self.is_clocked_on and resource and self.spells[-1].resource not in (None, resource):
            self.clock_off(moment)
        if not self.is_clocked_on:
            self.spells.append(Spell(moment, None, resource or self.resource))
        self.started = self.started or moment
        self.paused = self.until = self.caught_up = self.counted_in_pause = None

    def clock_off(self, moment: datetime) -> None:
        if self.is_clocked_on:
            start, _, resource = self.spells[-1]
            self.spells[-1] = Spell(start, moment, resource or self.resource)

    def unfinish(self) -> None:
        self.finished = self.finished_by = self.overtaken = None

    def imply_finish(self, moment: datetime, quantity: float) -> None:
        self.covered_before, self.covered, self.doubted = self.covered, quantity, None
        self.finished, self.finished_by = moment, "later work"

    def take_back_implied_finish(self) -> None:
        self.unfinish()
        self.covered = self.covered_before

    def rework(self, moment: datetime) -> None:
        """Open it for all of its pieces again."""
        self.clock_off(self.finished or moment)
        self.unfinish()
        self.reopened, self.good, self.last_count, self.covered = moment, None, None, 0

"""Which line a report speaks of, although the order may have changed since."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from datetime import datetime, timedelta
from typing import NamedTuple

from app.model.errors import some_of, unknown
from app.shop.reports.records import StoredReport

# Clocks differ by less than this, and time zones by more.
CLOCK_SKEW = timedelta(minutes=10)


class LineVersion(NamedTuple):
    """What a line was from one change of its order to the next."""

    id: str
    product: str | None
    quantity: float
    operations: tuple[str, ...]
    since: datetime | None = None
    """None if it came with the order."""
    until: datetime | None = None
    """None if it is what the line is now."""

    @property
    def lot(self) -> tuple[str, str | None]:
        """Versions with the same id and product are the same pieces, and share their progress."""
        return self.id, self.product

    def held_at(self, moment: datetime) -> bool:
        return (self.since or moment) <= moment and (self.until is None or moment < self.until)


class Match(NamedTuple):
    """A report, with its line as the floor knew it."""

    report: StoredReport
    line: LineVersion


class UnmatchedError(Exception):
    """A report names no line of the order, or several."""


class Matcher:
    """Knows all that the lines of one order have been."""

    def __init__(self, versions: Iterable[LineVersion], created_at: datetime) -> None:
        self._versions, self._created_at = list(versions), created_at
        self._by_id = defaultdict[str, list[LineVersion]](list)
        for version in self._versions:
            self._by_id[version.id].append(version)
        self._present = {version.lot for version in self._versions if version.until is None}

    def lines(self, report: StoredReport) -> list[LineVersion]:
        """Return the versions of today's lines that a report speaks of. Raises UnmatchedError."""
        named = self._by_id.get(report.line, []) if report.line else self._versions
        fitting = [v for v in named if report.operation is None or report.operation in v.operations]
        moment = self._moment(report)
        # A report that fitted nothing then counts from the first change that made it fit.
        later = (v.since for v in fitting if v.since and v.since > moment)
        found = _held_at(fitting, moment) or _held_at(fitting, min(later, default=moment))
        if not found:
            raise UnmatchedError(self._why_none(report, named))
        if report.operation and len(found) > 1:
            listed = some_of([version.id for version in found])
            detail = f"the lines {listed} all have '{report.operation}'; name the 'line'"
            raise UnmatchedError(detail)
        if present := [version for version in found if version.lot in self._present]:
            return present
        detail = f"line '{found[0].id}' has been removed or given another product since then"
        raise UnmatchedError(detail)

    def by_line(self, reports: Iterable[StoredReport]) -> defaultdict[str, list[Match]]:
        """Sort the reports that count out by the id of their line."""
        matches = defaultdict[str, list[Match]](list)
        closed: set[LineVersion] = set()
        for report in sorted({r for r in reports if not r.withdrawn}, key=_by_time):
            try:
                versions = self.lines(report)
            except UnmatchedError:
                continue
            if report.line is None and report.operation is None:
                # After a line was added or changed, this finishes that one and corrects no other.
                was_closed, closed = closed, set(versions)
                if not closed <= was_closed:
                    versions = [
                        v for v in versions if v not in was_closed or _is_reworked(matches[v.id])
                    ]
            for version in versions:
                matches[version.id].append(Match(report, version))
        return matches

    def _moment(self, report: StoredReport) -> datetime:
        """Return when the order was as the report knew it.

        That is its own time if it came late. Otherwise the floor's clock cannot tell it from a
        change at about that time, and neither can it for work before the order was known.
        """
        received = report.received_at or report.at
        return report.at if self._created_at < report.at < received - CLOCK_SKEW else received

    def _why_none(self, report: StoredReport, named: Sequence[LineVersion]) -> str:
        if present := [version for version in named if version.until is None]:
            known = (name for version in present for name in version.operations)
            return unknown("operation", report.operation or "", known)
        return unknown("line", report.line or "", (name for name, _ in self._present))


def _by_time(report: StoredReport) -> tuple[object, ...]:
    return report.at, report.operation is None, report.line is None, report.received_at or report.at


def _is_reworked(matches: Sequence[Match]) -> bool:
    """Whether the latest of a line's reports speaks of an operation, and not of the whole."""
    return bool(matches) and matches[-1].report.operation is not None


def _held_at(versions: Iterable[LineVersion], moment: datetime) -> list[LineVersion]:
    return [version for version in versions if version.held_at(moment)]

"""When an operation takes its components, and which. What it has taken is not planned anew."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from datetime import datetime
from functools import cached_property
from typing import NamedTuple

from app.learning.lots import Reported
from app.shop.materials.catalogue import Need
from app.shop.materials.records import Taking
from app.shop.reports.matching import CLOCK_SKEW, Match
from app.shop.reports.records import StoredReport


class Take(NamedTuple):
    at: datetime
    pieces: float
    """Of the lot, with those of earlier takes."""


class Timeline:
    """The reports on one lot, at the times at which they move stock."""

    def __init__(self, matches: Sequence[Match], created: datetime, is_older: bool) -> None:
        """`is_older` says that the lot may have been on the floor before its order came here."""
        self._matches, self._created, self._is_older = matches, created, is_older

    def takes(self, operation: str, entry: Reported, pieces: float) -> Iterator[Take]:
        """Pieces that a change adds are taken when the operation starts or finishes again."""
        taken = 0.0
        for report, line in self._by_operation.get(operation, ()):
            if line.quantity > taken and (not taken or report.type in ("started", "finished")):
                yield Take(self._booked(report), taken := line.quantity)
        if entry.finished and taken < pieces:
            yield Take(self.heard(entry.finished), pieces)
        elif not taken:  # Later work shows that it has passed on what the line then was.
            yield Take(self.heard(entry.started), entry.quantity_done or pieces)

    def standing(self, takings: Iterable[Taking]) -> Iterator[Take]:
        """Yield those whose reports have not been withdrawn."""
        return (Take(each.at, each.pieces) for each in takings if self.has(each.at))

    def has(self, moment: datetime) -> bool:
        """Whether a report is booked at this moment."""
        return moment in self._moments

    def heard(self, moment: datetime | None) -> datetime:
        """Return when the first report is booked that shows work to have got so far."""
        later = (at for at, (report, _) in self._in_order if not moment or report.at >= moment)
        return next(later, self._in_order[0][0])

    def made(self, finished: datetime) -> datetime:
        return self._when(finished, self.heard(finished))

    @cached_property
    def _in_order(self) -> list[tuple[datetime, Match]]:
        booked = ((self._booked(match.report), match) for match in self._matches)
        return sorted(booked, key=lambda each: each[0])

    @cached_property
    def _moments(self) -> set[datetime]:
        return {at for at, _ in self._in_order}

    @cached_property
    def _by_operation(self) -> Mapping[str | None, list[Match]]:
        found = defaultdict[str | None, list[Match]](list)
        for _, match in self._in_order:
            found[match.report.operation].append(match)
        return found

    def _booked(self, report: StoredReport) -> datetime:
        return self._when(report.at, report.received_at or report.at)

    def _when(self, at: datetime, heard: datetime) -> datetime:
        """Return the time of a move: work before a count is in it, however late it is reported.

        The floor's clock is not trusted with minutes.
        """
        if self._is_older and at < self._created:
            return at
        return heard if heard - at < CLOCK_SKEW else max(at, self._created)


def takings_of(
    takes: Mapping[str, Iterable[Take]],
    needs: Sequence[Need],
    known: Mapping[str, Sequence[Taking]],
) -> dict[str, list[Taking]]:
    """Return what each operation has taken. Only pieces that are not `known` get today's needs."""
    today = defaultdict[str, list[Need]](list)
    for need in needs:
        today[need.operation].append(need)
    # A component that was taken at one operation, and has since been moved to another.
    moved = {
        need.product: each.pieces
        for name in takes
        for each in known.get(name, ())
        for need in each.needs
        if all(need.product != other.product for other in today[name])
    }
    found: dict[str, list[Taking]] = {}
    for name, own in takes.items():
        for at, pieces in sorted(own, key=lambda take: (take.at, -take.pieces)):
            if name in found and pieces <= found[name][-1].pieces:
                continue
            then = (each.needs for each in known.get(name, ()) if each.pieces >= pieces)
            new = [need for need in today[name] if moved.get(need.product, 0) < pieces]
            found.setdefault(name, []).append(Taking(at, pieces, next(then, new)))
    return found

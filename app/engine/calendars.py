"""Lays the calendars out for the kernel, as far ahead as the work turns out to reach."""

import numpy as np

from app.engine.kernel.records import CALENDAR, NEVER, WINDOW, Array, Clocks
from app.model.errors import QuoteFailedError, some_of
from app.model.instants import HORIZON
from app.model.network import Network
from app.model.opening import OpeningHours, common_windows

TOLERANCE_SECONDS = 1e-3
_FIRST_HORIZON_SECONDS = 8 * 7 * 86400.0
_BUCKETS_PER_WINDOW = 8


class Calendars:
    """Numbers each distinct set of calendars that must be open together, from 1."""

    def __init__(self, network: Network) -> None:
        self._by_id = network.calendars
        self._unit_seconds = network.timeline.unit_seconds
        self._in_days = network.timeline.unit == "days"
        self._numbers: dict[frozenset[str], int] = {frozenset(): 0}
        self._members: list[list[OpeningHours]] = [[]]
        self._known: dict[tuple[str, ...], tuple[int, float]] = {(): (0, 1.0)}
        self._horizon = _FIRST_HORIZON_SECONDS

    def number_and_scale(self, ids: tuple[str, ...]) -> tuple[int, float]:
        """The scale is the elapsed time that one unit of work takes while they are open."""
        if ids not in self._known:
            members = [self._by_id[name] for name in ids]
            key = frozenset(member.definition for member in members)
            if key not in self._numbers:
                self._numbers[key] = len(self._members)
                self._members.append(members)
            scale = members[0].hours_per_day / 24 if self._in_days else 1.0
            self._known[ids] = self._numbers[key], scale
        return self._known[ids]

    def work_since(self, ids: tuple[str, ...], since: float) -> float:
        """The units of work that fit between `since` and the schedule's start."""
        if not ids:
            return -since
        members = (self._by_id[name] for name in ids)
        windows = common_windows(members, since * self._unit_seconds, 0)
        seconds = sum(end - begin for begin, end in windows)
        return seconds / self._unit_seconds / self.number_and_scale(ids)[1]

    def cover(self, offset: float) -> bool:
        """Whether `clocks` is right up to `offset`."""
        return len(self._members) == 1 or offset <= self._horizon / self._unit_seconds

    def reach(self, offset: float) -> bool:
        """Makes room for work up to `offset`. Says whether `clocks` then differs."""
        seconds = min(offset * self._unit_seconds, HORIZON.total_seconds())
        if seconds <= self._horizon or len(self._members) == 1:
            return False
        self._horizon = seconds
        return True

    def extend(self) -> None:
        """For work that has run past the end. Raises QuoteFailedError if there is no more."""
        if self.reach(3 * self._horizon / self._unit_seconds):
            return
        last_year = (self._horizon - 366 * 86400, self._horizon)
        for members in self._members[1:]:
            if not common_windows(members, *last_year):
                names = some_of([member.id for member in members])
                detail = f"calendar {names} runs out of open time before the work on it is done"
                raise QuoteFailedError("calendar_exhausted", detail)
        raise beyond_horizon()

    def clocks(self) -> Clocks:
        calendars = np.zeros(len(self._members), CALENDAR)
        tables = [np.empty(0, WINDOW)]
        by_elapsed: list[Array] = []
        by_worked: list[Array] = []
        windows_before = buckets_before = 0
        for number, members in enumerate(self._members[1:], 1):
            windows = self._windows(members)
            count = _BUCKETS_PER_WINDOW * len(windows)
            rates = []
            for ends, buckets in (("end", by_elapsed), ("worked_after", by_worked)):
                rates.append(count / (windows[ends][-2] or 1.0))
                # A shade early, so that no rounding puts a time before its bucket's window.
                edges = (np.arange(count + 1) - 1e-3) / rates[-1]
                buckets.append(windows_before + np.searchsorted(windows[ends], edges))
            calendars[number] = (buckets_before, buckets_before + count, *rates)
            tables.append(windows)
            windows_before += len(windows)
            buckets_before += count + 1
        return Clocks(
            calendars,
            np.concatenate(tables),
            np.concatenate([[], *by_elapsed]).astype(np.uint64),
            np.concatenate([[], *by_worked]).astype(np.uint64),
            TOLERANCE_SECONDS / self._unit_seconds,
        )

    def _windows(self, members: list[OpeningHours]) -> Array:
        """Between an empty one at the start, and an endless one that never comes."""
        seconds = np.array([(0.0, 0.0), *common_windows(members, 0, self._horizon)])
        worked = np.cumsum(seconds[:, 1] - seconds[:, 0]) / self._unit_seconds
        windows = np.empty(len(seconds) + 1, WINDOW)
        windows["begin"] = np.append(seconds[:, 0] / self._unit_seconds, NEVER)
        windows["end"] = np.append(seconds[:, 1] / self._unit_seconds, np.inf)
        windows["worked_before"] = np.append(0.0, worked)
        windows["worked_after"] = np.append(worked, np.inf)
        return windows


def beyond_horizon() -> QuoteFailedError:
    years = HORIZON.days // 366
    detail = f"the work can end more than {years} years after the start; check the time unit"
    return QuoteFailedError("beyond_horizon", detail)

"""Lays the calendars out for the kernel, as far ahead as the work turns out to reach."""

from collections.abc import Iterable

import numpy as np

from app.engine.kernel.records import CALENDAR, NEVER, WINDOW, Array, Clocks
from app.model.calendars import Calendar
from app.model.errors import QuoteFailedError, some_of
from app.model.instants import HORIZON, Timeline
from app.model.network import Network
from app.model.opening import OpeningHours, common_windows, own_timeline, period_window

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
        # By number: a horizon of its own beyond that, and its windows up to some horizon.
        self._further: dict[int, float] = {}
        self._laid_out: dict[int, tuple[float, Array]] = {}
        self._clocks: tuple[list[float], Clocks] | None = None
        self._ends = {
            calendar.id: _end_of(calendar, network.timeline)
            for calendar in network.schedule.calendars
        }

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
        raise self.failure(range(1, len(self._members)))

    def extend_some(self, numbers: Iterable[int], reached: float) -> None:
        """Lay these calendars out further, and any other that work at `reached` is close to."""
        wanted, seconds = set(numbers), 2 * reached * self._unit_seconds
        for number in range(1, len(self._members)):
            horizon = self._horizon_of(number)
            if number in wanted:
                self._further[number] = max(3 * horizon, seconds)
            elif horizon < seconds:
                self._further[number] = 3 * horizon

    def failure(self, numbers: Iterable[int]) -> QuoteFailedError:
        """Say why work on these calendars never ends."""
        last_year = (HORIZON.total_seconds() - 366 * 86400, HORIZON.total_seconds())
        for members in (self._members[number] for number in numbers if number):
            if not common_windows(members, *last_year):
                names = some_of([member.id for member in members])
                detail = f"calendar {names} runs out of open time before the work on it is done"
                return QuoteFailedError("calendar_exhausted", detail)
        return beyond_horizon()

    def ends(self) -> Array:
        """By number: when it is known to close for good, or else the last that work may reach."""
        return np.array([self._end(n) / self._unit_seconds for n in range(len(self._members))])

    def usual_shares(self) -> Array:
        """By number: the share of the first weeks in which it is open, or 1 if that is none."""
        shares, weeks = np.ones(len(self._members)), _FIRST_HORIZON_SECONDS / self._unit_seconds
        for number in range(1, len(self._members)):
            windows = self._windows(number)
            lengths = np.minimum(windows["end"], weeks) - windows["begin"]
            shares[number] = np.sum(lengths[windows["begin"] < weeks]) / weeks or 1.0
        return shares

    def clocks(self) -> Clocks:
        horizons = list(map(self._horizon_of, range(len(self._members))))
        if self._clocks is None or self._clocks[0] != horizons:
            self._clocks = horizons, self._new_clocks()
        return self._clocks[1]

    def _end(self, number: int) -> float:
        ends = (self._ends[member.id] for member in self._members[number])
        return min(ends, default=HORIZON.total_seconds())

    def _horizon_of(self, number: int) -> float:
        return min(max(self._horizon, self._further.get(number, 0.0)), self._end(number))

    def _new_clocks(self) -> Clocks:
        calendars = np.zeros(len(self._members), CALENDAR)
        tables = [np.empty(0, WINDOW)]
        by_elapsed: list[Array] = []
        by_worked: list[Array] = []
        windows_before = buckets_before = 0
        for number in range(1, len(self._members)):
            windows, horizon = self._windows(number), self._horizon_of(number)
            count = _BUCKETS_PER_WINDOW * len(windows)
            rates = []
            for ends, buckets in (("end", by_elapsed), ("worked_after", by_worked)):
                rates.append(count / (windows[ends][-2] or 1.0))
                # A shade early, so that no rounding puts a time before its bucket's window.
                edges = (np.arange(count + 1) - 1e-3) / rates[-1]
                buckets.append(windows_before + np.searchsorted(windows[ends], edges))
            known = NEVER if horizon == self._end(number) else horizon / self._unit_seconds
            last_open = windows["end"][-2]
            calendars[number] = (buckets_before, buckets_before + count, *rates, last_open, known)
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

    def _windows(self, number: int) -> Array:
        horizon = self._horizon_of(number)
        if number not in self._laid_out or self._laid_out[number][0] != horizon:
            self._laid_out[number] = horizon, self._new_windows(self._members[number], horizon)
        return self._laid_out[number][1]

    def _new_windows(self, members: list[OpeningHours], horizon: float) -> Array:
        """Between an empty one at the start, and an endless one that never comes."""
        seconds = np.array([(0.0, 0.0), *common_windows(members, 0, horizon)])
        worked = np.cumsum(seconds[:, 1] - seconds[:, 0]) / self._unit_seconds
        windows = np.empty(len(seconds) + 1, WINDOW)
        windows["begin"] = np.append(seconds[:, 0] / self._unit_seconds, NEVER)
        windows["end"] = np.append(seconds[:, 1] / self._unit_seconds, np.inf)
        windows["worked_before"] = np.append(0.0, worked)
        windows["worked_after"] = np.append(worked, np.inf)
        return windows


def _end_of(calendar: Calendar, timeline: Timeline) -> float:
    """In seconds. A calendar without shifts ends with its overtime."""
    if calendar.shifts:
        return HORIZON.total_seconds()
    own = own_timeline(calendar, timeline)
    return max([0.0, *(period_window(period, own)[1] for period in calendar.overtime)])


def beyond_horizon() -> QuoteFailedError:
    years = HORIZON.days // 366
    detail = f"the work can end more than {years} years after the start; check the time unit"
    return QuoteFailedError("beyond_horizon", detail)

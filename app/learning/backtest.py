"""Replays a history log, quoting each order from what was known at its first report."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from datetime import date, datetime, timedelta

import numpy as np

from app.engine.quoting import quote
from app.learning.calibration import MOST_CLAIMS, calibrate
from app.learning.logs import lot_as_of, rows_by_order
from app.learning.lots import Lot
from app.learning.requests import prepare
from app.learning.survey import Survey
from app.learning.survival import quantile
from app.learning.training import MOST_LOTS, learn
from app.model.durations import Duration, Exponential
from app.model.errors import InvalidInputError, QuoteFailedError
from app.model.history import LogEntry
from app.model.learnt import Claim
from app.model.request import Target
from app.model.schedule import Milestone

LEVELS = (0.5, 0.8, 0.9)
# Times are learnt afresh whenever the orders that they rest on have grown by this share.
RENEWAL = 0.02
# The hours that an operation is taken to need while the log has shown no work at all.
BLIND_GUESS = Exponential(mean=1)


@dataclass(frozen=True)
class Replayed:
    order: str
    released: datetime
    finished: datetime
    """The end of its last report."""
    quoted: Sequence[datetime]
    """A date for each of `LEVELS`."""
    constant: Sequence[datetime]
    """The same from the lead times of all earlier orders, open ones counted as censored."""
    is_early: bool
    """Whether the log was still shorter than twice the median lead time that it had shown."""
    failure: str | None
    """Why the engine gave no dates, in which case `quoted` is `constant`."""


@dataclass(frozen=True)
class Score:
    on_time: Sequence[float]
    """For each of `LEVELS`."""
    loss: timedelta
    """The pinball loss, as a mean over orders and levels."""


def backtest(
    entries: Iterable[LogEntry],
    first: date = date.min,
    last: date = date.max,
    time_zone: str = "UTC",
    on_progress: Callable[[int, int], None] = lambda done, total: None,
) -> list[Replayed]:
    """The orders first reported from `first` to `last`, both included, on the log's wall clock.

    Earlier orders are quoted as well, since the service would have learnt from their outcomes.
    """
    orders = rows_by_order(entries)
    wanted = [n for n, rows in enumerate(orders) if first <= rows[0].start.date() <= last]
    if not wanted:
        days = [rows[0].start.date() for rows in orders]
        cause = f"its orders begin from {min(days)} to {max(days)}" if days else "it is empty"
        raise InvalidInputError.at("", f"no order of the log begins between those dates; {cause}")
    replay, replayed = _Replay(time_zone), []
    for number, rows in enumerate(orders[: wanted[-1] + 1]):
        replay.admit(rows)
        if number >= wanted[0] - MOST_CLAIMS:
            replayed.append(replay.quote(rows))
        on_progress(number + 1, wanted[-1] + 1)
    return [each for each in replayed if first <= each.released.date() <= last]


def score(dates: Iterable[Sequence[datetime]], finishes: Iterable[datetime]) -> Score:
    pairs = zip(dates, finishes, strict=True)
    late = np.array([[(end - due).total_seconds() for due in own] for own, end in pairs])
    loss = (late * (np.array(LEVELS) - (late < 0))).mean()
    return Score((late <= 0).mean(axis=0).tolist(), timedelta(seconds=loss))


class _Replay:
    """The plant as it was known at the first report of the latest order. Orders go by number."""

    def __init__(self, time_zone: str) -> None:
        self._time_zone = time_zone
        self._lots: list[Lot] = []
        self._releases: list[datetime] = []
        self._finishes: dict[int, datetime | None] = {}
        self._claims: dict[int, Claim] = {}
        self._changing: dict[int, list[LogEntry]] = {}
        """The orders that have reports still to come, which only saves reading the others."""
        self._renew_at = 0.0

    def admit(self, rows: list[LogEntry]) -> None:
        now = rows[0].start
        self._changing[len(self._lots)] = rows
        self._lots.append(lot_as_of(rows, now))
        self._releases.append(now)

    def quote(self, rows: list[LogEntry]) -> Replayed:
        now = rows[0].start
        self._catch_up(now)
        if len(self._lots) >= self._renew_at:
            self._renew(now)
        try:
            claim = self._claims[len(self._lots) - 1] = self._claim(now)
            leads, failure = [claim.p50, claim.p80, claim.p90], None
        except QuoteFailedError as error:
            leads, failure = self._constant, str(error)
        return Replayed(
            order=rows[0].order,
            released=now,
            finished=max(row.end for row in rows),
            quoted=_dates(now, leads),
            constant=_dates(now, self._constant),
            is_early=(now - self._releases[0]).total_seconds() <= 2 * self._constant[0],
            failure=failure,
        )

    def _catch_up(self, now: datetime) -> None:
        for number, rows in list(self._changing.items()):
            lot = self._lots[number] = lot_as_of(rows, now)
            self._finishes[number] = lot.finished
            if all(row.end <= now for row in rows):
                del self._changing[number]

    def _renew(self, now: datetime) -> None:
        recent = self._lots[-MOST_LOTS:]
        self._renew_at = len(self._lots) + RENEWAL * len(recent)
        self._survey = Survey(recent, self._time_zone, now)
        self._learnt = learn(self._survey.plant, map(self._survey.routed, recent), now)
        outcomes = ((claim, self._finishes[n]) for n, claim in self._claims.items())
        self._calibration = calibrate(outcomes, self._learnt, now)
        ends = [self._finishes[n] for n in range(len(self._lots))]
        pairs = zip(self._releases, ends, strict=True)
        leads = np.array([((end or now) - release).total_seconds() for release, end in pairs])
        censored = np.array([end is None for end in ends])
        self._constant = [quantile(leads, censored, level) for level in LEVELS]

    def _claim(self, now: datetime) -> Claim:
        guess: Duration | None = None
        if not self._learnt.work_times.estimates:
            guess = 0 if self._learnt.observations else BLIND_GUESS
        new = len(self._lots) - 1
        earlier = [n for n in self._changing if n < new and self._finishes[n] is None]
        lots = [self._survey.routed(self._lots[n], guess) for n in (*earlier, new)]
        milestones, target = [Milestone(id=lots[-1].id)], Target(on_time_probability=LEVELS[-1])
        plant = self._survey.plant
        prepared = prepare(plant, self._learnt, self._calibration, lots, milestones, target, now)
        return prepared.claims(quote(prepared.request).result)[lots[-1].id]


def _dates(release: datetime, lead_times: Iterable[float]) -> list[datetime]:
    return [release + timedelta(seconds=max(round(seconds), 0)) for seconds in lead_times]

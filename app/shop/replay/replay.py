"""A plant as it was known at each order's first report, and the dates that it would have given."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from datetime import datetime, timedelta

import numpy as np

from app.learning.calibration import calibrate
from app.learning.logs import lot_as_of
from app.learning.lots import Lot
from app.learning.survey import Survey
from app.learning.survival import quantile
from app.learning.training import MOST_LOTS, learn
from app.model.durations import Duration, Exponential
from app.model.errors import InvalidInputError, QuoteFailedError
from app.model.history import LogEntry
from app.model.learnt import Claim
from app.shop.jobs.schedules import RankedLot
from app.shop.offers.placing import place
from app.shop.offers.priorities import Ask
from app.shop.plant import NamedPlant
from app.shop.simulation import FEWEST_SCENARIOS, Simulation
from app.shop.state import PlantState

LEVELS = (0.5, 0.8, 0.9)
# Times are learnt afresh whenever the orders that they rest on have grown by this share. The
# correction takes less effort, and is also renewed after this many orders.
RELEARN_AT_GROWTH, RECALIBRATE_EVERY = 0.05, 10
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


class Replay:
    """Takes orders by their first report, and knows them by their number."""

    def __init__(self, time_zone: str) -> None:
        self._time_zone = time_zone
        self._rows: list[list[LogEntry]] = []
        self._lots: list[Lot] = []
        self._finishes: list[datetime | None] = []
        self._claims: dict[int, Claim] = {}
        self._routed: dict[int, Lot] = {}
        self._next_news: dict[int, datetime] = {}
        """When an order's next report begins or ends, which only saves reading it until then."""
        self._relearn_at = self._recalibrate_at = 0.0

    def admit(self, rows: list[LogEntry]) -> None:
        """`rows` are all of an order's, by start."""
        self._next_news[len(self._rows)] = rows[0].start
        self._rows.append(rows)
        self._lots.append(lot_as_of(rows, rows[0].start))
        self._finishes.append(None)

    def quote(self) -> Replayed:
        """The order that was admitted last."""
        rows = self._rows[-1]
        now = rows[0].start
        self._catch_up(now)
        if len(self._lots) >= self._relearn_at:
            self._relearn(now)
        if len(self._lots) >= self._recalibrate_at:
            self._recalibrate(now)
        try:
            claim = self._claims[len(self._lots) - 1] = self._claim(now)
            leads, failure = [claim.p50, claim.p80, claim.p90], None
        except (InvalidInputError, QuoteFailedError) as error:
            leads, failure = self._constant, str(error)
        return Replayed(
            order=rows[0].order,
            released=now,
            finished=max(row.end for row in rows),
            quoted=_dates(now, leads),
            constant=_dates(now, self._constant),
            is_early=(now - self._rows[0][0].start).total_seconds() <= 2 * self._constant[0],
            failure=failure,
        )

    def _catch_up(self, now: datetime) -> None:
        for number in [n for n, moment in self._next_news.items() if moment <= now]:
            rows = self._rows[number]
            lot = self._lots[number] = lot_as_of(rows, now)
            self._finishes[number] = lot.finished
            self._routed.pop(number, None)
            if ahead := [moment for r in rows for moment in (r.start, r.end) if moment > now]:
                self._next_news[number] = min(ahead)
            else:
                del self._next_news[number]

    def _relearn(self, now: datetime) -> None:
        recent = self._lots[-MOST_LOTS:]
        self._relearn_at = len(self._lots) + RELEARN_AT_GROWTH * len(recent)
        self._recalibrate_at, self._routed = 0, {}
        self._survey = Survey(recent, self._time_zone, now)
        self._learnt = learn(self._survey.plant, map(self._survey.routed, recent), now)

    def _recalibrate(self, now: datetime) -> None:
        self._recalibrate_at = len(self._lots) + RECALIBRATE_EVERY
        outcomes = ((claim, self._finishes[n]) for n, claim in self._claims.items())
        self._calibration = calibrate(outcomes, self._learnt, now)
        pairs = zip(self._rows, self._finishes, strict=True)
        leads = np.array([((end or now) - rows[0].start).total_seconds() for rows, end in pairs])
        censored = np.array([end is None for end in self._finishes])
        self._constant = [quantile(leads, censored, level) for level in LEVELS]

    def _claim(self, now: datetime) -> Claim:
        guess: Duration | None = None
        if not self._learnt.work_times.estimates:
            guess = 0 if self._learnt.observations else BLIND_GUESS
        new = len(self._lots) - 1
        numbers = [*(n for n in self._next_news if n < new and self._finishes[n] is None), new]
        for number in numbers:
            if number not in self._routed:
                self._routed[number] = self._survey.routed(self._lots[number], guess)
        lots = [self._routed[number] for number in numbers]
        plant = NamedPlant.of(self._survey.plant, "backtest")
        plant.dispatch = self._learnt.dispatch or "oldest"
        state = PlantState(plant, self._learnt, self._calibration, (), now.replace(microsecond=0))
        simulation = Simulation(state, [RankedLot(lot) for lot in lots], FEWEST_SCENARIOS)
        if failure := simulation.work.failures.get(lots[-1].id):
            raise failure
        return place(simulation, [Ask(lots[-1].id, LEVELS[-1])]).finish(lots[-1].id).claim()


def _dates(release: datetime, lead_times: Iterable[float]) -> list[datetime]:
    return [release + timedelta(seconds=max(round(seconds), 0)) for seconds in lead_times]

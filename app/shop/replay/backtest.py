"""Scores the dates that a log's orders would have been given."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from datetime import date, datetime, timedelta

import numpy as np

from app.learning.logs import came_in, first_promise, rows_by_order
from app.learning.scoring import LEVELS as LEVELS
from app.learning.survival import quantiles
from app.model.errors import InvalidInputError
from app.model.history import LogEntry
from app.model.plant import Plant
from app.shop.replay.replay import WARM_UP, Replay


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
    promised: datetime | None
    """What the plant itself told the customer."""
    is_early: bool
    """Whether the log was still shorter than twice the median lead time that it had shown."""
    failure: str | None
    """Why it got no dates, in which case `quoted` is `constant`."""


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
    plant: Plant | None = None,
    cores: int = 1,
) -> list[Replayed]:
    """Return the orders that came in from `first` to `last`, both included, on the log's clock.

    Those just before them are quoted as well, as they would be if the log were imported that day.
    """
    orders = rows_by_order(entries)
    releases = [came_in(rows) for rows in orders]
    wanted = [n for n, release in enumerate(releases) if first <= release.date() <= last]
    if not wanted:
        days = [release.date() for release in releases]
        cause = f"its orders begin from {min(days)} to {max(days)}" if days else "it is empty"
        raise InvalidInputError.at("", f"no order of the log begins between those dates; {cause}")
    ends = [max(row.end for row in rows) for rows in orders]
    starts, finishes = (np.array([m.timestamp() for m in each]) for each in (releases, ends))
    numbers = range(max(wanted[0] - WARM_UP, 0), wanted[-1] + 1)
    replay, replayed = Replay(orders, time_zone, plant), []
    for number, said in replay.quote(numbers, cores):
        on_progress(number + 1 - numbers[0], len(numbers))
        if not first <= (now := releases[number]).date() <= last:
            continue
        is_open = np.zeros(number + 1, dtype=bool)
        is_open[replay.known.open] = True
        seen = np.where(is_open, starts[number], finishes[: number + 1])
        # An order whose last operation will be reported again counts as finished until then.
        for n in np.flatnonzero(seen > starts[number]).tolist():
            seen[n] = (replay.known.finishes[n] or now).timestamp()
        constant = quantiles(seen - starts[: number + 1], is_open, LEVELS).tolist()
        leads = constant if isinstance(said, str) else [said.p50, said.p80, said.p90]
        replayed.append(
            Replayed(
                order=orders[number][0].order,
                released=now,
                finished=ends[number],
                quoted=_dates(now, leads),
                constant=_dates(now, constant),
                promised=first_promise(orders[number]),
                is_early=starts[number] - starts[0] <= 2 * constant[0],
                failure=said if isinstance(said, str) else None,
            )
        )
    return replayed


def score(dates: Iterable[Sequence[datetime]], finishes: Iterable[datetime]) -> Score:
    """Return how often the dates at `LEVELS` were met, and their loss."""
    pairs = zip(dates, finishes, strict=True)
    late = np.array([[(end - due).total_seconds() for due in own] for own, end in pairs])
    loss = (late * (np.array(LEVELS) - (late < 0))).mean()
    return Score((late <= 0).mean(axis=0).tolist(), timedelta(seconds=loss))


def _dates(release: datetime, lead_times: Iterable[float]) -> list[datetime]:
    return [release + timedelta(seconds=max(round(seconds), 0)) for seconds in lead_times]

"""Replays a history log, quoting each order from what was known at its first report."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from datetime import date, datetime, timedelta

import numpy as np

from app.learning.calibration import MOST_CLAIMS
from app.learning.logs import rows_by_order
from app.model.errors import InvalidInputError
from app.model.history import LogEntry
from app.shop.replay.replay import LEVELS, Replay, Replayed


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
    replay, replayed = Replay(time_zone), []
    for number, rows in enumerate(orders[: wanted[-1] + 1]):
        replay.admit(rows)
        if number >= wanted[0] - MOST_CLAIMS:
            replayed.append(replay.quote())
        on_progress(number + 1, wanted[-1] + 1)
    return [each for each in replayed if first <= each.released.date() <= last]


def score(dates: Iterable[Sequence[datetime]], finishes: Iterable[datetime]) -> Score:
    pairs = zip(dates, finishes, strict=True)
    late = np.array([[(end - due).total_seconds() for due in own] for own, end in pairs])
    loss = (late * (np.array(LEVELS) - (late < 0))).mean()
    return Score((late <= 0).mean(axis=0).tolist(), timedelta(seconds=loss))

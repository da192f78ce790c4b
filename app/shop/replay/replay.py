"""Quotes a log's orders in turn, each corrected by how the earlier ones had turned out."""

from collections.abc import Iterator, Mapping, Sequence
from datetime import datetime

from app.learning.calibration import calibrate, claim, corrected
from app.learning.logs import came_in, rows_by_order
from app.learning.training import MOST_LOTS, learn_lead_times
from app.model.history import LogEntry
from app.model.learnt import Calibration, Claim, Learnt
from app.model.plant import Plant
from app.shop.replay.known import KnownLots, Orders
from app.shop.replay.simulating import stretches
from app.shop.replay.spreading import simulate_all

# So many orders are quoted ahead of the first date that matters, to fit its correction.
WARM_UP = 300
# The correction is renewed with the times, and after this many orders or this share of the history.
RECALIBRATE_EVERY, RECALIBRATE_AT_GROWTH = 10, 0.01


def claims_for_history(
    plant: Plant, entries: Sequence[LogEntry], known: Mapping[str, Claim]
) -> dict[str, Claim]:
    """Return what the plant would have said of a log's latest orders, beyond those `known`."""
    orders = rows_by_order(entries)
    latest = range(max(len(orders) - WARM_UP, 0), len(orders))
    missing = [number for number in latest if orders[number][0].order not in known]
    quoted = Replay(orders, plant.time_zone, plant, known).quote(missing)
    return {orders[number][0].order: said for number, said in quoted if isinstance(said, Claim)}


class Replay:
    """Without a `plant`, the reports so far stand in for its master data."""

    def __init__(
        self,
        orders: Orders,
        time_zone: str,
        plant: Plant | None = None,
        claims: Mapping[str, Claim] = {},
    ) -> None:
        self._orders, self._time_zone, self._plant = orders, time_zone, plant
        self.known = KnownLots(orders, plant.time_unit if plant else "hours")
        self._claims = {n: claims[o[0].order] for n, o in enumerate(orders) if o[0].order in claims}

    def quote(self, numbers: Sequence[int], cores: int = 1) -> Iterator[tuple[int, Claim | str]]:
        """Yield these orders in turn, each with what was said of it or why it got no date."""
        log = self._orders, self._time_zone, self._plant
        for learnt, finishes in simulate_all(*log, stretches(numbers), cores):
            calibration, renew_at = Calibration(), 0.0
            for number, simulated in finishes.items():
                self.known.advance(number)
                lot, now = self.known.lots[number], came_in(self._orders[number])
                if number >= renew_at:
                    calibration = self._calibrate(learnt, number, now)
                    growth = RECALIBRATE_AT_GROWTH * min(number, MOST_LOTS)
                    renew_at = number + max(RECALIBRATE_EVERY, growth)
                if isinstance(simulated, str):
                    yield number, simulated
                    continue
                stated = corrected(calibration, lot, 0, simulated)
                self._claims[number] = claim(learnt, lot, now, simulated, stated)
                yield number, self._claims[number]

    def _calibrate(self, learnt: Learnt, number: int, now: datetime) -> Calibration:
        """Renew the simple methods too, as a plant does whenever it learns."""
        learnt.lead_times = learn_lead_times(self.known.lots[:number][-MOST_LOTS:], now)
        outcomes = [(c, self.known.finishes[n]) for n, c in self._claims.items() if n < number]
        return calibrate(outcomes, learnt, now)

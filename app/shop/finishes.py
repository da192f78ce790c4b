"""When a line or an order finishes in each scenario, with the plant's correction."""

from collections.abc import Iterator, Sequence
from datetime import datetime
from functools import cached_property
from math import ceil

import numpy as np

from app.engine.corrections import corrected as mapped
from app.engine.kernel.records import Array
from app.engine.pricing.finishes import rank_of
from app.learning.calibration import KNOT_LEVELS, claim, corrected
from app.learning.lots import Lot
from app.model.learnt import Claim
from app.model.orders import Forecast
from app.shop.materials.records import NO_WORK
from app.shop.orders.records import latest
from app.shop.plant import FARTHEST
from app.shop.state import PlantState

# Dates are whole seconds, so a finish within half of one is on time.
_ROUNDING_SECONDS = 0.501


class Finish:
    """`rows` has the simulated finishes of `lots`. It is over when the last of them is."""

    def __init__(self, state: PlantState, lots: Sequence[Lot], rows: Array) -> None:
        self._state = state
        self._farthest = FARTHEST.total_seconds() / state.unit_seconds
        self.simulated: Array = rows[0] if len(rows) == 1 else rows.max(axis=0)
        self._ranked = np.minimum(np.sort(self.simulated), self._farthest)
        self._lot = lots[0] if len(lots) == 1 else lots[int(np.median(rows, axis=1).argmax())]
        # The correction is for the floor's share of the time, and must not hurry a supplier.
        start = latest(self._lot.release, self._lot.delivered)
        self._start = max((start - state.now).total_seconds(), 0) if start else 0.0
        if self._lot.operations is NO_WORK:
            self._start = float(self._ranked[-1]) * state.unit_seconds

    @property
    def knots(self) -> Array:
        """Its quantiles at `KNOT_LEVELS` in seconds, before the correction."""
        return self._knots[0]

    def is_reached(self, level: float = 1) -> bool:
        """Whether it is finished within the plant's horizon in this share of the scenarios."""
        return bool(self._ranked[self._rank(level)] < self._farthest)

    @property
    def mean(self) -> float:
        """Its mean before the correction, which is the scale of the floor's priorities."""
        return float(self._ranked.mean())

    def quantile(self, level: float) -> float:
        return float(self._values[self._rank(level)])

    def before_correction(self, offset: float) -> float:
        """Return the simulated finish that the correction takes for `offset`."""
        if self.correction is None:
            return offset
        inverse = {taken_for: simulated for simulated, taken_for in self.correction}
        return float(mapped(np.array(offset), list(inverse.items())))

    @cached_property
    def correction(self) -> list[list[float]] | None:
        """The pairs for its milestone."""
        if not self._state.calibration.corrects:
            return None
        simulated, stated = (knots / self._state.unit_seconds for knots in self._knots)
        distinct, firsts = np.unique(simulated, return_index=True)
        lasts = np.append(firsts[1:], len(simulated)) - 1
        # Where finishes tie, the safest of their corrections counts.
        return [list(pair) for pair in zip(distinct.tolist(), stated[lasts].tolist(), strict=True)]

    def forecast(self, due: datetime) -> Forecast:
        """Return its forecast, held against `due`."""
        state = self._state
        lateness = self._values - state.offset(due)
        late = lateness[lateness > _ROUNDING_SECONDS / state.unit_seconds]
        p50, p80, p90 = (state.moment(self.quantile(level)) for level in (0.5, 0.8, 0.9))
        return Forecast(
            made_at=state.moment(0),
            p50=p50,
            p80=p80,
            p90=p90,
            on_time_probability=1 - len(late) / len(lateness),
            contingency_used=float(late.sum()) / len(lateness),
        )

    def claim(self) -> Claim:
        """Return what is said of it now, to be held against its outcome."""
        state = self._state
        start = state.moment(self._start / state.unit_seconds)
        simulated, stated = (knots - self._start for knots in self._knots)
        return claim(state.learnt, self._lot, start, simulated, stated)

    @cached_property
    def _values(self) -> Array:
        return mapped(self._ranked, self.correction)

    @cached_property
    def _knots(self) -> tuple[Array, Array]:
        """Its quantiles at `KNOT_LEVELS` in seconds, before the correction and after it."""
        ranks = rank_of(np.array(KNOT_LEVELS), len(self._ranked))
        simulated, calibration = (
            self._ranked[ranks] * self._state.unit_seconds,
            self._state.calibration,
        )
        if self._lot.operations is NO_WORK:
            return simulated, simulated
        stated = corrected(calibration, self._lot, self._start, simulated)
        if back := latest(*_repairs(self._state, self._lot)):  # Nor must it hurry a repair.
            start = max((back - self._state.now).total_seconds(), self._start)
            after_repair = corrected(calibration, self._lot, start, simulated)
            stated = np.maximum(stated, np.minimum(after_repair, simulated))
        return simulated, stated

    def _rank(self, level: float) -> int:
        return max(ceil(level * len(self._ranked) - 1e-7) - 1, 0)


def _repairs(state: PlantState, lot: Lot) -> Iterator[datetime]:
    """Yield when the resources are back that are down, and that a lot cannot do without."""
    for outage in (each for each in state.outages if each.machines is None):
        for operation in lot.operations:
            is_only = outage.resource == operation.resource and not operation.alternatives
            report = lot.reported.get(operation.id)
            is_left = not (report and (report.finished or report.resource))
            is_there = report and not report.finished and report.resource == outage.resource
            if is_there or (is_left and (is_only or outage.resource in operation.needs)):
                yield outage.until

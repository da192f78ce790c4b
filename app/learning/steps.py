"""A routing's operation with learnt times: for the engine, and as mean times for booking."""

from collections.abc import Sequence
from math import hypot
from typing import NamedTuple

from app.learning.clocks import Clocks
from app.learning.loading import Way
from app.learning.lots import Lot
from app.learning.moments import moments
from app.learning.times import Work, learnt_work, on_alternative
from app.model.base import LARGEST_NUMBER
from app.model.durations import LARGEST_SD_PER_MEAN, Duration, MeanAndSd
from app.model.errors import InvalidInputError
from app.model.learnt import Learnt
from app.model.plant import Plant
from app.model.schedule import Operation

_Times = dict[str, Duration | None]


class Step(NamedTuple):
    operation: Operation
    """The routing's or, once it has begun, the engine's with its progress."""
    ways: Sequence[Way]
    """On its own resource, then on each alternative."""


def lognormal(mean: float, variation: float) -> Duration:
    """A mean that is cut to fit is still beyond the engine's horizon, which says so."""
    mean = min(mean, LARGEST_NUMBER / LARGEST_SD_PER_MEAN)
    return MeanAndSd(type="lognormal", mean=mean, sd=mean * min(variation, LARGEST_SD_PER_MEAN))


class Steps:
    def __init__(self, plant: Plant, learnt: Learnt, clocks: Clocks) -> None:
        self._learnt, self._clocks = learnt, clocks
        self._resources = {resource.id for resource in plant.resources}
        self._calendars = {None, *(calendar.id for calendar in plant.calendars)}
        self._shared: dict[tuple[int, str | None], Step] = {}

    def own(self, lot: Lot, standard: Operation, quantity: float) -> Step:
        """Reports time setup and run together, so one draw stands for both."""
        return self._step(lot, standard, quantity, shared=False)

    def shared(self, lot: Lot, standard: Operation, quantity: float) -> Step:
        """One for lots of any size, which keeps a large backlog quick to build and to simulate.

        Its mean is exact. Its spread is that of the first lot to ask.
        """
        key = id(standard), lot.product
        if key not in self._shared:
            self._shared[key] = self._step(lot, standard, quantity, shared=True)
        return self._shared[key]

    def _step(self, lot: Lot, standard: Operation, quantity: float, *, shared: bool) -> Step:
        ways = []
        for mode in (standard, *(on_alternative(standard, a) for a in standard.alternatives)):
            work = learnt_work(self._learnt, lot.product, mode, quantity)
            if work is None:
                raise _fault(lot, mode, "has no time, and none has been learnt")
            times = _times(work, quantity, shared) if work.estimate else {}
            simulated = mode.model_copy(update={**times, "alternatives": []})
            ways.append(self._way(lot, simulated, work, quantity))
        return Step(standard, ways)

    def _way(self, lot: Lot, mode: Operation, work: Work, quantity: float) -> Way:
        holds = (mode.resource, *mode.needs) if mode.resource else tuple(mode.needs)
        if not self._resources.issuperset(holds) or mode.calendar not in self._calendars:
            gone = next((name for name in holds if name not in self._resources), mode.calendar)
            raise _fault(lot, mode, f"needs '{gone}', which the plant does not have")
        clock = self._clocks.of(mode)
        per_piece = (work.mean - work.fixed) / quantity
        wait = moments(mode.wait)[0] * clock.unit_seconds
        unit = clock.work_unit
        return Way(mode, holds, clock, work.fixed * unit, per_piece * unit, wait)


def _times(work: Work, quantity: float, shared: bool) -> _Times:
    growing = max(work.mean - work.fixed, 0)
    if not shared or not growing:
        return {"setup": 0.0, "duration": lognormal(work.mean, work.variation), "per_unit": None}
    variation = work.variation * work.mean / hypot(work.fixed, growing)
    setup = lognormal(work.fixed, variation) if work.fixed else 0.0
    return {"setup": setup, "duration": None, "per_unit": lognormal(growing / quantity, variation)}


def _fault(lot: Lot, operation: Operation, cause: str) -> InvalidInputError:
    return InvalidInputError.at("", f"operation '{operation.id}' of '{lot.id}' {cause}")

"""Turns the times of each step into terms, allowing for what is already done."""

from functools import lru_cache

import numpy as np

from app.engine.calendars import TOLERANCE_SECONDS, Calendars
from app.engine.kernel.records import NONE, Array
from app.engine.remaining import Part, mean_run, remaining_run
from app.engine.streams import USES, Owners, Use
from app.engine.terms import Bins, Terms
from app.model.durations import Duration, MeanAndSd
from app.model.errors import some_of
from app.model.network import Network
from app.model.network.parts import Mode, Step
from app.model.pieces import cycles
from app.model.result import QuoteWarning

# A mode's terms in their order. Each is named as the mode's field.
_USES = (Use.DURATION, Use.PER_UNIT, Use.PER_CYCLE, Use.SETUP, Use.WAIT)
_PER_UNIT, _PER_CYCLE, _SETUP, _WAIT = range(1, 5)
# A duration and its multiple, by use.
Parts = dict[Use, tuple[Duration | Bins, float]]


class StepTimes:
    def __init__(
        self, network: Network, calendars: Calendars, terms: Terms, owners: Owners
    ) -> None:
        self._steps = network.steps
        self._owners = owners.steps
        self._spread = network.schedule.spread
        self._calendars = calendars
        self._terms = terms
        self._tolerance = TOLERANCE_SECONDS / network.timeline.unit_seconds
        self._overdue: list[str] = []
        # By running step: the pieces that it has done, or is reckoned to have.
        self.done: dict[int, float] = {}

    def add(self, indices: Array, modes: list[Mode], kinds: Array) -> list[Array]:
        """Add terms for rows that each are a step, by its index, in one of `modes`.

        Returns by row where its run, setup and wait begin among the terms, and where they end.
        """
        modes = list(map(self._with_spread, modes)) if self._spread else modes
        columns = dict(zip(Mode._fields, zip(*modes, strict=True), strict=True))
        laws = np.array([self._terms.laws(columns[use.name.lower()]) for use in _USES]).T[kinds]
        pieces = np.array([step.job.quantity * step.intake for step in self._steps])
        times = np.ones(laws.shape)
        times[:, _PER_UNIT] = pieces[indices]
        times[:, :_WAIT] /= np.array(columns["efficiency"])[kinds, None]
        has_begun = np.array([step.started is not None for step in self._steps])[indices]
        for row in np.flatnonzero(has_begun | (laws[:, _PER_CYCLE] != NONE)).tolist():
            laws[row] = NONE
            for use, (duration, count) in self._parts(int(indices[row]), modes[kinds[row]]).items():
                place = row, _USES.index(use)
                laws[place], times[place] = self._terms.law(duration), count
        streams = np.array(self._owners)[indices, None] * USES + np.array(_USES)
        # The kernel counts on a run, even one that takes no time.
        has_no_run = (laws[:, :_SETUP] == NONE).all(axis=1)
        laws[has_no_run, 0], streams[has_no_run, 0] = self._terms.law(0.0), 0
        is_term = laws != NONE
        firsts = self._terms.count + np.append(0, np.cumsum(is_term))
        self._terms.extend(laws[is_term], streams[is_term], times[is_term])
        rows = np.arange(len(laws)) * len(_USES)
        return [firsts[rows + column] for column in (0, _SETUP, _WAIT, len(_USES))]

    def warnings(self) -> list[QuoteWarning]:
        if not self._overdue:
            return []
        detail = (
            f"Work on {some_of(self._overdue)} has run longer than its duration allows, and is "
            "counted as ending now. Report quantity_done, or give a longer duration."
        )
        return [QuoteWarning(code="overdue_operation", detail=detail)]

    def _with_spread(self, mode: Mode) -> Mode:
        times = (
            _lognormal(time, self._spread) if isinstance(time, float | int) and time else time
            for time in mode.times
        )
        return Mode._make((*mode[:3], *times, *mode[7:]))

    def _parts(self, index: int, mode: Mode) -> Parts:
        """Return the terms of any one step. `add` is quicker with those that are ordinary."""
        step, parts = self._steps[index], Parts()
        if step.started is None:
            parts |= _run(step, mode, 1.0)
            if mode.setup:
                parts[Use.SETUP] = mode.setup, 1 / mode.efficiency
        elif step.running:
            parts |= self._rest_of_run(index, step, mode)
        if mode.wait and (wait := self._wait_left(step, mode)):
            parts[Use.WAIT] = wait, 1.0
        return parts

    def _wait_left(self, step: Step, mode: Mode) -> Duration | Bins | None:
        """An operation that only waits, as at a subcontractor, has done so since it started."""
        if not (step.running and mode.wait) or any(mode.times):
            return mode.wait
        if self._feeders(step):  # The rest of the lot has all of it to come.
            return mode.wait
        assert step.started is not None
        return self._rest_of(step, [(mode.wait, 1.0)], -step.started)

    def _feeders(self, step: Step) -> list[Step]:
        """The unfinished steps from which the rest of a running step's lot must still come."""
        links = (p for p in step.precedences if p.type == "FS" and not p.in_batches)
        return [self._steps[p.source] for p in links]

    def _rest_of(self, step: Step, parts: list[Part], lasted: float) -> Duration | Bins | None:
        rest = remaining_run(parts, lasted)
        if rest is None and parts and remaining_run(parts, lasted - self._tolerance) is None:
            self._overdue.append(step.name)
        return rest

    def _rest_of_run(self, index: int, step: Step, mode: Mode) -> Parts:
        assert step.started is not None
        quantity, done = step.job.quantity, step.pieces_done
        parts = list(_run(step, mode, 1.0).values())
        lasted = 0.0
        if done is None:
            lasted = self._calendars.work_since(mode.calendars, step.started)
            # However long it has run, it cannot have done more pieces than have reached it.
            reached = min(map(_pieces_passed_on, self._feeders(step)), default=quantity)
            if reached < quantity and lasted * quantity >= reached * mean_run(parts):
                done = reached
        if done is not None:
            self.done[index] = done
            return Parts(_run(step, mode, (quantity - done) / quantity) if done < quantity else {})
        rest = self._rest_of(step, parts, lasted)
        left = 0 if rest is None else self._terms.mean(rest)
        self.done[index] = quantity * lasted / (lasted + left) if left else quantity
        return {} if rest is None else {Use.DURATION: (rest, 1.0)}


def _run(step: Step, mode: Mode, share: float) -> dict[Use, Part]:
    """Return the parts of the run for a share of the lot."""
    pieces, parts = step.job.quantity * step.intake * share, dict[Use, Part]()
    if mode.duration:
        parts[Use.DURATION] = mode.duration, share / mode.efficiency
    if mode.per_unit:
        parts[Use.PER_UNIT] = mode.per_unit, pieces / mode.efficiency
    if mode.per_cycle:
        parts[Use.PER_CYCLE] = mode.per_cycle, cycles(pieces, mode.cycle_quantity) / mode.efficiency
    return parts


def _pieces_passed_on(step: Step) -> float:
    """At the most, by an unfinished step."""
    if step.operation.progress is None:
        return 0.0
    return step.job.quantity if step.pieces_done is None else step.pieces_done


@lru_cache(maxsize=4096)
def _lognormal(mean: float, spread: float) -> MeanAndSd:
    return MeanAndSd.model_construct(type="lognormal", mean=mean, sd=spread * mean)

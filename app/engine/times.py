"""Turns the times of each step into terms, allowing for what is already done."""

from functools import lru_cache

from app.engine.calendars import TOLERANCE_SECONDS, Calendars
from app.engine.remaining import Part, mean_run, remaining_run
from app.engine.streams import Owners, Use, stream
from app.engine.terms import Bins, Terms
from app.model.durations import Duration, MeanAndSd
from app.model.errors import some_of
from app.model.network import Network
from app.model.network.parts import Mode, Step
from app.model.pieces import cycles
from app.model.result import QuoteWarning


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
        # By the id of a mode, which is kept with it: the same with the spread.
        self._spread_modes: dict[int, tuple[Mode, Mode]] = {}
        self._overdue: list[str] = []
        # By running step: the pieces that it has done, or is reckoned to have.
        self.done: dict[int, float] = {}

    def add(self, index: int, step: Step, mode: Mode) -> tuple[int, int, int, int]:
        """Returns where its run, setup and wait begin among the terms, and where they end."""
        terms, owner = self._terms, self._owners[index]
        run_from = terms.count
        if self._spread:
            mode = self._with_spread(mode)
        if step.started is None:
            self._add_run(index, step, mode, 1.0)
        elif step.running:
            self._add_rest_of_run(index, step, mode)
        end = terms.count
        setup_from = end = terms.add(0.0, 0) + 1 if end == run_from else end
        if mode.setup and step.started is None:
            end = terms.add(mode.setup, stream(owner, Use.SETUP), 1 / mode.efficiency) + 1
        wait_from = end
        if mode.wait and (wait := self._wait_left(step, mode)):
            end = terms.add(wait, stream(owner, Use.WAIT)) + 1
        return run_from, setup_from, wait_from, end

    def warnings(self) -> list[QuoteWarning]:
        if not self._overdue:
            return []
        detail = (
            f"Work on {some_of(self._overdue)} has run longer than its duration allows, and is "
            "counted as ending now. Report quantity_done, or give a longer duration."
        )
        return [QuoteWarning(code="overdue_operation", detail=detail)]

    def _with_spread(self, mode: Mode) -> Mode:
        if id(mode) not in self._spread_modes:
            times = (
                _lognormal(time, self._spread) if isinstance(time, float | int) and time else time
                for time in mode.times
            )
            self._spread_modes[id(mode)] = mode, Mode._make((*mode[:3], *times, *mode[7:]))
        return self._spread_modes[id(mode)][1]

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

    def _add_run(self, index: int, step: Step, mode: Mode, share: float) -> None:
        for use, (duration, times) in _run(step, mode, share).items():
            self._terms.add(duration, stream(self._owners[index], use), times)

    def _add_rest_of_run(self, index: int, step: Step, mode: Mode) -> None:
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
            if done < quantity:
                self._add_run(index, step, mode, (quantity - done) / quantity)
            return
        rest = self._rest_of(step, parts, lasted)
        if rest is None:
            self.done[index] = quantity
        else:
            left = self._terms.sum_of_means(
                self._terms.add(rest, stream(self._owners[index], Use.DURATION))
            )
            self.done[index] = quantity * lasted / (lasted + left) if left else quantity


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
